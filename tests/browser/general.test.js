// Sessions of the general class: outputs, timeouts, units and several clocks.

import assert from "node:assert/strict";
import {
  button,
  eventually,
  field,
  lists,
  openPage,
  sessionUrl,
  shows,
  status,
  test,
} from "./support/browser.js";
import { showing } from "./support/showing.js";
import { startService } from "./support/service.js";
import { debouncerModel, debouncing, modelSystem, readModel } from "./support/systems.js";

test("a system with outputs is learned from the form, and reads as an engineer would draw it", async (t) => {
  const [service, system] = [await startService(t), await debouncing(t, 300)];
  const page = await openPage(t, `${service.url}/#/new`);
  for (const group of await page.locator("summary").all()) await group.click();
  await field(page, "K").fill("5");
  assert.equal(await field(page, "Whole delays").isVisible(), false);
  await page.getByRole("radio", { name: "It has outputs" }).check();
  assert.equal(await field(page, "K").isVisible(), false);
  await field(page, "Time unit").fill("ms");
  await field(page, "Whole delays").selectOption("Yes, whole units only");
  await field(page, "Alphabet").fill("call, flush");
  await field(page, "Adapter URL").fill(system.membership.url);
  await field(page, "Most clocks").fill("2");
  await field(page, "Examples").fill("0 call, 1000");
  await button(page, "Start learning").click();

  await shows(page.locator(".model h2"), /Learned model\s+2 locations, 4 transitions/);
  const [session] = (await service.get("/v1/sessions")).items;
  assert.deepEqual(
    [session.observe, session.whole_delays, session.limits.clocks, session.examples[0][1].letter],
    ["outputs", true, 2, null],
  );
  await shows(page.locator(".outcome"), session.result.coverage.summary.slice(1));
  await shows(page.locator(".figures"), /and 1 clock.*300\s+ms/s);
  assert.deepEqual((await page.locator(".transitions td.letter").allTextContents()).sort(), [
    "after x = 300 ms / fire",
    "call",
    "call",
    "flush / fire",
  ]);
  await lists(page.locator(".legend li"), ["output", "timeout", "reset"]);

  await page.getByRole("link", { name: "Duplicate" }).click();
  await button(page, "Start learning").click();
  await shows(status(page), "Converged");
  const [copy] = (await service.get("/v1/sessions")).items;
  assert.notEqual(copy.id, session.id);
  for (const setting of ["class", "observe", "unit", "whole_delays", "limits", "testing", "examples"])
    assert.deepEqual(copy[setting], session[setting]);
});

