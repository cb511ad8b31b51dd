// Ends the worker when a word cannot be run.

import { writeSync } from "node:fs";
import { inspect } from "node:util";

/**
 * Exits at once, because an exception could be caught by the system and end up in the model.
 * @param {string} message
 * @param {unknown} [cause]
 * @returns {never}
 */
export function fail(message, cause) {
  // The session's error quotes the last line.
  const summary = cause instanceof Error ? String(cause).split("\n")[0] : inspect(cause, { breakLength: Infinity });
  writeSync(2, cause === undefined ? `${message}\n` : `${inspect(cause)}\n${message}: ${summary}\n`);
  process.exit(1);
}
