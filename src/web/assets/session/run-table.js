// The table of a word's run.

/** @import { Model } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Move } from "./run.js" */
import { h } from "../common/dom.js";
import { writeOutput, writeReset, writeTime } from "../common/notation.js";
import { grouped, visible } from "../common/text.js";
import { clocksOf, marksOf } from "./run.js";
import { locationChips } from "./transitions.js";

const MOST_ROWS = 500;

/**
 * @param {Model} model
 * @param {{moves: Move[], whole: boolean}} run
 * @param {(marks: Marks | null) => void} point Called with the move under the pointer.
 */
export function runTable(model, { moves, whole }, point) {
  const chip = locationChips(model);
  const used = clocksOf(model, []).map(({ name }) => name);
  /** @param {(at: number) => string} valueOf */
  const clockCell = (valueOf) =>
    used.length > 0 &&
    h(
      "td",
      { class: "guard" },
      used.map((name) => h("div", {}, `${visible(name)} = ${valueOf(model.clocks.indexOf(name))}`)),
    );

  /** @param {Move} move */
  function row(move) {
    const { kind, time, letter, output, transition, from, to, clocks, reset } = move;
    const ignored = kind === "event" && transition === undefined;
    return h(
      "tr",
      { onpointerenter: () => point(marksOf([move], from)) },
      h("td", {}, String(time)),
      h(
        "td",
        { class: `letter ${kind}` },
        letter === null ? kind : visible(letter),
        h("span", { class: "output" }, writeOutput(output)),
      ),
      clockCell((at) => String(clocks[at])),
      to === null
        ? h("td", { class: "stuck" }, "no transition")
        : h(
            "td",
            { class: "target" },
            chip(to),
            ignored && h("span", { class: "note" }, "ignored"),
            reset.map((clock) => [" ", h("span", { class: "reset" }, writeReset([clock]))]),
          ),
    );
  }

  const start = h(
    "tr",
    {},
    h("td", { class: "note", colspan: 2 }, "start"),
    clockCell(() => "0"),
    h("td", {}, chip(model.initial)),
  );
  const listed = moves.slice(0, MOST_ROWS);
  const cut = listed.length < moves.length || (!whole && moves.at(-1)?.to !== null);
  const note = h(
    "td",
    { class: "note", colspan: 4 },
    `Only the first ${grouped(listed.length)} steps are listed.`,
  );
  const titles = [
    model.unit ? writeTime("Time in", model.unit) : "Time",
    "Event",
    ...(used.length > 0 ? [used.length > 1 ? "Clocks" : "Clock"] : []),
    "Leads to",
  ];
  return h(
    "table",
    {},
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        titles.map((title) => h("th", { scope: "col" }, title)),
      ),
    ),
    h("tbody", { onpointerleave: () => point(null) }, start, listed.map(row), cut && h("tr", {}, note)),
  );
}
