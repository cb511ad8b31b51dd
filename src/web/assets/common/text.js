// Numbers, times and names, as people read them.

const GROUPED = new Intl.NumberFormat("en");
const SHORT = new Intl.NumberFormat("en", { notation: "compact" });
/** Characters that would be invisible, break a line or reorder their neighbours. */
const HIDDEN = /[\p{Cc}\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;

/** @param {number} value */
export const grouped = (value) => GROUPED.format(value);

/** @param {number} value */
export const abbreviated = (value) => SHORT.format(value);

/**
 * @param {number} count
 * @param {string} one
 * @param {string} [many]
 */
export function counted(count, one, many = `${one}s`) {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const [large, small, names] =
    whole < 3600
      ? [60, 1, ["min", "s"]]
      : whole < 86400
        ? [3600, 60, ["h", "min"]]
        : [86400, 3600, ["d", "h"]];
  const rest = Math.floor((whole % large) / small);
  return `${grouped(Math.floor(whole / large))} ${names[0]}${rest ? ` ${rest} ${names[1]}` : ""}`;
}

/** @param {string} time In RFC 3339. */
export function dateAndTime(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
}

/** @param {string} time In RFC 3339. */
export function ago(time) {
  const minutes = Math.floor((Date.now() - Date.parse(time)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 24 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(time).toLocaleDateString(undefined, { dateStyle: "medium" });
}

/**
 * A name on one line, with hidden characters spelled as in JSON, and a sign for a space at either end.
 * @param {string} name
 */
export function visible(name) {
  return name.replace(/^ | $/g, "␣").replace(HIDDEN, (character) => {
    const escaped = JSON.stringify(character).slice(1, -1);
    return escaped === character ? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}` : escaped;
  });
}

/**
 * @param {string} text
 * @param {number} most Characters.
 */
export function clipped(text, most) {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

/**
 * The API's messages start in lower case and have no full stop.
 * @param {string} message
 */
export function sentence(message) {
  const capital = message.replace(/^[a-z](?=[a-z]*[ ,'])/, (letter) => letter.toUpperCase());
  return /[.!?…]$|\n/.test(capital) ? capital : `${capital}.`;
}

/**
 * One argument of a POSIX shell command.
 * @param {string} text
 */
export function shellQuoted(text) {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
