// The table of a hypothesis's transitions.

/** @import { Model, Transition } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { card, searchBox } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import {
  boundsOf,
  writeCounters,
  writeGuard,
  writeOutput,
  writeTrigger,
  writeUpdates,
} from "../common/notation.js";
import { counted, grouped, visible } from "../common/text.js";

const ROWS_AT_ONCE = 200;

/** @param {(marks: Marks | null) => void} point Called with the transition under the pointer. */
export function transitionsCard(point) {
  /** @type {Hypothesis | null | undefined} */
  let hypothesis;
  let [filter, most] = ["", ROWS_AT_ONCE];
  const [body, foot] = [h("tbody", { onpointerleave: () => point(null) }), h("footer")];
  const head = h("tr");
  const table = h("table", {}, h("thead", {}, head), body);
  const scroller = h(
    "div",
    { class: "scroller", tabindex: 0, role: "group", "aria-label": "Table of transitions" },
    table,
  );
  const search = searchBox("Filter by location or event", (text) => {
    [filter, most] = [text.toLowerCase(), ROWS_AT_ONCE];
    draw();
  });

  /**
   * @param {Transition} transition
   * @param {Model} model
   */
  function matches(transition, model) {
    const { from, output, to } = transition;
    return (
      [from, to].some((location) => location.toLowerCase() === filter) ||
      (writeTrigger(transition, model) + writeOutput(output)).toLowerCase().includes(filter)
    );
  }

  function showMore() {
    most += 5 * ROWS_AT_ONCE;
    draw();
    scroller.focus();
  }

  function draw() {
    const model = hypothesis?.model;
    const listed = [...(model?.transitions.entries() ?? [])].filter(
      ([, transition]) => model && !isIgnored(transition, model),
    );
    const found = listed.filter(([, transition]) => model && matches(transition, model));
    scroller.hidden = found.length === 0;
    if (!model) return fill(foot, "The transitions are listed as soon as a model is shown.");
    const outputs = model.observe === "outputs";
    const guarded = listed.some(([, transition]) => boundsOf(transition).length > 0);
    const titles = [
      "From",
      outputs ? "Event / output" : "Event",
      ...(guarded ? ["Guard"] : []),
      model.counters ? "Update" : "Reset",
      "To",
    ];
    fill(
      head,
      titles.map((title) => h("th", { scope: "col" }, title)),
    );
    fill(body, rows(model, found.slice(0, most), guarded, point));
    const more = h("button", { class: "button small", type: "button", onclick: showMore }, "Show more");
    if (found.length > most)
      return fill(
        foot,
        `These are the first ${grouped(most)} of ${counted(found.length, "transition")}.`,
        more,
      );
    if (found.length === 0 && filter) return fill(foot, "No transition matches.");
    const missing = outputs
      ? "An event that has no transition is ignored: it has no output and changes nothing."
      : "A word is rejected if no transition allows one of its events.";
    const timeouts =
      listed.some(([, { timeout }]) => timeout) &&
      ` A timeout is taken by itself when its ${model.counters ? "clock or counter" : "clock"} reaches the constant.`;
    const counters = writeCounters(model).map((text) => ` ${text}`);
    return fill(foot, found.length === 0 && "This model has no transitions. ", missing, timeouts, counters);
  }

  return {
    element: card("transitions", "Transitions", search, scroller, foot),
    /** @param {Hypothesis | null} shown */
    show(shown) {
      if (shown === hypothesis) return;
      hypothesis = shown;
      draw();
    },
  };
}

/**
 * Whether a transition does just what happens without it. The picture leaves these out too.
 * @param {Transition} transition
 * @param {Model} model
 */
function isIgnored({ from, letter, reset, add, output, to }, { observe }) {
  const changesNothing = from === to && writeUpdates({ reset, add }).length === 0;
  return observe === "outputs" && letter !== undefined && output === undefined && changesNothing;
}

/**
 * @param {Model} model
 * @param {[number, Transition][]} transitions Each with its position in the model.
 * @param {boolean} guarded Whether the table has a column for guards.
 * @param {(marks: Marks) => void} point
 */
function rows(model, transitions, guarded, point) {
  const chip = locationChips(model);
  return transitions.map(([index, transition], at) => {
    const { from, timeout, output, to } = transition;
    const repeated = transitions[at - 1]?.[1].from === from;
    const guard = writeGuard(transition, model);
    return h(
      "tr",
      {
        class: repeated && "repeated",
        onpointerenter: () => point({ transitions: [index], locations: [from, to] }),
      },
      h("td", {}, chip(from), from === model.initial && !repeated && h("span", { class: "note" }, "initial")),
      h(
        "td",
        { class: timeout ? "letter timeout" : "letter" },
        writeTrigger(transition, model),
        timeout && output === undefined
          ? h("span", { class: "muted" }, " (silent)")
          : h("span", { class: "output" }, writeOutput(output)),
      ),
      guarded && h("td", { class: guard ? "guard" : "muted" }, guard || (timeout ? "" : "any time")),
      h("td", { class: "reset" }, writeUpdates(transition).join(", ")),
      h("td", {}, chip(to)),
    );
  });
}

/**
 * Gives the function that shows a location of this model by its name.
 * @param {Model} model
 */
export function locationChips({ states, observe }) {
  const accepting = new Set(states.filter((state) => state.accepting).map((state) => state.name));
  return (/** @type {string} */ name) => {
    const kind = observe !== "outputs" && (accepting.has(name) ? "accepting" : "rejecting");
    return h(
      "span",
      { class: kind === "accepting" ? "location accepting" : "location", title: kind },
      visible(name),
    );
  };
}