test("a counterexample with outputs shows the hypothesis beside the learned model", async (t) => {
  const service = await startService(t);
  const system = await modelSystem(t, "examples/models/general/breaker.json");
  const session = await service.finish({ ...system, observe: "outputs" });
  const [{ counterexample }] = (await service.get(`/v1/sessions/${session.id}/rounds`)).items;
  const page = await openPage(t, `${sessionUrl(service, session)}?round=1`);
  await shows(
    page.locator(".check"),
    / event \d+ \(time .* the hypothesis \(above\) .* but the learned model \(below\)/,
  );
  await eventually(async () => {
    for (const lane of ["bad", "good"])
      assert.equal(await page.locator(`.check .${lane} :is(.event, .wait)`).count(), counterexample.length);
  });
  await button(page, "Show its run").click();
  await shows(page.locator(".verdict"), "from hypothesis 1");
});

test("a tried word shows its timeouts, outputs and ignored events, and time can just pass", async (t) => {
  const page = await showing(t, debouncerModel(300));
  await field(page, "Word").fill("5 flush, 0 call, 100 call");
  await shows(page.locator(".verdict"), "No output");
  await shows(page.locator(".trial tbody tr").nth(1), "ignored");
  await button(page, "+ let time pass").click();
  await page.keyboard.type("1000");
  await shows(page.locator(".verdict"), "1 output");
  await lists(page.locator(".trial td.letter"), ["flush", "call", "call", "timeout / fire", "wait"]);
  await lists(
    page.locator(".trial td.guard"),
    [0, 5, 5, 100, 300, 1000].map((value) => `x = ${value}`),
  );
  await lists(
    page.locator(".run .time"),
    [5, 5, 105, 405, 1105].map((time) => `at ${time} ms`),
  );
  await lists(page.locator(".automaton .visited[data-transition] .timeout"), ["after x = 300 ms"]);

  await field(page, "Word").fill("(0.5 call)");
  await shows(page.locator(".verdict .mistake"), /whole/);
  await button(page, "Suggest one").click();
  await shows(page.locator(".verdict"), /\d output/);
});

test("several clocks and a constant of a billion are listed and drawn", async (t) => {
  const page = await showing(t, {
    ...{ observe: "outputs", unit: "s", alphabet: ["use"], clocks: ["idle", "age"], initial: "in" },
    states: [{ name: "in" }, { name: "out" }],
    transitions: [
      {
        from: "in",
        letter: "use",
        guard: { idle: "[2,inf)", age: "(0,9)" },
        reset: ["idle"],
        output: "ok",
        to: "in",
      },
      { from: "in", timeout: { age: 1e9 }, reset: ["idle", "age"], to: "out" },
      { from: "out", letter: "use", to: "out" },
    ],
  });
  await lists(page.locator(".transitions td.letter"), ["use / ok", "after age = 1000000000 s (silent)"]);
  await lists(page.locator(".transitions td.guard"), ["idle ≥ 2 s ∧ 0 < age < 9 s"]);
  await lists(page.locator(".transitions td.reset"), ["idle := 0", "idle := 0, age := 0"]);
  await field(page, "Word").fill("(2.5 use)(1e9)");
  await lists(page.locator(".run .time"), ["at 2.5 s", "at 1000000000 s", "at 1000000002.5 s"]);
  await lists(page.locator(".run .clock title"), [
    ...["idle = 2.5 s", "idle = 999999997.5 s", "idle = 2.5 s"],
    ...["age = 1000000000 s", "age = 2.5 s"],
  ]);
});

test("a run goes on past a wait with many timeouts, which are folded", async (t) => {
  const model = readModel("examples/models/general/fixed-window.json");
  const page = await showing(t, model);
  const requests = ["request / ok", "request / ok", "request / ok", "request / deny"];
  for (const [wait, timeouts, clock] of [
    [600, "timeout ×10", 0],
    [6007, "timeout ×10 and 90 more", 7],
  ]) {
    await field(page, "Word").fill(`(0 request)(${wait} request)(0 request)(0 request)(0 request)`);
    await lists(page.locator(".trial td.letter"), ["request / ok", timeouts, ...requests]);
    await lists(page.locator(".run .letter"), ["request / ok", timeouts, ...requests]);
    await shows(page.locator(".trial td.guard").last(), `x = ${clock}`);
    const marked = await page
      .locator(".automaton .visited[data-transition]")
      .evaluateAll((labels) => labels.map((label) => Number(label.dataset.transition)));
    assert.deepEqual(marked.sort(), [0, 1, 2, 3, 4, 6]);
    const ramps = await page.locator(".run .clock title").allTextContents();
    assert.deepEqual([...new Set(ramps)], clock ? ["x = 60", "x = 7"] : ["x = 60"]);
  }
});

test("a timeout that follows omitted ones is listed, as is the event after thousands", async (t) => {
  const page = await showing(t, {
    ...{ observe: "outputs", alphabet: ["ask"], clocks: ["beat", "age"], initial: "young" },
    states: [{ name: "young" }, { name: "old" }],
    transitions: [
      { from: "young", timeout: { beat: 10 }, reset: ["beat"], to: "young" },
      { from: "young", timeout: { age: 5005 }, output: "expire", to: "old" },
      { from: "old", timeout: { beat: 10 }, reset: ["beat"], output: "ping", to: "old" },
      { from: "old", letter: "ask", output: "gone", to: "old" },
    ],
  });
  await field(page, "Word").fill("(20003 ask)");
  const rows = page.locator(".trial tbody tr");
  await shows(rows.last(), /^20003\s+ask \/ gone\s+beat = 3\s+age = 20003/);
  await shows(rows.filter({ hasText: "expire" }), /^5005\s+timeout \/ expire\s+beat = 5\s+age = 5005/);
  assert.ok((await rows.count()) < 10);
});
