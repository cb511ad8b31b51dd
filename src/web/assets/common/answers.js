// What a system or a model does with a word, as a list of occurrences in time.

/** @import { Answer, Reaction, Word } from "./types.js" */
import { Fraction } from "./fraction.js";
import { writeTime } from "./notation.js";
import { clipped, visible } from "./text.js";

/**
 * @typedef {object} Occurrence
 * @property {"event" | "timeout" | "wait"} kind A wait is the end of an input that only lets time pass.
 * @property {number} input The position in the word of the input that it belongs to.
 * @property {Fraction} time Since the start.
 * @property {string | null} letter
 * @property {string | null} output
 */

/**
 * A word's inputs, with the outputs and timeouts of its answer if that has any.
 * @param {Word} word
 * @param {Answer} [answer]
 * @returns {Occurrence[]}
 */
export function occurrencesOf(word, answer) {
  let now = Fraction.ZERO;
  return word.flatMap(({ delay, letter }, input) => {
    const { timeouts = [], output = null } = reactionAt(answer, input);
    const start = now;
    now = now.plus(Fraction.of(delay));
    /** @type {Occurrence[]} */
    const during = timeouts.map(({ after, output }) => {
      return { kind: "timeout", input, time: start.plus(Fraction.of(after)), letter: null, output };
    });
    return [...during, { kind: letter === null ? "wait" : "event", input, time: now, letter, output }];
  });
}

/**
 * @param {Answer | undefined} answer
 * @param {number} input
 * @returns {Reaction}
 */
function reactionAt(answer, input) {
  const entry = Array.isArray(answer) ? answer[input] : null;
  if (typeof entry === "string") return { output: entry };
  return typeof entry === "object" && entry !== null ? entry : {};
}

/**
 * Whether the whole word is accepted; null for an answer with outputs.
 * @param {Answer} answer
 */
export function verdictOf(answer) {
  const last = Array.isArray(answer) ? answer.at(-1) : answer;
  return typeof last === "boolean" ? last : null;
}

/**
 * Equal for occurrences that are the same in two runs.
 * @param {Occurrence} occurrence
 */
export function keyOf({ kind, input, time, letter, output }) {
  return JSON.stringify([kind, input, String(time), letter, output]);
}

/**
 * A sentence about the first place where two answers to a word differ; null if they are the same.
 * @param {Word} word
 * @param {{name: string, answer: Answer}[]} sides Two, each with a name such as "the system".
 * @param {string | null | undefined} unit
 */
export function firstDifference(word, sides, unit) {
  const [one, other] = sides.map(({ name }) => name);
  const verdicts = sides.map(({ answer }) => verdictOf(answer));
  if (verdicts[0] !== null) {
    const [first, second] = verdicts.map((accepted) => (accepted ? "accepts" : "rejects"));
    return first === second ? null : `${one} ${first} this word, but ${other} ${second} it`;
  }
  const runs = sides.map(({ answer }) => occurrencesOf(word, answer));
  const at = runs[0].findIndex((occurrence, at) => keyOf(occurrence) !== keyOf(runs[1][at]));
  if (at < 0) return null;
  const pair = runs.map((run) => run[at]);
  // A timeout comes before an event at its instant.
  const earlier = pair.toSorted(
    (one, other) =>
      one.time.compare(other.time) || Number(one.kind !== "timeout") - Number(other.kind !== "timeout"),
  )[0];
  const [first, second] = pair.map(({ kind, time, output }) =>
    kind === earlier.kind && time.compare(earlier.time) === 0 && output !== null ? quoted(output) : "nothing",
  );
  const when = `at time ${writeTime(earlier.time, unit)}`;
  if (earlier.letter === null)
    return `${when}, with no event to cause it, ${one} puts out ${first}, but ${other} puts out ${second}`;
  return `${when}, ${one} answers ${quoted(earlier.letter)} with ${first}, but ${other} answers with ${second}`;
}

/** @param {string} text */
function quoted(text) {
  return `“${clipped(visible(text), 60)}”`;
}
