#!/usr/bin/env node
// Runs words on a class under a virtual clock, and speaks ticklearn's line protocol.

import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { IN_WORKER } from "./program.js";
import { installClock, restart } from "./worker/clock.js";
import { fail } from "./worker/faults.js";
import { inputLines } from "./worker/lines.js";
import { Run } from "./worker/run.js";

function readArguments() {
  const usage = "usage: ticklearn-adapter [--unit ms] [--letters] FILE [EXPORT]";
  try {
    const { values, positionals } = parseArgs({
      options: { unit: { type: "string", default: "ms" }, letters: { type: "boolean" } },
      allowPositionals: true,
    });
    const [file, name = "default", ...rest] = positionals;
    return file && rest.length === 0 ? { ...values, file, name } : fail(usage);
  } catch (error) {
    return fail(`${error}\n${usage}`);
  }
}

/** @param {string} unit */
function milliseconds(unit) {
  const match = /^([1-9]\d*)? ?(ms|s)$/.exec(unit);
  if (!match) fail(`the unit must be ms, s, or a multiple such as 100ms, but it is ${JSON.stringify(unit)}`);
  return Number(match[1] ?? 1) * (match[2] === "ms" ? 1 : 1000);
}

const { file, name, letters, unit: unitName } = readArguments();
const unit = milliseconds(unitName);
process.env[IN_WORKER] = "1";

// The system must not print among the answers.
const write = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);
/** @param {unknown} answer */
const print = (answer) => new Promise((written) => write(`${JSON.stringify(answer)}\n`, written));

process.on("uncaughtException", (error) => fail("the system threw outside a call of a method", error));
process.on("beforeExit", () => fail("the system waits while it is imported or made, when no time passes"));

const clock = installClock();
restart(clock);
if (!existsSync(file)) fail(`there is no file ${file}`);
const exported = await import(pathToFileURL(file).href).catch((error) => fail(`${file} could not be loaded`, error));
const factory = exported[name];
if (typeof factory !== "function") fail(`${file} exports no class or function as ${JSON.stringify(name)}`);
if (clock.countTimers() > 0) {
  fail("a timer was started on import, so all words would share it; start it in the factory");
}

if (letters) {
  await print((await Run.start(factory, clock, unit)).letters);
} else {
  for (const line of inputLines()) {
    const run = await Run.start(factory, clock, unit);
    const answer = [];
    for (const { delay, letter } of JSON.parse(line)) answer.push(await run.step(delay, letter));
    await print(answer);
  }
}
process.exit(0);
