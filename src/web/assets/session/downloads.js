// The menu that saves a session's model, acceptor and answers.

/** @import { Session } from "../common/types.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { problemOf, request } from "../common/api.js";
import { fill, h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { toast } from "../common/notices.js";
import { nameOf } from "../common/status.js";

const FORMATS = [
  { format: "json", label: "JSON", extension: "json" },
  { format: "svg", label: "Picture", extension: "svg" },
  { format: "dot", label: "Graphviz", extension: "dot" },
  { format: "uppaal", label: "UPPAAL", extension: "xml" },
  { format: "tchecker", label: "TChecker", extension: "tck" },
  { format: "table", label: "Plain table", extension: "txt" },
];

export function downloadMenu() {
  /** @type {() => HTMLElement[]} */
  let items = () => [];
  let loading = 0;
  const list = h("div", { class: "menu-list" });
  // It is filled as it opens, so that it does not change under the pointer while the session runs.
  const button = h(
    "summary",
    { class: "button", onclick: () => element.open || fill(list, items()) },
    icon("download"),
    "Download",
    icon("down"),
  );
  const element = h(
    "details",
    { class: "menu" },
    button,
    h("div", { class: "menu-backdrop", onclick: () => close() }),
    list,
  );

  function close() {
    element.open = false;
    button.focus();
  }

  element.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && !element.contains(relatedTarget) && !relatedTarget.contains(element))
      element.open = false;
  });
  element.addEventListener("keydown", (event) => {
    if (event.key === "Escape") close();
    if (!element.open || (event.key !== "ArrowDown" && event.key !== "ArrowUp")) return;
    event.preventDefault();
    const all = [...list.querySelectorAll("button")];
    const at = all.findIndex((item) => item === document.activeElement);
    all.at(event.key === "ArrowDown" ? (at + 1) % all.length : Math.max(at, 0) - 1)?.focus();
  });

  /**
   * @param {string} label
   * @param {string} path
   * @param {string} file
   */
  function item(label, path, file) {
    const onclick = async () => {
      close();
      loading++;
      button.ariaBusy = "true";
      await save(path, file).catch((error) => toast(problemOf(error).message, "alert"));
      if (--loading === 0) button.ariaBusy = null;
    };
    return h("button", { type: "button", onclick }, label, h("code", {}, file.slice(file.lastIndexOf("."))));
  }

  return {
    element,
    /**
     * @param {Session} session
     * @param {Hypothesis | null} shown
     */
    show(session, shown) {
      items = () => {
        const stem =
          nameOf(session)
            .replace(/[^\p{L}\p{N}_]+/gu, "-")
            .slice(0, 60)
            .replace(/^-|-$/g, "") || "model";
        const path = `v1/sessions/${session.id}`;
        const model = shown && [
          h("p", {}, shown.title),
          ...FORMATS.map(({ format, label, extension }) =>
            item(
              label,
              `${shown.path}?format=${format}`,
              `${stem}${shown.final ? "" : `-round-${shown.round}`}.${extension}`,
            ),
          ),
        ];
        return [
          ...(model ?? []),
          h("p", {}, "Session"),
          ...(session.result?.acceptor
            ? [item("Canonical K-acceptor", `${path}/acceptor`, `${stem}-acceptor.json`)]
            : []),
          item("Queries and answers", `${path}/queries`, `${stem}-queries.ndjson`),
        ];
      };
    },
  };
}

/**
 * A plain link could not carry the key, nor tell a refusal from a file.
 * @param {string} path
 * @param {string} file
 */
async function save(path, file) {
  const bytes = await (await request(path)).blob();
  const url = URL.createObjectURL(bytes.slice(0, bytes.size, "application/octet-stream"));
  h("a", { href: url, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
