// Makes the command of a worker process, which sets the clock before it imports any of the user's code.

import { spawn } from "node:child_process";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { finish, pathOf } from "./binary.js";

export const IN_WORKER = "IN_TICKLEARN_WORKER";
// In seconds. The search for counts sends words of 40,000 events, which take long on a busy machine.
export const WORD_TIMEOUT = 60;

/**
 * @param {string | URL} system
 * @param {string} unit
 * @returns {Promise<{command: string[], letters: string[]}>}
 */
export async function prepare(system, unit, name = "default") {
  if (process.env[IN_WORKER]) {
    throw new Error("the system's module calls ticklearn when it is imported; move that call into another file");
  }
  if (typeof system !== "string" && !(system instanceof URL)) {
    throw new TypeError("expected the path or URL of a module that exports the system, since another process runs it");
  }
  const adapter = fileURLToPath(new URL("adapter.js", import.meta.url));
  const args = [adapter, `--unit=${unit}`, resolve(pathOf(system)), name];
  const { stdout, said, code } = await finish(spawn(process.execPath, [...args, "--letters"]));
  if (code !== 0) throw new Error(`the system could not be started:\n${said}`);
  return { command: [process.execPath, ...args], letters: JSON.parse(stdout) };
}
