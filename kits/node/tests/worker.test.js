// The worker, asked through the line protocol.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const files = [new URL("adapter.js", import.meta.resolve("ticklearn")), new URL("systems.js", import.meta.url)];

function work(name, ...words) {
  const input = words
    .map((word) => JSON.stringify(word.map(([delay, letter = null]) => ({ delay, letter }))))
    .join("\n");
  return spawnSync(process.execPath, [...files.map((file) => fileURLToPath(file)), name], { input, encoding: "utf8" });
}

function answers(name, ...words) {
  const { status, stdout, stderr } = work(name, ...words);
  assert.equal(status, 0, stderr);
  return JSON.parse(`[${stdout.trim().split("\n")}]`);
}

const done = (...moments) => ({ timeouts: moments.map((after) => ({ after, output: "done" })), output: null });

test("all clocks move together from a start that is not zero", () => {
  const word = [[1234, "elapsed"]];
  assert.deepEqual(answers("clocks", word, word), [["1234"], ["1234"]]);
});

for (const letter of ["timer", "promise", "abort", "chain"]) {
  test(`the wait "${letter}" ends on time, and does not outlive its word`, () => {
    const found = answers("waits", [[7, letter], [299], [1], [9000]], [[0, letter]], [[1000]]);
    assert.deepEqual(found, [[null, null, done(1), null], [null], [null]]);
  });
}

test("the outputs of one event are joined, and timeouts are not", () => {
  const found = answers("waits", [[0, "several"], [0, "promise"], [0, "promise"], [1000]]);
  assert.deepEqual(found, [["first + 2", null, null, done(300, 300)]]);
});

for (const [name, event, cause] of [
  ["faults", [0, "object"], /says nothing about its value/],
  ["faults", [0, "background"], /SyntaxError/],
  ["faults", [0, "file"], /real input or output/],
  ["default", [0, "other"], /no method "other"/],
  ["default", [0.5, "take"], /only whole delays/],
  ["withoutMethods", [0], /no public methods/],
  ["neverMade", [0], /waits while it is imported or made/],
  ["missing", [0], /exports no class or function as "missing"/],
]) {
  test(`a fault is no answer: ${cause.source}`, () => {
    const { status, stdout, stderr } = work(name, [event]);
    assert.deepEqual([status, stdout], [1, ""]);
    assert.match(stderr.trim().split("\n").at(-1), cause);
  });
}
