// The dialog that resumes a session, with the settings that bear on its failure first.

/** @import { Session } from "../common/types.js" */
import { request } from "../common/api.js";
import { openDialog, whileBusy } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { sentence } from "../common/text.js";
import { GROUPS } from "../settings/fields.js";
import { SettingsForm } from "../settings/form.js";
import { explanationOf } from "./failures.js";

const CHANGEABLE = [
  "/membership/url",
  "/equivalence/url",
  ...GROUPS.flatMap(({ pointers }) => pointers),
].filter((pointer) => pointer !== "/seed");

/** @type {Record<string, Partial<import("../settings/fields.js").Field>>} */
const WORDING = {
  "/equivalence/url": { placeholder: "None: built-in testing" },
  "/headers": { placeholder: "Unchanged", hint: "One a line. Any given here replace all earlier ones." },
  "/secret": { placeholder: "Unchanged" },
};

/**
 * @param {Session} session
 * @param {() => void} resumed
 */
export function openResume(session, resumed) {
  const settings = new SettingsForm(session);
  const remedies = session.error ? explanationOf(session.error.code).remedies : [];
  const first = remedies.filter((pointer) => pointer !== "/equivalence/url" || session.equivalence);
  const fields = (/** @type {string[]} */ pointers) =>
    pointers.map((pointer) => settings.field(pointer, WORDING[pointer]));
  const submit = h(
    "button",
    { class: "button primary", type: "submit", autofocus: first.length === 0 },
    icon("play"),
    "Resume",
  );
  const dismiss = h("button", { class: "button", type: "button", onclick: () => dialog.close() }, "Not now");
  const form = h(
    "form",
    { novalidate: true, onsubmit: send },
    first.length > 0 && h("div", { class: "fields" }, fields(first)),
    settings.group(
      first.length > 0 ? "Other settings" : "Change settings",
      "",
      fields(CHANGEABLE.filter((pointer) => !first.includes(pointer))),
    ),
    h("footer", {}, settings.summary, h("div", { class: "actions" }, dismiss, submit)),
  );
  const dialog = openDialog(
    "Resume this session",
    h(
      "p",
      {},
      session.error?.code === "limit_reached" && `${sentence(session.error.detail)} `,
      "The session goes on from its stored answers.",
    ),
    form,
  );

  /** @param {SubmitEvent} event */
  async function send(event) {
    event.preventDefault();
    // Only changes are sent: a URL is shown without its credentials, and must not go back so.
    const { body, mistakes } = settings.read(session.alphabet, (pointer) => settings.hasChanged(pointer));
    if (body.equivalence?.url === null) body.equivalence = null;
    if (body.examples === null) body.examples = [];
    if (body.secret === null) delete body.secret;
    settings.showMistakes(mistakes);
    if (mistakes.length > 0) return;
    await whileBusy(submit, async () => {
      try {
        await request(`v1/sessions/${session.id}/resume`, { body });
        dialog.close();
      } catch (error) {
        settings.showRefusal(error);
      }
      resumed();
    });
  }
}
