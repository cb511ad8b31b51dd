// The table of a hypothesis's transitions.

/** @import { Model, Transition } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { card, searchBox } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { writeGuard } from "../common/guards.js";
import { counted, grouped, visible } from "../common/text.js";

const ROWS_AT_ONCE = 200;

/** @param {(marks: Marks | null) => void} point Called with the transition under the pointer. */
export function transitionsCard(point) {
  /** @type {Hypothesis | null | undefined} */
  let hypothesis;
  let [filter, most] = ["", ROWS_AT_ONCE];
  const [body, foot] = [h("tbody", { onpointerleave: () => point(null) }), h("footer")];
  const titles = ["From", "Letter", "Guard", "Reset", "To"].map((title) => h("th", { scope: "col" }, title));
  const table = h("table", {}, h("thead", {}, h("tr", {}, titles)), body);
  const scroller = h(
    "div",
    { class: "scroller", tabindex: 0, role: "group", "aria-label": "Table of transitions" },
    table,
  );
  const search = searchBox("Filter by location or letter", (text) => {
    [filter, most] = [text.toLowerCase(), ROWS_AT_ONCE];
    draw();
  });

  /** @param {Transition} transition */
  function matches({ from, letter, to }) {
    return (
      [from, to].some((state) => state.toLowerCase() === filter) ||
      visible(letter).toLowerCase().includes(filter)
    );
  }

  function showMore() {
    most += 5 * ROWS_AT_ONCE;
    draw();
    scroller.focus();
  }

  function draw() {
    const model = hypothesis?.model;
    const found = [...(model?.transitions.entries() ?? [])].filter(([, transition]) => matches(transition));
    scroller.hidden = found.length === 0;
    fill(body, model && rows(model, found.slice(0, most), point));
    const more = h("button", { class: "button small", type: "button", onclick: showMore }, "Show more");
    if (!model) fill(foot, "There is no hypothesis to list.");
    else if (found.length > most)
      fill(foot, `The first ${grouped(most)} of ${counted(found.length, "transition")}.`, more);
    else if (found.length > 0) fill(foot, "A word is rejected if no transition allows one of its events.");
    else
      fill(
        foot,
        filter
          ? "No transition matches."
          : "It has no transitions, so it rejects every word that has an event.",
      );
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
 * @param {Model} model
 * @param {[number, Transition][]} transitions Each with its position in the model.
 * @param {(marks: Marks) => void} point
 */
function rows(model, transitions, point) {
  const accepting = new Set(model.states.filter((state) => state.accepting).map((state) => state.name));
  return transitions.map(([index, transition], at) => {
    const { from, letter, reset, to } = transition;
    const repeated = transitions[at - 1]?.[1].from === from;
    const guard = writeGuard(transition);
    return h(
      "tr",
      {
        class: repeated && "repeated",
        onpointerenter: () => point({ transitions: [index], states: [from, to] }),
      },
      h(
        "td",
        {},
        locationChip(from, accepting.has(from)),
        from === model.initial && !repeated && h("span", { class: "note" }, "initial"),
      ),
      h("td", { class: "letter" }, visible(letter)),
      h("td", { class: guard ? "guard" : "muted" }, guard || "any time"),
      h("td", { class: "reset" }, Boolean(reset?.length) && "x := 0"),
      h("td", {}, locationChip(to, accepting.has(to))),
    );
  });
}

/**
 * @param {string} name
 * @param {boolean} accepting
 */
export function locationChip(name, accepting) {
  return h(
    "span",
    { class: accepting ? "location accepting" : "location", title: accepting ? "accepting" : "rejecting" },
    visible(name),
  );
}
