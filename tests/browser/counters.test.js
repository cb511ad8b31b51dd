// How a model with counters, and its runs, are shown.

import assert from "node:assert/strict";
import { button, eventually, field, lists, openPage, sessionUrl, shows, test } from "./support/browser.js";
import { startService } from "./support/service.js";
import { debouncing, readModel } from "./support/systems.js";

/** The page of a session that never starts, with an example policy in place of its model. */
async function showing(t, name) {
  const model = readModel(`examples/models/counters/${name}.json`);
  const service = await startService(t, { flags: ["--max-running", "0"] });
  const verify = { ...model, counters: {}, transitions: [] };
  const session = await service.create({ verify, membership: (await debouncing(t, 1)).membership });
  const page = await openPage(t, service.url);
  await page.route(/\/model\?format=/, async (route) => {
    const format = new URL(route.request().url()).searchParams.get("format");
    await route.fulfill({ body: await service.call("POST", "/v1/models/export", { model, format }) });
  });
  await page.goto(sessionUrl(service, session));
  await page.locator(".automaton").waitFor();
  return page;
}

test("a counter is listed without a unit, and a burst up to its threshold takes one row", async (t) => {
  const page = await showing(t, "aligned-window");
  await lists(page.locator(".transitions td.guard"), ["n < 5000", "n ≥ 5000"]);
  await lists(page.locator(".transitions td.reset"), ["n += 1", "", "x := 0, n := 0"]);
  await field(page, "Word").fill("(0 get)x5001 (3600000 get)");
  await lists(page.locator(".trial td.letter"), [
    "get / allow ×5000",
    "get / deny",
    "timeout",
    "get / allow",
  ]);
  await shows(page.locator(".trial tbody"), "n = 0 … 4999");
  await lists(page.locator(".run .counter title"), ["n = 5000", "n = 1"]);
});

test("the units of a window lapse on the timeline, and a suggested word reaches the threshold", async (t) => {
  const page = await showing(t, "sliding-log");
  await shows(page.locator(".transitions footer"), "n counts up to 100 in the last 60000 ms.");
  await field(page, "Word").fill("(0 get)x30 (20000 get)(0 get)x99 (70000)");
  await lists(page.locator(".run .counter title"), ["n = 30", "n = 100", "n = 70", "n = 0"]);
  await button(page, "Suggest one").click();
  await eventually(async () =>
    assert.match(await field(page, "Word").inputValue(), /^\(\d+ get\)\(0 get\)×99 /),
  );
});

test("a limiter's page plots what can pass, and plays the word of an answer", async (t) => {
  const page = await showing(t, "fixed-window");
  await page.getByRole("img", { name: /399 in 60,000 ms.*599 in 120,000 ms/ }).waitFor();
  await field(page, "Span").fill("1000");
  await button(page, "Ask").click();
  await shows(page.locator(".questions .reply"), "399 times Proved.");
  await lists(page.locator(".run .counter title"), ["n = 1", "n = 200"]);
  await page.getByText("Shortest").click();
  await field(page, "First letter or output").selectOption("deny");
  await button(page, "Ask").click();
  await shows(page.locator(".questions .reply"), "1 ms Proved.");
});
