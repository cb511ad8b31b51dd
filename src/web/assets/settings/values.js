// Between what is typed into a field and the value in a request.

/** @import { Word } from "../common/types.js" */
/** @import { System } from "../common/words.js" */
import { Numeral, numeral, writeJson } from "../common/json.js";
import { visible } from "../common/text.js";
import { readWord, wireWord, writeWord } from "../common/words.js";

/**
 * @typedef {object} Kind
 * @property {(text: string, system: System) => unknown} read Takes text that is not blank, and throws on a mistake.
 * @property {(value: any) => string} write
 */

const LARGEST_READABLE_COUNT = 2 ** 32 - 1;
const LARGEST_SEED = 2n ** 64n - 1n;

/** @type {Kind} */
const plain = { read: (text) => text.trim(), write: String };

/** @satisfies {Record<string, Kind>} */
export const KINDS = {
  text: plain,
  url: { read: readUrl, write: String },
  secret: plain,
  count: { read: readCount, write: String },
  seed: { read: readSeed, write: String },
  seconds: { read: readNumber, write: String },
  flag: { read: (/** @type {string} */ text) => text === "true", write: String },
  model: { read: readModel, write: writeModel },
  letters: { read: readLetters, write: writeLetters },
  words: { read: readWords, write: (/** @type {Word[]} */ words) => words.map(writeWord).join("\n") },
  headers: { read: readHeaders, write: () => "" },
};

/** @param {string} text */
function readUrl(text) {
  if (/[?&=]\*{3}(&|$)|\*{3}@/.test(text.trim()))
    throw new Error("A part of this URL has been hidden as ***. Put the real value in its place.");
  return text.trim();
}

/**
 * Hides a URL's user, password and query values, also while it is half typed.
 * @param {string} url
 */
export function maskedUrl(url) {
  const parsed = URL.canParse(url) ? new URL(url) : null;
  const isAnonymous = parsed?.host && !parsed.username && !parsed.password;
  const masked = isAnonymous ? url : url.replace(/^(\s*\w+:\/\/)?.*@/, "$1***@");
  return masked.replace(/\?.*/, (query) => query.replace(/([?&](?:[^&=]*=)?)[^&]*/g, "$1***"));
}

/** @param {string} text */
export function readWhole(text) {
  const number = readNumber(text);
  if (/^\d+$/.test(number.text)) return BigInt(number.text);
  throw new Error("This must be a whole number, 0 or more.");
}

/**
 * No count may be as large as the cap. Capped, it is refused with its own range, and not by the server's parser.
 * @param {string} text
 */
function readCount(text) {
  return Math.min(Number(readWhole(text)), LARGEST_READABLE_COUNT);
}

/** @param {string} text */
function readSeed(text) {
  const seed = readWhole(text);
  if (seed <= LARGEST_SEED) return new Numeral(String(seed));
  throw new Error(`A seed is at most ${LARGEST_SEED}.`);
}

/** @param {string} text */
function readNumber(text) {
  const trimmed = text.trim();
  const number = numeral(/^[1-9]\d{0,2}([, _]\d{3})+$/.test(trimmed) ? trimmed.replace(/\D/g, "") : trimmed);
  if (!(number instanceof Numeral)) throw new Error("This is not a number.");
  if (!Number.isFinite(Number(number.text))) throw new Error("This number is too large.");
  return number;
}

/**
 * @param {string} text
 * @returns {string[]}
 */
export function readLetters(text) {
  if (!text.trim().startsWith("[")) {
    const letters = text.split(",").flatMap((letter) => letter.trim() || []);
    if (letters.every(isBare)) return letters;
  } else {
    try {
      const letters = JSON.parse(text);
      if (letters.every((/** @type {unknown} */ letter) => typeof letter === "string")) return letters;
    } catch {
      // The message below shows both forms.
    }
  }
  throw new Error(
    'Write the letters without brackets or quotes, as in a, b, or as a JSON list, as in ["a", "b"].',
  );
}

/**
 * Whether a letter cannot be a piece of a list in another notation, such as `{a` or `'a'`.
 * @param {string} letter
 */
function isBare(letter) {
  const [opened, closed] = [/[([{]/, /[)\]}]/].map((bracket) => letter.split(bracket).length);
  return opened === closed && !/^["'“‘[]/.test(letter);
}

/** @param {string[]} letters */
function writeLetters(letters) {
  const simple = letters.every(
    (letter) => isBare(letter) && !/,|^\s|\s$/.test(letter) && visible(letter) === letter,
  );
  return simple ? letters.join(", ") : visible(JSON.stringify(letters));
}

/**
 * @param {string} text
 * @param {System} system
 */
function readWords(text, system) {
  return readLines(text, (line) => wireWord(readWord(line, system)));
}

/**
 * The server checks the rest, and points at what is wrong.
 * @param {string} text
 * @returns {System & {whole_delays?: boolean}}
 */
export function readModel(text) {
  let model;
  try {
    model = JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not valid JSON. ${/** @type {Error} */ (error).message}`, { cause: error });
  }
  if (Array.isArray(model?.alphabet)) return model;
  throw new Error("This JSON is not a model, since it has no alphabet.");
}

/**
 * Each location and each transition gets a line of its own.
 * @param {Record<string, unknown>} model
 */
export function writeModel(model) {
  const members = Object.entries(model).map(([name, value]) => {
    const listed = Array.isArray(value) && typeof value[0] === "object";
    return `  "${name}": ${listed ? `[\n    ${value.map(writeJson).join(",\n    ")}\n  ]` : writeJson(value)}`;
  });
  return `{\n${members.join(",\n")}\n}`;
}

/** @param {string} text */
function readHeaders(text) {
  const headers = readLines(text, (line) => {
    const colon = line.indexOf(":");
    if (colon < 0) throw new Error("Write a header as its name, a colon and its value.");
    return [line.slice(0, colon).trim(), line.slice(colon + 1).trim()];
  });
  return Object.fromEntries(headers);
}

/**
 * @template T
 * @param {string} text
 * @param {(line: string) => T} read
 */
function readLines(text, read) {
  return text.split("\n").flatMap((line, at) => {
    try {
      return line.trim() ? [read(line)] : [];
    } catch (error) {
      throw new Error(`Line ${at + 1}. ${/** @type {Error} */ (error).message}`, { cause: error });
    }
  });
}

/**
 * @param {any} document
 * @param {string} pointer
 */
export function valueAt(document, pointer) {
  return pointer
    .split("/")
    .slice(1)
    .reduce((value, name) => value?.[name], document);
}

/**
 * @param {Record<string, any>} document
 * @param {string} pointer One or two levels deep.
 * @param {unknown} value
 */
export function setValue(document, pointer, value) {
  const [, outer, inner] = pointer.split("/");
  document[outer] = inner ? { ...document[outer], [inner]: value } : value;
}
