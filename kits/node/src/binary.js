// Finds the ticklearn binary and runs it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export class TimingError extends Error {
  name = "TimingError";
}

/**
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} env
 */
export async function start(args, env) {
  const packaged = fileURLToPath(new URL("../bin/ticklearn", import.meta.url));
  const chosen = process.env.TICKLEARN_BINARY;
  const child = spawn(chosen || (existsSync(packaged) ? packaged : "ticklearn"), args, { env });
  try {
    await once(child, "spawn");
  } catch (cause) {
    const message = chosen
      ? `TICKLEARN_BINARY is ${JSON.stringify(chosen)}, which is not an executable file`
      : "the ticklearn binary is not in this package or on PATH; install it, or set TICKLEARN_BINARY";
    throw new Error(message, { cause });
  }
  return child;
}

/**
 * Gives a process its input, and waits for its end.
 * @param {import("node:child_process").ChildProcessWithoutNullStreams} child
 */
export async function finish(child, input = "") {
  // A process that ends before it has read its input says why on standard error.
  child.stdin.on("error", () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { stdout, said: stderr.trim(), code };
}

/**
 * Returns what the binary printed.
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} defaults Variables that the environment may override.
 */
export async function run(args, input = "", defaults = {}) {
  const { stdout, said, code } = await finish(await start(args, { ...defaults, ...process.env }), input);
  if (code === 1) throw new TimingError((stdout + said).trim());
  if (code !== 0) throw new Error(said || `ticklearn ended with the code ${code}`);
  if (said) process.emitWarning(said);
  return stdout;
}

/**
 * Turns `{maxSeconds: 5}` into `--max-seconds=5`. A list repeats its flag.
 * @param {object} options
 */
export function flags(options) {
  return Object.entries(options).flatMap(([name, value]) => {
    const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    return [value ?? []].flat().map((item) => `--${flag}=${item}`);
  });
}

/** @param {string | URL} file */
export function pathOf(file) {
  return file instanceof URL || file.startsWith("file:") ? fileURLToPath(file) : file;
}
