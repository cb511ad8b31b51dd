// The table of a word's run.

/** @import { Model } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Move } from "./run.js" */
import { foldingKeyOf, writeCount } from "../common/answers.js";
import { h } from "../common/dom.js";
import { variablesOf, writeOutput, writeTime, writeUpdates } from "../common/notation.js";
import { runsOf } from "../common/repeats.js";
import { grouped, visible } from "../common/text.js";
import { marksOf, shownVariables } from "./run.js";
import { locationChips } from "./transitions.js";

const MOST_ROWS = 500;
/** So many equal events on one transition at one instant, or equal timeouts in one delay, share a row. */
const LEAST_FOLDED = 6;

/**
 * @param {Model} model
 * @param {Move[]} moves
 * @param {(marks: Marks | null) => void} point Called with the move under the pointer.
 */
export function runTable(model, moves, point) {
  const chip = locationChips(model);
  const [used, variables] = [shownVariables(model), variablesOf(model)];
  /** @param {(at: number) => string} valueOf */
  const clockCell = (valueOf) =>
    used.length > 0 &&
    h(
      "td",
      { class: "guard" },
      used.map((name) => h("div", {}, `${visible(name)} = ${valueOf(variables.indexOf(name))}`)),
    );

  /** @param {{item: Move, all: Move[]}} folded */
  function row({ item: first, all }) {
    const last = all[all.length - 1];
    const { kind, time, letter, output, transition, from, values } = first;
    const { to } = last;
    const ignored = kind === "event" && transition === undefined;
    return h(
      "tr",
      { onpointerenter: () => point(marksOf(all, from)) },
      h("td", {}, range(time, last.time)),
      h(
        "td",
        { class: `letter ${kind}` },
        letter === null ? kind : visible(letter),
        h("span", { class: "output" }, writeOutput(output)),
        writeCount(all),
      ),
      clockCell((at) => range(values[at] ?? "?", last.values[at] ?? "?")),
      to === null
        ? h("td", { class: "stuck" }, "no transition")
        : h(
            "td",
            { class: "target" },
            chip(to),
            ignored && h("span", { class: "note" }, "ignored"),
            writeUpdates(last).map((update) => [" ", h("span", { class: "reset" }, update)]),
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
  const keyOf = (/** @type {Move} */ move) =>
    foldingKeyOf(move) + (move.kind === "timeout" ? "" : move.transition);
  const listed = runsOf(moves, keyOf, LEAST_FOLDED).slice(0, MOST_ROWS);
  const steps = listed.reduce((sum, { times }) => sum + times, 0);
  const cut = steps < moves.length;
  const note = h("td", { class: "note", colspan: 4 }, `Only the first ${grouped(steps)} steps are listed.`);
  const titles = [
    model.unit ? writeTime("Time in", model.unit) : "Time",
    "Event",
    ...(used.length > 0 ? [model.counters ? "Values" : used.length > 1 ? "Clocks" : "Clock"] : []),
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

/** @param {unknown[]} ends */
function range(...ends) {
  return [...new Set(ends.map(String))].join(" … ");
}
