// Timed words as people type and read them: `(0.5 kick)(1/3 tick)`.

/** @import { Word } from "./types.js" */
import { Fraction } from "./fraction.js";
import { numeral, readJsonAsTyped } from "./json.js";
import { clipped, visible } from "./text.js";

/** @typedef {{delay: string, letter: string}[]} TypedWord Each delay is the text that was typed. */

const LONGEST_DELAY = 700;

/**
 * Reads `(0.5 kick)(1 tick)`, `0.5 kick, 1 tick` or the API's JSON. An error's message names the event at fault.
 * @param {string} text
 * @param {string[]} alphabet
 * @returns {TypedWord}
 */
export function readWord(text, alphabet) {
  let rest = text.trim();
  const word = [];
  if (rest.startsWith("[")) return readJsonWord(rest, alphabet);
  while (rest) {
    const [start, bracket, delay] = /** @type {RegExpExecArray} */ (/^(\(?)\s*([^\s)]*)\s*/.exec(rest));
    checkDelay(delay, word.length);
    const read = readLetter(
      rest.slice(start.length),
      bracket ? /^\s*\)[\s,]*/ : /^(?:[\s,]+|$)/,
      alphabet,
      word.length,
    );
    word.push({ delay, letter: read.letter });
    rest = read.rest;
  }
  return word;
}

/**
 * A letter may hold spaces and brackets, so the alphabet decides where it ends.
 * @param {string} text
 * @param {RegExp} end
 * @param {string[]} alphabet
 * @param {number} at
 */
function readLetter(text, end, alphabet, at) {
  const spellings = alphabet.flatMap((letter) =>
    [letter, quoted(letter)].map((spelling) => ({ letter, spelling })),
  );
  const begun = spellings.filter(({ spelling }) => text.startsWith(spelling));
  const whole = begun.filter(({ spelling }) => end.test(text.slice(spelling.length)));
  const found =
    whole.find(({ letter, spelling }) => spelling === writeLetter(letter) && text[spelling.length] === ")") ??
    whole.sort((one, other) => other.spelling.length - one.spelling.length)[0];
  if (found) return { letter: found.letter, rest: text.slice(found.spelling.length).replace(end, "") };
  const typed = text.split(/[(),]/)[0].trim();
  if (!typed) throw fault(at, "a letter must follow the delay");
  throw alphabet.includes(typed) ? fault(at, "its brackets do not match") : unknownLetter(typed, at);
}

/**
 * @param {string} text
 * @param {string[]} alphabet
 */
function readJsonWord(text, alphabet) {
  let events;
  try {
    events = /** @type {any[]} */ (readJsonAsTyped(text));
  } catch {
    throw new Error("This starts like JSON, but is not valid JSON.");
  }
  return events.map((event, at) => {
    const { delay, letter } = event ?? {};
    if (typeof delay !== "string" || typeof letter !== "string")
      throw fault(at, "it needs a delay and a letter");
    checkDelay(delay, at);
    if (!alphabet.includes(letter)) throw unknownLetter(letter, at);
    return { delay, letter };
  });
}

/**
 * @param {string} delay
 * @param {number} at
 */
function checkDelay(delay, at) {
  if (delay.length <= LONGEST_DELAY && Fraction.parse(delay)) return;
  throw fault(
    at,
    delay.startsWith("-") ? "a delay cannot be negative" : "start with a delay, such as 2, 0.5 or 1/3",
  );
}

/**
 * @param {string} letter
 * @param {number} at
 */
function unknownLetter(letter, at) {
  return fault(at, `“${clipped(visible(letter), 40)}” is not in the alphabet`);
}

/**
 * @param {number} at
 * @param {string} why
 */
function fault(at, why) {
  return new Error(`Event ${at + 1}: ${why}.`);
}

/** @param {string} letter */
function quoted(letter) {
  return visible(JSON.stringify(letter));
}

/**
 * In quotes if it could not be read back without.
 * @param {string} letter
 */
export function writeLetter(letter) {
  return /^[\s"]|\s$|\)/.test(letter) || visible(letter) !== letter ? quoted(letter) : letter;
}

/** @param {Word} word */
export function writeWord(word) {
  return word.map(({ delay, letter }) => `(${Fraction.of(delay)} ${writeLetter(letter)})`).join("") || "[]";
}

/**
 * A word for a request. A decimal goes as a number, since an adapter is asked an example as it was spelled.
 * @param {Word} word
 */
export function wireWord(word) {
  return word.map(({ delay, letter }) => ({
    delay: numeral(typeof delay === "string" ? delay : String(Fraction.of(delay))),
    letter,
  }));
}

/**
 * Each event's time since the start.
 * @param {Word} word
 */
export function timesOf(word) {
  let now = Fraction.ZERO;
  return word.map(({ delay }) => (now = now.plus(Fraction.of(delay))));
}
