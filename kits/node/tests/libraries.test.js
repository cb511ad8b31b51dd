// Real libraries, each learned and verified from a file in `libraries`.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { learn, verify } from "ticklearn";

for (const [library, file, description] of [
  ["lodash", "debounce.js", /^Debounce: `fire` comes 300 ms after the last `call`. `cancel` drops .* `flush` gives/],
  ["rate-limiter-flexible", "limiter.js", /^Fixed window: 100 `get` in 60 s, opened by the first request/],
]) {
  test(library, async () => {
    const system = new URL(`libraries/${file}`, import.meta.url);
    // A user's test adds three lines to these: two imports and the call.
    assert.ok((await readFile(system, "utf8")).split("\n").filter(Boolean).length <= 7);
    const model = await learn(system);
    assert.match(await model.description(), description);
    await verify(system, model);
  });
}
