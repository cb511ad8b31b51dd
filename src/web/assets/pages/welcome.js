// What a server without sessions shows: how to begin.

/** @import { Child } from "../common/dom.js" */
import { occurrencesOf } from "../common/answers.js";
import { snippet } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { timeline } from "../figures/timeline.js";

/** A debouncer that fires 300 ms after the last call. */
const SAMPLE = occurrencesOf(
  [
    { delay: 0, letter: "call" },
    { delay: 200, letter: "call" },
    { delay: 500, letter: "call" },
    { delay: 100, letter: "flush" },
  ],
  [null, null, { timeouts: [{ after: 300, output: "fire" }] }, "fire"],
);

export function welcome() {
  const about =
    "ticklearn sends your system sequences of timed events, called words. From the answers it builds a model: a timed automaton that shows the system’s timers and limits.";
  return h(
    "section",
    { class: "card welcome" },
    h(
      "header",
      {},
      h("h2", {}, "Learn how your system keeps time"),
      h("p", {}, about),
      timeline([{ occurrences: SAMPLE, tone: "active" }], { unit: "ms" }),
    ),
    h(
      "ol",
      { class: "steps" },
      step(
        "Wrap your system",
        "Write a program that reads a word from each line and runs it on a virtual clock. It prints the outputs, or whether the word is accepted.",
        snippet('[{"delay": 200, "letter": "call"}]'),
      ),
      step(
        "Serve it",
        "This command makes the program an adapter, which answers the server at http://127.0.0.1:9000/. Leave out --outputs if it prints true or false.",
        snippet("ticklearn adapter --outputs -- python3 system.py"),
      ),
      step(
        "Start a session",
        "Say whether the system has outputs, and give the names of its events and the adapter’s URL. Then watch the model grow.",
        h("a", { class: "button primary", href: "#/new" }, "Start your first session", icon("right")),
      ),
    ),
    h(
      "footer",
      {},
      "To look around first, run ",
      h("code", {}, "ticklearn demo"),
      ", which starts a dashboard and learns several sample systems.",
    ),
  );
}

/**
 * @param {string} title
 * @param {string} text
 * @param {Child} action
 */
function step(title, text, action) {
  return h("li", {}, h("h3", {}, title), h("p", {}, text), action);
}
