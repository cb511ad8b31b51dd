// The box that runs a typed word on the hypothesis that is shown.

/** @import { Answer, Model, Session, Word } from "../common/types.js" */
/** @import { Marks } from "../figures/picture.js" */
/** @import { Hypothesis } from "./rounds.js" */
/** @import { Move } from "./run.js" */
import { occurrencesOf, verdictOf } from "../common/answers.js";
import { problemOf, runWord } from "../common/api.js";
import { card } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { latestOnly, pause } from "../common/live.js";
import { placeholder } from "../common/notices.js";
import { clipped, counted, grouped, sentence, visible } from "../common/text.js";
import { readWord, writeInput, writeWord } from "../common/words.js";
import { timeline } from "../figures/timeline.js";
import { runTable } from "./run-table.js";
import { marksOf, movesOf } from "./run.js";
import { largestConstant, sampleWord } from "./sample.js";

const TYPING_PAUSE = 300;
const MOST_LETTERS = 12;

/**
 * @param {Pick<Session, "alphabet" | "observe">} system
 * @param {(name: "visited" | "pointed", marks: Marks | null) => void} mark Marks the picture.
 * @param {AbortSignal} signal
 */
export function trialCard(system, mark, signal) {
  const { alphabet } = system;
  const outputs = system.observe === "outputs";
  /** @type {Hypothesis | null} */
  let hypothesis = null;
  const nextSignal = latestOnly(signal);
  const [one, other] = [alphabet[0], alphabet[1] ?? alphabet[0]].map((letter) => clipped(letter, 16));
  const input = h("textarea", {
    rows: 1,
    class: "mono",
    placeholder: writeInput("2", one) + writeInput("10", other) + (outputs ? writeInput("300", null) : ""),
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
  const waiter = h(
    "button",
    { class: "chip wait", type: "button", onclick: () => add(null) },
    "+ let time pass",
  );
  const figure = h("div", { class: "figure" });
  const timelineCard = card("run", "Timeline of the word", null, figure);
  timelineCard.hidden = true;
  const element = card(
    "trial",
    "Try a word",
    suggest,
    h("div", { class: "entry" }, input, h("div", { class: "chips" }, outputs && waiter, adders), verdict),
    steps,
    placeholder(
      "clock",
      "The word’s run appears here",
      "The word runs on the model, so your system is not asked.",
    ),
  );

  /**
   * Appends an input with its delay selected, ready to be typed over. A wait starts long enough for any timeout.
   * @param {string | null} letter
   */
  function add(letter) {
    const before = input.value.trim().replace(/^\[\]$/, "");
    const start = before && !before.endsWith(")") ? `${before.replace(/,$/, "")}, ` : before;
    const delay = String((letter === null && hypothesis && largestConstant(hypothesis.model)) || 1);
    input.value = start + writeInput(delay, letter);
    input.focus();
    input.setSelectionRange(start.length + 1, start.length + 1 + delay.length);
    evaluate(0);
  }

  /** @param {Word} word */
  function run(word) {
    element.scrollIntoView({ block: "nearest" });
    play(word);
  }

  /** @param {Word} word */
  function play(word) {
    input.value = writeWord(word);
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
    timelineCard.hidden = true;
    mark("visited", null);
  }

  /** @param {number} wait Milliseconds, in which further typing starts it anew. */
  async function evaluate(wait) {
    const attempt = nextSignal();
    await pause(wait, attempt);
    if (attempt.aborted) return;
    const shown = hypothesis;
    if (!shown) return say("hint", "You can try words as soon as a model is shown.");
    const { model } = shown;
    if (!input.value.trim()) return say("hint", instructions(model));
    let word;
    try {
      word = readWord(input.value, system);
    } catch (error) {
      return say("mistake", /** @type {Error} */ (error).message);
    }
    try {
      const result = await runWord(model, word, attempt);
      const run = movesOf(model, result.steps);
      input.ariaInvalid = null;
      fill(verdict, summary(shown, word, result.answer, run.moves));
      fill(
        steps,
        runTable(model, run.moves, (marks) => mark("pointed", marks)),
      ).hidden = false;
      fill(figure, runTimeline(model, run));
      timelineCard.hidden = false;
      mark("visited", marksOf(run.moves, model.initial));
    } catch (error) {
      const { mistakes, message } = problemOf(error);
      if (!attempt.aborted) say("mistake", mistakes.length > 0 ? sentence(mistakes[0].detail) : message);
    }
  }

  evaluate(0);
  return {
    element,
    timelineCard,
    run,
    play,
    /** @param {Hypothesis | null} shown */
    show(shown) {
      suggest.disabled = !shown;
      if (shown === hypothesis) return;
      hypothesis = shown;
      evaluate(0);
    },
  };
}

/** @param {Model} model */
function instructions({ unit, observe }) {
  const time = unit ? `the time in ${visible(unit)}` : "the time";
  const waiting = observe === "outputs" ? " A delay alone only lets time pass." : "";
  return `Write each event as (delay letter), where the delay is ${time} since the event before.${waiting} To repeat an event, put a count such as ×30 or x30 after it.`;
}

/**
 * @param {Hypothesis} hypothesis
 * @param {Word} word
 * @param {Answer} answer
 * @param {Move[]} moves
 */
function summary({ title, final }, word, answer, moves) {
  const model = `${final ? "the " : ""}${title.toLowerCase()}`;
  const accepted = verdictOf(answer);
  const said = (/** @type {string} */ text) => h("span", { class: "muted" }, text);
  if (accepted === null) {
    const count = occurrencesOf(word, answer).filter(({ output }) => output !== null).length;
    const badge = h(
      "span",
      { class: `badge ${count > 0 ? "active" : "neutral"}` },
      count > 0 ? counted(count, "output") : "No output",
    );
    return [badge, said(` from ${model}`)];
  }
  if (accepted) return [h("span", { class: "badge good" }, icon("check"), "Accepted"), said(` by ${model}`)];
  const last = moves.at(-1);
  const reason =
    last?.to === null ? ` at event ${grouped(last.input + 1)}` : ", since it ends in a rejecting location";
  return [h("span", { class: "badge bad" }, icon("cross"), "Rejected"), said(` by ${model}${reason}`)];
}

/**
 * @param {Model} model
 * @param {ReturnType<typeof movesOf>} run
 */
function runTimeline(model, { moves, clocks, counters }) {
  return timeline([{ occurrences: moves, tone: "active" }], {
    unit: model.unit,
    clocks,
    counters,
  });
}
