// Serves a class as an HTTP adapter.

/** @import * as api from "./api.js" */
import { once } from "node:events";
import { createInterface } from "node:readline";
import { flags, start } from "./binary.js";
import { prepare, WORD_TIMEOUT } from "./program.js";

/** @type {typeof api.serve} */
export const serve = async (system, options = {}) => {
  const { unit = "ms", secret = process.env.TICKLEARN_SECRET, export: name, ...rest } = options;
  if (!secret) throw new Error("serve needs a secret to check signatures with; pass one, or set TICKLEARN_SECRET");
  const { command, letters } = await prepare(system, unit, name);
  // Others can read a command line.
  const env = { ...process.env, TICKLEARN_SECRET: secret };
  const child = await start(
    ["adapter", "--outputs", ...flags({ wordTimeout: WORD_TIMEOUT, ...rest }), "--", ...command],
    env,
  );
  const stop = () => child.kill();
  process.once("exit", stop);
  const ended = once(child, "close").then(() => process.off("exit", stop));
  let said = "";
  const collect = (/** @type {string} */ text) => (said += text);
  child.stderr.setEncoding("utf8").on("data", collect);
  const { value: line } = await createInterface({ input: child.stdout })[Symbol.asyncIterator]().next();
  if (line === undefined) {
    await ended;
    throw new Error(`the adapter could not start: ${said.trim()}`);
  }
  process.stderr.write(said);
  child.stderr.off("data", collect).pipe(process.stderr);
  const close = async () => {
    stop();
    await ended;
  };
  return { url: line.split(" ").at(-1), letters, close };
};
