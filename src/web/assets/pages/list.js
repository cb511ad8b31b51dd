// The list of sessions, kept up to date.

/** @import { Page, Session } from "../common/types.js" */
import { requestJson } from "../common/api.js";
import { letterChips, searchBox, segments } from "../common/controls.js";
import { fill, h, refill } from "../common/dom.js";
import { noteInAddress, queryOf, setTitle } from "../common/frame.js";
import { icon } from "../common/icons.js";
import { repeat } from "../common/live.js";
import { connectionNotice, loading, placeholder } from "../common/notices.js";
import { isActive, locationsOf, lookOf, nameOf, remark, STATUSES, statusBadge } from "../common/status.js";
import { ago, dateAndTime, duration, grouped, visible } from "../common/text.js";
import { welcome } from "./welcome.js";

const PAGE_SIZE = 25;
const CURSOR = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;
const FIGURES = ["Locations", "Rounds", "Queries", "Time"];

/**
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
export function listPage(query, signal) {
  setTitle("Sessions");
  const named = query.get("status") ?? "";
  const filter = { search: query.get("search") ?? "", status: Object.hasOwn(STATUSES, named) ? named : "" };
  /** @type {string[]} The cursor of each page turned to. */
  let cursors = query.get("pages")?.match(CURSOR) ?? [];
  const connection = connectionNotice();
  const table = sessionTable();
  const [content, pager] = [h("div", {}, loading()), h("nav", { class: "pager", "aria-label": "Pages" })];
  const statuses = Object.entries(STATUSES).map(
    ([status, { label }]) => /** @type {[string, string]} */ ([status, label]),
  );
  const filters = h(
    "div",
    { class: "filters", role: "search", hidden: !filter.search && !filter.status },
    searchBox("Filter by name", (search) => narrow({ search: visible(search) }), filter.search),
    segments("Status", [["", "All"], ...statuses], filter.status, (status) => narrow({ status })),
  );

  const reload = repeat(
    async (attempt) => {
      const path = `v1/sessions${queryOf({ ...filter, limit: PAGE_SIZE, cursor: cursors.at(-1) })}`;
      /** @type {Page<Session>} */
      const page = await requestJson(path, { signal: attempt });
      connection.restored();
      show(page);
      return page.items.some(isActive) ? 700 : 2000;
    },
    connection.lost,
    signal,
  );

  /** @param {Partial<typeof filter>} change */
  function narrow(change) {
    Object.assign(filter, change);
    turnTo([]);
  }

  /** @param {string[]} next */
  function turnTo(next) {
    cursors = next;
    noteInAddress({ ...filter, pages: cursors.join(" ") });
    reload();
  }

  /** @param {Page<Session>} page */
  function show({ items, next_cursor }) {
    const filtered = Boolean(filter.search || filter.status || cursors.length > 0);
    const state = items.length > 0 ? "sessions" : filtered ? "no match" : "none";
    filters.hidden = state === "none" && !filters.contains(document.activeElement);
    table.show(items);
    refill(content, state, () => {
      if (state === "none") return welcome();
      const nothing = placeholder("search", "No session matches", "Try another name or status.");
      return h("div", { class: "card" }, state === "sessions" ? table.element : nothing);
    });
    /** @type {(label: string, to: string[] | null) => HTMLElement} */
    const turn = (label, to) => {
      const onclick = () => {
        turnTo(to ?? cursors);
        document.querySelector("main")?.focus();
      };
      return h("button", { class: "button", type: "button", disabled: !to, onclick }, label);
    };
    const [newer, older] = [
      cursors.length > 0 ? cursors.slice(0, -1) : null,
      next_cursor ? [...cursors, next_cursor] : null,
    ];
    pager.hidden = !newer && !older;
    refill(pager, [newer, older], () => [turn("Newer", newer), turn("Older", older)]);
  }

  const head = h(
    "header",
    { class: "page-head" },
    h("h1", {}, "Sessions"),
    h(
      "div",
      { class: "actions" },
      h("a", { class: "button", href: "#/verify" }, icon("verify"), "Verify a system"),
      h("a", { class: "button primary", href: "#/new" }, icon("plus"), "New session"),
    ),
  );
  return h("div", { class: "page list" }, head, connection.element, filters, content, pager);
}

/** Rows stay in place between updates, so that a link keeps its focus. */
function sessionTable() {
  /** @type {Map<string, ReturnType<typeof sessionRow>>} */
  let rows = new Map();
  const body = h("tbody");
  const titles = ["Session", "Status", ...FIGURES, "Created"].map((title, at) =>
    h("th", { scope: "col", class: at > 1 && "figure" }, title),
  );
  return {
    element: h("table", { class: "sessions" }, h("thead", {}, h("tr", {}, titles)), body),
    /** @param {Session[]} sessions */
    show(sessions) {
      const before = rows;
      rows = new Map(sessions.map((session) => [session.id, before.get(session.id) ?? sessionRow(session)]));
      for (const [id, row] of before) if (!rows.has(id)) row.element.remove();
      [...rows.values()].forEach((row, at) => {
        row.show(sessions[at]);
        if (body.children[at] !== row.element) body.insertBefore(row.element, body.children[at] ?? null);
      });
    },
  };
}

/** @param {Session} first */
function sessionRow(first) {
  const link = h("a", { href: `#/sessions/${first.id}` }, nameOf(first));
  const status = h("td", { class: "status" });
  const figures = FIGURES.map((title) => h("td", { class: "figure", "data-title": title }));
  const created = h("time", { datetime: first.created_at, title: dateAndTime(first.created_at) });
  const letters = letterChips(first.alphabet, 5);
  if (first.task === "verify") letters.prepend(h("span", { class: "task" }, icon("verify"), "Verification"));
  const name = h("th", { scope: "row" }, link, letters);
  return {
    element: h("tr", {}, name, status, figures, h("td", { class: "figure created" }, created)),
    /** @param {Session} session */
    show(session) {
      const { rounds, queries, seconds } = session.progress;
      const texts = [
        rounds > 0 ? grouped(locationsOf(session)) : "–",
        session.task === "verify" ? "–" : grouped(rounds),
        grouped(queries),
        seconds > 0 ? duration(seconds) : "–",
      ];
      refill(status, [lookOf(session), remark(session)], () => [
        statusBadge(session),
        h("span", { class: `remark ${lookOf(session).tone}` }, remark(session)),
      ]);
      figures.forEach((cell, at) => fill(cell, texts[at]));
      fill(created, ago(session.created_at));
    },
  };
}
