// The table of a word's run.

/** @import { Model } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Move } from "./run.js" */
import { h } from "../common/dom.js";
import { variablesOf, writeOutput, writeTime, writeUpdates } from "../common/notation.js";
import { runsOf } from "../common/repeats.js";
import { grouped, visible } from "../common/text.js";
import { marksOf, shownVariables } from "./run.js";
import { locationChips } from "./transitions.js";

const MOST_ROWS = 500;
/** So many moves on one transition at one instant share a row. */
const LEAST_FOLDED = 6;

/**
 * @param {Model} model
 * @param {{moves: Move[], whole: boolean}} run
 * @param {(marks: Marks | null) => void} point Called with the move under the pointer.
 */
export function runTable(model, { moves, whole }, point) {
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

  /** @param {{item: number, times: number}} run The position of its first move, and how many it has. */
  function row({ item, times }) {
    const [move, last] = [moves[item], moves[item + times - 1]];
    const { kind, time, letter, output, transition, from, to, values } = move;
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
        times > 1 && ` ×${times}`,
      ),
      clockCell((at) => [...new Set([values[at], last.values[at]].map(String))].join(" … ")),
      to === null
        ? h("td", { class: "stuck" }, "no transition")
        : h(
            "td",
            { class: "target" },
            chip(to),
            ignored && h("span", { class: "note" }, "ignored"),
            writeUpdates(move).map((update) => [" ", h("span", { class: "reset" }, update)]),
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
  /** @param {number} at */
  const keyAt = (at) => JSON.stringify([String(moves[at].time), moves[at].letter, moves[at].transition]);
  const listed = runsOf([...moves.keys()], keyAt, LEAST_FOLDED).slice(0, MOST_ROWS);
  const steps = listed.reduce((sum, { times }) => sum + times, 0);
  const cut = steps < moves.length || (!whole && moves.at(-1)?.to !== null);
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
