// The box that runs a typed word on the hypothesis that is shown.

/** @import { Model, Step, Word } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { problemOf, runWord } from "../common/api.js";
import { card } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { Fraction } from "../common/fraction.js";
import { icon } from "../common/icons.js";
import { latestOnly, pause } from "../common/live.js";
import { placeholder } from "../common/notices.js";
import { clipped, grouped, sentence, visible } from "../common/text.js";
import { readWord, writeLetter, writeWord } from "../common/words.js";
import { sampleWord } from "./sample.js";
import { locationChip } from "./transitions.js";

const TYPING_PAUSE = 300;
const MOST_STEPS = 500;
const MOST_LETTERS = 12;

/**
 * @param {string[]} alphabet
 * @param {(name: "visited" | "pointed", marks: Marks | null) => void} mark Marks the picture.
 * @param {AbortSignal} signal
 */
export function trialCard(alphabet, mark, signal) {
  /** @type {Hypothesis | null} */
  let hypothesis = null;
  const nextSignal = latestOnly(signal);
  const [one, other] = [alphabet[0], alphabet[1] ?? alphabet[0]].map((letter) =>
    clipped(writeLetter(letter), 16),
  );
  const input = h("textarea", {
    rows: 1,
    class: "mono",
    placeholder: `(2 ${one})(1/3 ${other})`,
    "aria-label": "Word",
    "aria-describedby": "verdict",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    oninput: () => evaluate(TYPING_PAUSE),
    onkeydown: (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      evaluate(0);
    },
  });
  const verdict = h("div", { id: "verdict", class: "verdict", role: "status" });
  const steps = h("div", {
    class: "scroller",
    tabindex: 0,
    role: "group",
    "aria-label": "The word’s run",
    hidden: true,
  });
  const suggest = h(
    "button",
    { class: "button small", type: "button", onclick: () => hypothesis && run(sampleWord(hypothesis.model)) },
    "Suggest one",
  );
  const adders = alphabet.slice(0, MOST_LETTERS).map((letter) => {
    const name = clipped(visible(letter), 20);
    return h(
      "button",
      { class: "chip", type: "button", "aria-label": `Add ${name}`, onclick: () => add(letter) },
      `+ ${name}`,
    );
  });
  const element = card(
    "trial",
    "Try a word",
    suggest,
    h("div", { class: "entry" }, input, h("div", { class: "chips" }, adders), verdict),
    steps,
    placeholder("clock", "Its run appears here", "It runs on the model, so your system is not asked."),
  );

  /**
   * Appends an event with its delay selected, ready to be typed over.
   * @param {string} letter
   */
  function add(letter) {
    const before = input.value.trim().replace(/^\[\]$/, "");
    const start = before && !before.endsWith(")") ? `${before} ` : before;
    input.value = `${start}(1 ${writeLetter(letter)})`;
    input.focus();
    input.setSelectionRange(start.length + 1, start.length + 2);
    evaluate(0);
  }

  /** @param {Word} word */
  function run(word) {
    input.value = writeWord(word);
    element.scrollIntoView({ block: "nearest" });
    evaluate(0);
  }

  /**
   * @param {"hint" | "mistake"} kind
   * @param {string} message
   */
  function say(kind, message) {
    input.ariaInvalid = kind === "mistake" ? "true" : null;
    fill(verdict, h("p", { class: kind }, message));
    steps.hidden = true;
    mark("visited", null);
  }

  /** @param {number} wait Milliseconds, in which further typing starts it anew. */
  async function evaluate(wait) {
    const attempt = nextSignal();
    await pause(wait, attempt);
    if (attempt.aborted) return;
    if (!hypothesis) return say("hint", "Words can be tried as soon as there is a hypothesis.");
    if (!input.value.trim()) {
      return say(
        "hint",
        "Write each event as (delay letter), where the delay is the time since the event before.",
      );
    }
    const { model, learned, round } = hypothesis;
    let word;
    try {
      word = readWord(input.value, alphabet);
    } catch (error) {
      return say("mistake", /** @type {Error} */ (error).message);
    }
    try {
      const result = await runWord(model, word, attempt);
      const badge = result.accepted
        ? h("span", { class: "badge good" }, icon("check"), "Accepted")
        : h("span", { class: "badge bad" }, icon("cross"), "Rejected");
      input.ariaInvalid = null;
      fill(
        verdict,
        badge,
        h(
          "span",
          { class: "muted" },
          ` by ${learned ? "the learned model" : `hypothesis ${grouped(round)}`}${reason(result)}`,
        ),
      );
      fill(
        steps,
        runTable(model, result.steps, (marks) => mark("pointed", marks)),
      ).hidden = false;
      mark("visited", marksOf(result.steps, model.initial));
    } catch (error) {
      const { mistakes, message } = problemOf(error);
      if (!attempt.aborted) say("mistake", mistakes.length > 0 ? sentence(mistakes[0].detail) : message);
    }
  }

  evaluate(0);
  return {
    element,
    run,
    /** @param {Hypothesis | null} shown */
    show(shown) {
      suggest.disabled = !shown;
      if (shown === hypothesis) return;
      hypothesis = shown;
      evaluate(0);
    },
  };
}

/** @param {{accepted: boolean, steps: Step[]}} run */
function reason({ accepted, steps }) {
  const stuck = steps.findIndex((step) => step.configurations.length === 0);
  return accepted ? "" : stuck < 0 ? ": it ends in a rejecting location" : `, at event ${grouped(stuck + 1)}`;
}

/**
 * @param {Step[]} steps
 * @param {string} start
 * @returns {Marks}
 */
function marksOf(steps, start) {
  const states = steps.flatMap((step) => step.configurations.map(({ state }) => state));
  return { transitions: steps.flatMap((step) => step.transitions), states: [start, ...states] };
}

/**
 * @param {Model} model
 * @param {Step[]} steps
 * @param {(marks: Marks | null) => void} point
 */
function runTable(model, steps, point) {
  const initial = locationChip(
    model.initial,
    model.states.some(({ name, accepting }) => accepting && name === model.initial),
  );
  const rows = [
    h(
      "tr",
      {},
      h("td", { class: "note", colspan: 2 }, "start"),
      h("td", { class: "guard" }, "x = 0"),
      h("td", {}, initial),
    ),
  ];
  let [state, clock] = [model.initial, Fraction.ZERO];
  for (const step of steps.slice(0, MOST_STEPS)) {
    const [delay, [reached], marks] = [Fraction.of(step.delay), step.configurations, marksOf([step], state)];
    const resets = step.transitions.some((index) => model.transitions[index].reset?.length);
    rows.push(
      h(
        "tr",
        { onpointerenter: () => point(marks) },
        h("td", {}, String(delay)),
        h("td", { class: "letter" }, visible(step.letter)),
        h("td", { class: "guard" }, `x = ${clock.plus(delay)}`),
        reached
          ? h(
              "td",
              {},
              locationChip(reached.state, step.accepting),
              resets && h("span", { class: "reset" }, " x := 0"),
            )
          : h("td", { class: "stuck" }, "no transition"),
      ),
    );
    if (!reached) break;
    [state, clock] = [reached.state, Fraction.of(reached.clocks.x)];
  }
  const unlisted = steps.length + 1 - rows.length;
  if (unlisted > 0)
    rows.push(h("tr", {}, h("td", { class: "note", colspan: 4 }, `and ${grouped(unlisted)} more`)));
  const titles = ["Wait", "Letter", "Clock", "Leads to"].map((title) => h("th", { scope: "col" }, title));
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, titles)),
    h("tbody", { onpointerleave: () => point(null) }, rows),
  );
}
