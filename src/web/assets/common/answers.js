// What a system or a model does with a word, as a list of occurrences in time.

/** @import { Answer, Reaction, Word } from "./types.js" */
import { Fraction } from "./fraction.js";
import { writeTime } from "./notation.js";
import { writeEvents } from "./repeats.js";
import { clipped, grouped, visible } from "./text.js";

/**
 * @typedef {object} Occurrence
 * @property {"event" | "timeout" | "wait"} kind A wait is the end of an input that only lets time pass.
 * @property {number} input The position in the word of the input that it belongs to.
 * @property {Fraction} time Since the start.
 * @property {string | null} letter
 * @property {string | null} output
 * @property {number} [omitted] How many timeouts follow it that the server has not listed.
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
 * One bracket for each event, as in `(nothing)×3 ("fire" after 300)`.
 * @param {Answer} answer
 */
export function writeAnswer(answer) {
  const writeVerdict = (/** @type {boolean} */ accepted) => (accepted ? "accepted" : "rejected");
  if (!Array.isArray(answer)) return writeVerdict(answer);
  const entries = answer.map((entry, at) => {
    if (typeof entry === "boolean") return `(${writeVerdict(entry)})`;
    const { timeouts = [], output = null } = reactionAt(answer, at);
    const parts = timeouts.map(({ after, output }) => `${literal(output)} after ${Fraction.of(after)}`);
    if (output !== null) parts.push(literal(output));
    return `(${parts.join(", then ") || "nothing"})`;
  });
  return writeEvents(entries) || "nothing";
}

/**
 * Equal for occurrences that are the same in two runs.
 * @param {Occurrence} occurrence
 */
export function keyOf({ kind, input, time, letter, output }) {
  return JSON.stringify([kind, input, String(time), letter, output]);
}

/**
 * Equal for neighbours that may share a row or a label: equal events at one instant, or equal timeouts in one delay.
 * @param {Occurrence} occurrence
 */
export function foldingKeyOf(occurrence) {
  return keyOf({
    ...occurrence,
    ...(occurrence.kind === "timeout" ? { time: Fraction.ZERO } : { input: 0 }),
  });
}

/**
 * ` ×9 and 90 more`, which follows the first of the occurrences that are folded together.
 * @param {Occurrence[]} folded
 */
export function writeCount(folded) {
  const omitted = folded.reduce((sum, { omitted = 0 }) => sum + omitted, 0);
  return (
    (folded.length > 1 ? ` ×${folded.length}` : "") + (omitted > 0 ? ` and ${grouped(omitted)} more` : "")
  );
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
    const [own, others] = sides.map(({ answer }) => answer);
    const perEvent = Array.isArray(own) && Array.isArray(others);
    const at = perEvent ? own.findIndex((verdict, at) => verdict !== others[at]) : word.length - 1;
    if (perEvent ? at < 0 : verdicts[0] === verdicts[1]) return null;
    const [first, second] = (perEvent ? own[at] : verdicts[0])
      ? ["accepts", "rejects"]
      : ["rejects", "accepts"];
    if (at < 0) return `${one} ${first} the empty word, but ${other} ${second} it`;
    return `after ${eventOf(occurrencesOf(word)[at], unit)}, ${one} ${first} the word, but ${other} ${second} it`;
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
  const before = runs[0][at - 1];
  const followsAnother =
    earlier.kind === "timeout" && before?.kind === "timeout" && before.time.compare(earlier.time) === 0;
  const nothing = followsAnother ? "nothing more" : "nothing";
  const [first, second] = pair.map(({ kind, time, output }) =>
    kind === earlier.kind && time.compare(earlier.time) === 0 && output !== null ? quoted(output) : nothing,
  );
  const event = eventOf(earlier, unit);
  if (earlier.letter === null)
    return `in the delay of ${event}, ${one} puts out ${first}, but ${other} puts out ${second}`;
  return `at ${event}, ${one} answers ${quoted(earlier.letter)} with ${first}, but ${other} answers with ${second}`;
}

/**
 * @param {Occurrence} occurrence
 * @param {string | null | undefined} unit
 */
function eventOf({ input, time }, unit) {
  return `event ${input + 1} (time ${writeTime(time, unit)})`;
}

/** @param {string} text */
function literal(text) {
  return visible(JSON.stringify(text));
}

/** @param {string} text */
function quoted(text) {
  return `“${clipped(visible(text), 60)}”`;
}
