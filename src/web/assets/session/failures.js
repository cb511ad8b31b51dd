// Why a session failed, in plain words and with the words that show it.

/** @import { Failure, Session, Word } from "../common/types.js" */
/** @import { Remedy } from "./remedies.js" */
import { firstDifference, occurrencesOf, verdictOf, writeAnswer } from "../common/answers.js";
import { copyButton, whileBusy } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { needsCounters, needsGeneralClass, otherObserve } from "../common/status.js";
import { sentence } from "../common/text.js";
import { writeWord } from "../common/words.js";
import { timeline } from "../figures/timeline.js";
import { inFormTerms } from "../settings/fields.js";
import { commandAdvice, remediesFor } from "./remedies.js";

/** @type {Record<string, {title: string, meaning: string}>} */
const EXPLANATIONS = {
  callback_unreachable: {
    title: "The adapter cannot be reached",
    meaning:
      "Check that it is running, and that the server can reach its address. Every answer so far is kept.",
  },
  callback_invalid: {
    title: "The adapter’s reply cannot be used",
    meaning: "The adapter refused a call, or its reply held no valid answer. Every earlier answer is kept.",
  },
  nondeterministic: {
    title: "The system gave different answers to the same word",
    meaning:
      "No model can agree with both answers. Either the system is flaky, or it remembers something from one run in the next.",
  },
  false_counterexample: {
    title: "A counterexample turned out not to be one",
    meaning:
      "The equivalence callback said that the proposed model is wrong about this word, but the system agrees with that model. The two callbacks do not describe the same system.",
  },
  k_too_small: {
    title: "The system measures longer times than K allows",
    meaning:
      "K is the largest constant that the model may have, so the model stops watching its clock after K units. The two words below differ only after that, yet the system tells them apart.",
  },
  no_k_fits: {
    title: "No K is large enough for this system",
    meaning:
      "A model with integer resets stops watching its clock after K units, but this system tells the two words below apart even with the largest K. It may follow a period that no event marks, which the general class can learn.",
  },
  not_integer_reset: {
    title: "This system restarts a timer between whole units",
    meaning:
      "A model with integer resets knows in which time unit an event falls, but not where inside that unit. The two words below differ only in that, yet the system tells them apart. The general class allows timers that restart at any moment, and it can use all the answers so far.",
  },
  unit_too_large: {
    title: "The time unit is too large for this system",
    meaning:
      "A model’s constants are whole numbers of units, but this system changes its behaviour a fraction of a unit after an event. Make the adapter count in a smaller unit, such as milliseconds in place of seconds.",
  },
  model_differs: {
    title: "The system differs from the model",
    meaning: "The tests found a word that the system does not answer as the model does, and shortened it.",
  },
  limit_reached: {
    title: "The session reached a limit",
    meaning:
      "It stopped before a model had passed its check, so any model that is shown below may be wrong. Every answer so far is kept.",
  },
  large_count: {
    title: "This system counts",
    meaning:
      "Its answer depends on how many events there have been, as that of a rate limiter or a pool does. A model with counters holds such a count in one variable, and learning it can use all the answers so far.",
  },
  outputs: {
    title: "This system has outputs",
    meaning:
      "The session asks whether words are accepted, but the adapter answers with what the system puts out.",
  },
  verdicts: {
    title: "This system accepts or rejects",
    meaning: "The session asks what the system puts out, but the adapter answers whether a word is accepted.",
  },
  internal: {
    title: "The server hit a fault of its own",
    meaning:
      "Your system is not the cause, and the server’s log has the details. Every answer so far is kept.",
  },
};

/**
 * @param {Session} session
 * @param {Failure} error
 * @param {(remedy: Remedy) => Promise<void>} apply
 */
export function failureCard(session, error, apply) {
  const [{ code }, observe] = [error, otherObserve(session)];
  // The adapter's advice is for the command line, and the button below takes its place.
  const detail = observe ? error.detail.replace(/; learn it with(out)? --outputs/, "") : error.detail;
  const cause = code === "k_too_small" && needsGeneralClass(session) ? "no_k_fits" : code;
  const { title, meaning } = EXPLANATIONS[needsCounters(session) ? "large_count" : (observe ?? cause)] ?? {
    title: "The session failed",
  };
  const [advice, shown] = [commandAdvice(session), evidence(error, session.unit)];
  const actions = remediesFor(session).map((remedy, at) => {
    const look = at === 0 ? "button primary" : "button";
    if (remedy.link) return h("a", { class: look, href: remedy.link }, remedy.label);
    const onclick = () => whileBusy(button, () => apply(remedy));
    const button = h("button", { class: look, type: "button", onclick }, icon("play"), remedy.label);
    return button;
  });
  return h(
    "section",
    { class: "card failure", "aria-label": "Why it failed" },
    h(
      "header",
      {},
      h("span", { class: "emblem bad" }, icon("alert")),
      h("div", {}, h("h2", {}, title), h("p", {}, meaning)),
    ),
    shown && h("figure", {}, shown),
    h(
      "footer",
      {},
      h(
        "div",
        { class: "account" },
        h("h3", {}, "What happened ", h("code", {}, code)),
        h("p", { class: "detail" }, inFormTerms(detail)),
        advice && h("p", { class: "advice" }, advice),
      ),
      actions.length > 0 && h("div", { class: "actions" }, actions),
    ),
  );
}

/**
 * @param {Failure} error
 * @param {string | null} unit
 */
function evidence({ witness, word, expected, actual }, unit) {
  if (witness) {
    const { accepted, rejected } = witness;
    return [
      wordLine("good", "Accepted", accepted),
      timeline(
        [
          { occurrences: occurrencesOf(accepted), tone: "good" },
          { occurrences: occurrencesOf(rejected), tone: "bad" },
        ],
        { unit },
      ),
      wordLine("bad", "Rejected", rejected),
    ];
  }
  if (!word) return null;
  const [theWord, alone] = [
    wordLine("active", "The word", word),
    () => timeline([{ occurrences: occurrencesOf(word), tone: "active" }], { unit, toEnd: true }),
  ];
  if (expected === undefined || actual === undefined) return [theWord, alone()];

  const sides = [
    { name: "the model", answer: expected },
    { name: "the system", answer: actual },
  ];
  const difference = h("p", { class: "difference" }, sentence(firstDifference(word, sides, unit) ?? ""));
  const [above, below] = [
    line("good", "Expected", "Copy the model’s answer", writeAnswer(expected)),
    line("bad", "Actual", "Copy the system’s answer", writeAnswer(actual)),
  ];
  if (verdictOf(expected) !== null) return [difference, theWord, alone(), above, below];
  const both = timeline(
    [
      { occurrences: occurrencesOf(word, expected), tone: "good" },
      { occurrences: occurrencesOf(word, actual), tone: "bad" },
    ],
    { unit },
  );
  return [difference, theWord, above, both, below];
}

/**
 * @param {"good" | "bad" | "active"} tone
 * @param {string} label
 * @param {Word} word
 */
function wordLine(tone, label, word) {
  return line(tone, label, "Copy the word", writeWord(word));
}

/**
 * @param {"good" | "bad" | "active"} tone
 * @param {string} label
 * @param {string} copyLabel
 * @param {string} text
 */
function line(tone, label, copyLabel, text) {
  const code = h("code", {}, text);
  const badge = h(
    "span",
    { class: `badge ${tone}` },
    tone !== "active" && icon(tone === "good" ? "check" : "cross"),
    label,
  );
  return h("div", { class: "word-line copyable" }, badge, code, copyButton(copyLabel, code));
}
