// Timed words as people type and read them: `(0.5 kick)×3 (1/3 tick)`. A delay alone, as in `(300)`, only lets time pass.

/** @import { Word } from "./types.js" */
import { Fraction } from "./fraction.js";
import { numeral, readJsonAsTyped } from "./json.js";
import { writeEvents } from "./repeats.js";
import { clipped, grouped, visible } from "./text.js";

/** @typedef {{delay: string, letter: string | null}[]} TypedWord Each delay is the text that was typed. */
/** @typedef {{alphabet: string[], observe?: string}} System Time can pass by itself only if it has outputs. */

const LONGEST_DELAY = 700;
const MOST_EVENTS = 200_000;
const BRACKET_END = /^\s*\)/;
const BARE_END = /^(?=[\s,]|$|[×x*]\s*\d)/;
const NO_LETTER = "a letter must follow the delay";

/**
 * Reads `(0.5 kick)(1 tick)`, `0.5 kick, 1 tick` or the API's JSON. A count repeats the event or the bracketed group
 * before it, as in `((0 get)(5 put))×10`. An error's message names the event at fault.
 * @param {string} text
 * @param {System} system
 * @returns {TypedWord}
 */
export function readWord(text, system) {
  let rest = text.trim();
  if (rest.startsWith("[")) return readJsonWord(rest, system);
  /** @type {TypedWord} */
  const word = [];
  /** @type {number[]} Where each group that is still open starts. */
  const groups = [];
  while (rest) {
    if (/^\(\s*\(/.test(rest)) {
      groups.push(word.length);
      rest = rest.slice(1).trimStart();
      continue;
    }
    const group = rest.startsWith(")") ? groups.pop() : undefined;
    const start = group ?? word.length;
    if (group === undefined) {
      const read = readEvent(rest, system, word.length);
      word.push(read.event);
      rest = read.rest;
    } else rest = rest.slice(1);
    const count = readCount(rest, word.length - 1);
    const repeated = word.slice(start);
    if (start + repeated.length * count.times > MOST_EVENTS)
      throw new Error(`A word has at most ${grouped(MOST_EVENTS)} events.`);
    for (let times = 1; times < count.times; times++) word.push(...repeated);
    rest = count.rest.replace(/^[\s,]+/, "");
  }
  if (groups.length > 0) throw fault(groups[groups.length - 1], "its brackets do not match");
  return word;
}

/**
 * @param {string} text
 * @param {System} system
 * @param {number} at
 */
function readEvent(text, system, at) {
  const [start, bracket, delay] = /** @type {RegExpExecArray} */ (/^(\(?)\s*([^\s),]*)\s*/.exec(text));
  // Read as it stands, `1,500 a` would be a wait of 1 and then an event after 500.
  if (delay && /^,\d/.test(text.slice(start.trimEnd().length)))
    throw fault(at, "a delay has no comma: write 1500 or 0.5, and put a space after a comma between events");
  checkDelay(delay, at);
  const { letter, rest } = readLetter(text.slice(start.length), bracket ? BRACKET_END : BARE_END, system, at);
  return { event: { delay, letter }, rest };
}

/**
 * The count that the text starts with, or else 1. Read as it stands, `×5,000` would end in a wait.
 * @param {string} text
 * @param {number} at
 */
function readCount(text, at) {
  if (!/^\s*[×x*]/.test(text)) return { times: 1, rest: text };
  const count = /^\s*[×x*]\s*(0*[1-9]\d*)(?=[\s()]|,(?!\d)|$)/.exec(text);
  if (!count) throw fault(at, "a count is a whole number from 1 up, without commas, as in ×1500");
  return { times: Number(count[1]), rest: text.slice(count[0].length) };
}

/**
 * A letter may hold spaces and brackets, so the alphabet decides where it ends.
 * @param {string} text
 * @param {RegExp} end
 * @param {System} system
 * @param {number} at
 */
function readLetter(text, end, { alphabet, observe }, at) {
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
  const waits = end.test(text);
  if ((waits || !typed) && observe !== "outputs") throw fault(at, NO_LETTER);
  if (waits) return { letter: null, rest: text.replace(end, "") };
  throw !typed || alphabet.includes(typed)
    ? fault(at, "its brackets do not match")
    : unknownLetter(typed, at);
}

/**
 * @param {string} text
 * @param {System} system
 */
function readJsonWord(text, { alphabet, observe }) {
  let events;
  try {
    events = /** @type {any[]} */ (readJsonAsTyped(text));
  } catch {
    throw new Error("This starts like JSON, but is not valid JSON.");
  }
  return events.map((event, at) => {
    const { delay, letter } = event ?? {};
    if (typeof delay !== "string" || (typeof letter !== "string" && letter !== null))
      throw fault(at, "it needs a delay and a letter");
    checkDelay(delay, at);
    if (letter === null && observe !== "outputs") throw fault(at, NO_LETTER);
    if (letter !== null && !alphabet.includes(letter)) throw unknownLetter(letter, at);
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
function writeLetter(letter) {
  return /^[\s"]|\s$|\)/.test(letter) || visible(letter) !== letter ? quoted(letter) : letter;
}

/** @param {Word} word */
export function writeWord(word) {
  return writeEvents(word.map(({ delay, letter }) => writeInput(String(Fraction.of(delay)), letter))) || "[]";
}

/**
 * @param {string} delay
 * @param {string | null} letter
 */
export function writeInput(delay, letter) {
  return letter === null ? `(${delay})` : `(${delay} ${writeLetter(letter)})`;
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
