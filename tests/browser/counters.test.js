// How a model with counters, and its runs, are shown.

import assert from "node:assert/strict";
import { button, eventually, field, lists, openPage, sessionUrl, shows, test } from "./support/browser.js";
import { showing } from "./support/showing.js";
import { startService } from "./support/service.js";
import { debouncing, readModel } from "./support/systems.js";

const example = (name) => readModel(`examples/models/counters/${name}.json`);

test("a counter is listed without a unit, and a burst up to its threshold takes one row", async (t) => {
  const page = await showing(t, example("aligned-window"));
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
  const page = await showing(t, example("sliding-log"));
  await shows(page.locator(".transitions footer"), "n counts up to 100 in the last 60000 ms.");
  await field(page, "Word").fill("(0 get)x30 (20000 get)(0 get)x99 (70000)");
  await lists(page.locator(".run .counter title"), ["n = 30", "n = 100", "n = 70", "n = 0"]);
  await button(page, "Suggest one").click();
  await eventually(async () =>
    assert.match(await field(page, "Word").inputValue(), /^\(\d+ get\)\(0 get\)×99 /),
  );
});

test("a counter goes on from the right value after omitted timeouts", async (t) => {
  const page = await showing(t, example("aligned-window"));
  await field(page, "Word").fill("(0 get)x9 (3600000000 get)(0 get)");
  await shows(page.locator(".trial tbody"), /timeout ×\d+ and \d+ more/);
  await lists(page.locator(".trial tbody tr:last-child .guard div"), ["x = 0", "n = 1"]);
});

test("a limiter's page plots what can pass, and plays the word of an answer", async (t) => {
  const page = await showing(t, example("fixed-window"));
  await page.getByRole("img", { name: /399 in 60,000 ms.*599 in 120,000 ms/ }).waitFor();
  await field(page, "Span").fill("0,5");
  await button(page, "Ask").click();
  await shows(page.locator(".questions .mistake"), "not a number");
  await field(page, "Span").fill("1,000");
  await button(page, "Ask").click();
  await shows(page.locator(".questions .reply"), "399 times. Proved.");
  await lists(page.locator(".run .counter title"), ["n = 1", "n = 200"]);
  await page.getByRole("radio", { name: "Shortest" }).check();
  await field(page, "First letter or output").selectOption("deny");
  await button(page, "Ask").click();
  await shows(page.locator(".questions .reply"), "1 ms. Proved.");
});

test("a well-known policy is described on top of the page, and times are given in the real unit", async (t) => {
  const service = await startService(t);
  const session = await service.finish({ ...(await debouncing(t, 3)), alphabet: ["call"], unit: "250ms" });
  const page = await openPage(t, sessionUrl(service, session));
  await lists(page.locator(".outcome > .policy:first-child"), [session.result.policy.replaceAll("`", "")]);
  assert.ok((await page.locator(".policy code").allTextContents()).includes("call"));
  await shows(page.locator(".phrase"), "units of 250ms");
  await page.getByRole("radio", { name: "Shortest" }).check();
  await field(page, "Second letter or output").selectOption("fire");
  await field(page, "First letter or output").selectOption("call");
  await button(page, "Ask").click();
  await shows(page.locator(".questions .reply"), /^750 ms\. Proved\./);
});
