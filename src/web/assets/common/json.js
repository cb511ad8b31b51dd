// JSON whose numbers never pass through a float.

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** A number that is written exactly as it was typed. */
export class Numeral {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }
}

/**
 * Text that is no JSON number, such as `1/3`, stays a string.
 * @param {string} text
 */
export function numeral(text) {
  return NUMBER.test(text) ? new Numeral(text) : text;
}

/**
 * @param {unknown} value
 * @returns {string}
 */
export function writeJson(value) {
  if (value instanceof Numeral) return value.text;
  if (Array.isArray(value)) return `[${value.map(writeJson).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `{${members(value).join(", ")}}`;
}

/**
 * An object with one member a line.
 * @param {object} value
 */
export function writeJsonLines(value) {
  return `{\n  ${members(value).join(",\n  ")}\n}`;
}

/** @param {object} value */
function members(value) {
  const present = Object.entries(value).filter(([, member]) => member !== undefined);
  return present.map(([name, member]) => `${JSON.stringify(name)}: ${writeJson(member)}`);
}

/**
 * Reads every number as a string of its text.
 * @param {string} text
 * @returns {unknown}
 */
export function readJsonAsTyped(text) {
  const tokens = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  return JSON.parse(text.replace(tokens, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/**
 * A seed is the one number in a reply that a float may not hold; a long one is read as a string.
 * @param {string} text
 * @returns {any}
 */
export function readReply(text) {
  return JSON.parse(text.replace(/"seed":(\d{16,})/g, '"seed":"$1"'));
}
