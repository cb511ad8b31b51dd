// Reads standard input without the event loop, so that any pending input or output is the system's own.

import { readSync } from "node:fs";

/** @returns {Generator<string>} */
export function* inputLines() {
  const buffer = Buffer.alloc(1 << 16);
  const decoder = new TextDecoder();
  let rest = "";
  for (let length; (length = readSync(0, buffer)) > 0;) {
    const [first, ...others] = decoder.decode(buffer.subarray(0, length), { stream: true }).split("\n");
    const lines = [rest + first, ...others];
    rest = lines.pop() ?? "";
    yield* lines;
  }
  if (rest) yield rest;
}
