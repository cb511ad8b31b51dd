// The card that asks the shown model how often something can happen, and how long it can take.

/** @import { Model, ModelAnswer, Question, Word } from "../common/types.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { askModel, problemOf } from "../common/api.js";
import { card, segments } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { latestOnly } from "../common/live.js";
import { scaled } from "../common/notation.js";
import { clipped, counted, grouped, sentence, visible } from "../common/text.js";
import { throughputPlot } from "../figures/throughput.js";
import { readWhole } from "../settings/values.js";
import { largestConstant } from "./sample.js";

const MOST_NAMES = 500;
const LONGEST_SPAN = 2_000_000_000;

/**
 * @param {(word: Word) => void} play Shows a word on the timeline.
 * @param {AbortSignal} signal
 */
export function questionsCard(play, signal) {
  /** @type {Model | null} */
  let model = null;
  /** @type {string[]} */
  let names = [];
  let kind = "most";
  const [nextAnswer, nextPlot] = [latestOnly(signal), latestOnly(signal)];
  const first = h("select", { "aria-label": "First letter or output" });
  const second = h("select", { "aria-label": "Second letter or output" });
  const span = h("input", { type: "text", inputmode: "numeric", autocomplete: "off", "aria-label": "Span" });
  const phrase = h("div", { class: "phrase" });
  const reply = h("div", { class: "reply", role: "status" });
  const plot = throughputPlot();
  const kinds = segments(
    "Question",
    [
      ["most", "Most"],
      ["longest", "Longest"],
      ["shortest", "Shortest"],
    ],
    kind,
    (chosen) => {
      kind = chosen;
      drawPhrase();
    },
  );
  const form = h("form", { onsubmit: (event) => (event.preventDefault(), ask()) }, phrase, reply);
  const element = card(
    "questions",
    "Ask the model",
    kinds,
    h("div", { class: "asking" }, form, plot.element),
  );
  element.hidden = true;

  function drawPhrase() {
    nextAnswer();
    const words =
      kind === "most"
        ? ["The most", first, "in any span of", span, unitsOf(model)]
        : [`The ${kind} time from`, first, "to the next", second];
    fill(
      phrase,
      words.map((part) => (typeof part === "string" ? h("span", {}, part) : part)),
      h("button", { class: "button small", type: "submit" }, "Ask"),
    );
    fill(reply, h("p", { class: "hint" }, "The answer comes from the model, so your system is not asked."));
  }

  async function ask() {
    if (!model) return;
    const [asked, attempt] = [model, nextAnswer()];
    const pair = [names[first.selectedIndex], names[second.selectedIndex]];
    /** @type {Question} */
    let question;
    try {
      question = kind === "most" ? { most: pair[0], within: readSpan(span.value) } : { [kind]: pair };
    } catch (error) {
      span.ariaInvalid = "true";
      return void fill(reply, h("p", { class: "mistake" }, /** @type {Error} */ (error).message));
    }
    span.ariaInvalid = null;
    fill(reply, h("p", { class: "hint" }, "Working it out…"));
    try {
      const answer = await askModel(asked, question, attempt);
      fill(reply, inWords(answer, pair, kind === "most" ? null : (asked.unit ?? "units")));
      if (answer.word?.length) play(answer.word);
      if (kind === "most") drawPlot(asked, pair[0]);
    } catch (error) {
      const { mistakes, message } = problemOf(error);
      if (!attempt.aborted)
        fill(reply, h("p", { class: "mistake" }, mistakes[0] ? sentence(mistakes[0].detail) : message));
    }
  }

  /**
   * Asks about one span after another, and stops at the first that has no answer.
   * @param {Model} asked
   * @param {string} name
   */
  async function drawPlot(asked, name) {
    const attempt = nextPlot();
    const spans = spansFor(largestConstant(asked));
    /** @type {{span: number, most: number}[]} */
    const points = [];
    for (const within of spans) {
      const answer = await askModel(asked, { most: name, within }, attempt).catch(() => null);
      if (attempt.aborted) return;
      if (typeof answer?.value === "number") points.push({ span: within, most: answer.value });
      plot.show({ name, unit: unitsOf(asked), longest: Math.max(...spans), points });
      if (typeof answer?.value !== "number") return;
    }
  }

  return {
    element,
    /** @param {Hypothesis | null} shown */
    show(shown) {
      const next = shown?.final && shown.model.observe === "outputs" ? shown.model : null;
      if (next === model) return;
      model = next;
      element.hidden = !model;
      plot.element.hidden = true;
      nextPlot();
      drawPhrase();
      if (!model) return;
      const { alphabet, initial, transitions } = model;
      const outputs = transitions.flatMap(({ output }) => output ?? []);
      names = [...new Set([...outputs, ...alphabet])].slice(0, MOST_NAMES);
      for (const select of [first, second])
        fill(
          select,
          names.map((name) => h("option", {}, clipped(visible(name), 40))),
        );
      span.value = String(largestConstant(model) || 1);
      // A limiter has one letter, which passes at the start and is answered otherwise later.
      const passes = transitions.find(({ from, letter }) => from === initial && letter !== undefined)?.output;
      if (passes === undefined || alphabet.length > 1 || !names.includes(passes)) return;
      first.selectedIndex = names.indexOf(passes);
      drawPlot(model, passes);
    },
  };
}

/** @param {string} text */
function readSpan(text) {
  const span = Number(readWhole(text));
  if (span <= LONGEST_SPAN) return span;
  throw new Error(`A span is at most ${grouped(LONGEST_SPAN)}.`);
}

/**
 * What follows a number of units: `ms`, or `units of 250ms`.
 * @param {{unit?: string | null} | null} model
 */
function unitsOf(model) {
  const unit = visible(model?.unit ?? "units");
  return /^\d/.test(unit) ? `units of ${unit}` : unit;
}

/**
 * Spans up to twice the model's longest time, with those on both sides of where a window makes the count jump.
 * @param {number} period
 */
function spansFor(period) {
  const shares = [0.25, 0.5, 0.75, 1, 1.5, 2].map((share) => Math.round(share * period));
  const spans = [1, 2, period + 1, period + 2, ...shares].filter((span) => span > 0 && span <= LONGEST_SPAN);
  return [...new Set(spans)].sort((one, other) => one - other);
}

/**
 * @param {ModelAnswer} answer
 * @param {string[]} pair
 * @param {string | null} unit None for a count.
 */
function inWords({ value, reason, word, evidence }, pair, unit) {
  const [first, second] = pair.map((name) => clipped(visible(name), 40));
  const reasons = {
    unbounded: unit === null ? "No bound" : `No bound: ${second} may come after any time, or never`,
    never_happens: `${first} never happens`,
    never_follows: `${second} never follows ${first}`,
  };
  const real = scaled(value ?? 0, unit);
  const amount =
    unit === null ? counted(value ?? 0, "time") : `${grouped(Number(real.time))} ${unitsOf(real)}`;
  const basis = evidence === "proved" ? "Proved." : "Not proved: this is the best that a search found.";
  return h(
    "p",
    {},
    h("strong", {}, `${reason ? reasons[reason] : amount}.`),
    h("span", { class: "muted" }, ` ${basis}${word?.length ? " The timeline shows the word." : ""}`),
  );
}
