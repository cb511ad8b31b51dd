// What a server without sessions shows: how to begin.

/** @import { Child } from "../common/dom.js" */
import { snippet } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { timeline } from "../figures/timeline.js";

const SAMPLE = [
  { delay: 2.5, letter: "kick" },
  { delay: 2.5, letter: "tick" },
  { delay: 3, letter: "kick" },
  { delay: 2, letter: "tick" },
];

export function welcome() {
  const about =
    "ticklearn asks which sequences of timed events your system accepts, and builds a timed automaton from the answers.";
  return h(
    "section",
    { class: "card welcome" },
    h(
      "header",
      {},
      h("h2", {}, "Learn how your system keeps time"),
      h("p", {}, about),
      timeline({ word: SAMPLE, tone: "active" }),
    ),
    h(
      "ol",
      { class: "steps" },
      step(
        "Wrap your system",
        "Write a program that reads one word a line, runs it on a virtual clock, and prints true or false.",
        snippet('[{"delay": 2.5, "letter": "kick"}]'),
      ),
      step(
        "Serve it",
        "This turns the program into an adapter, which answers at http://127.0.0.1:9000/.",
        snippet("ticklearn adapter -- python3 system.py"),
      ),
      step(
        "Start a session",
        "Give the adapter’s URL and the names of the events, and watch the model grow.",
        h("a", { class: "button primary", href: "#/new" }, "Start your first session", icon("right")),
      ),
    ),
    h(
      "footer",
      {},
      "Just looking? ",
      h("code", {}, "ticklearn demo"),
      " starts a dashboard with several systems being learned.",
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
