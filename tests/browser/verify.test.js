// Testing a system against a model, and showing how far tests have got.

import assert from "node:assert/strict";
import {
  button,
  eventually,
  field,
  lists,
  mistakeAt,
  openPage,
  sessionUrl,
  shows,
  status,
  test,
} from "./support/browser.js";
import { idleService, startService } from "./support/service.js";
import {
  byRule,
  debouncer,
  debouncerModel,
  debouncing,
  early,
  scripted,
  watchdog,
} from "./support/systems.js";

test("an uploaded model is verified, with its progress and then its coverage", async (t) => {
  const service = await startService(t);
  let asked = 0;
  const adapter = await scripted(t, byRule(debouncer(300)), ({ words }) => (asked += words.length) > 40);
  const page = await openPage(t, service.url);
  await page.getByRole("link", { name: "Verify a system" }).click();
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Choose a file").click(),
  ]);
  const buffer = Buffer.from(`\ufeff${JSON.stringify(debouncerModel(300))}\r\n`);
  await chooser.setFiles({ name: "debounce.json", mimeType: "application/json", buffer });
  await lists(page.locator("form .chip"), ["call", "flush"]);
  await field(page, "Adapter URL").fill(adapter.url);
  await button(page, "Start verifying").click();

  await shows(page.locator(".tests"), /The system has passed \d+ of [\d,]+ planned tests/);
  await shows(page.locator(".model h2"), "Given model");
  adapter.release();
  await shows(status(page), "Passed");
  const [{ result }] = (await service.get("/v1/sessions")).items;
  await shows(page.locator(".outcome"), result.coverage.summary.slice(1));
  await page.goto(service.url);
  await shows(page.locator(".sessions tbody tr"), /Verification.*Passed\s*matches the model/s);
});

test("a system that differs is shown the word, with the expected and the actual answer", async (t) => {
  const [service, system] = [await startService(t), await debouncing(t, 250)];
  const page = await openPage(t, `${service.url}/#/verify`);
  await field(page, "Model").fill(JSON.stringify(debouncerModel(300)));
  await field(page, "Adapter URL").fill(system.membership.url);
  await button(page, "Start verifying").click();

  await shows(page.locator(".failure h2"), "The system differs from the model");
  const [, expected, actual] = await page.locator(".word-line code").allTextContents();
  assert.match(expected, /^\(nothing\)\((nothing|"fire" after 300)\)$/);
  assert.equal(actual, '(nothing)("fire" after 250)');
  await shows(page.locator(".difference"), "the model puts out nothing, but the system puts out “fire”");
  await lists(page.locator(".failure .bad .timeout:not(.shared) .letter"), ["timeout / fire"]);
  assert.equal(await button(page, "Resume").count(), 0);

  await page.getByRole("link", { name: "Learn what the system does now" }).click();
  await button(page, "Start learning").click();
  await shows(page.locator(".transitions"), "after x = 250 ms / fire");
});

test("a difference that comes late is named, with the equal events before it counted", async (t) => {
  const hit = (from) => ({
    from: `${from}`,
    letter: "hit",
    output: "allow",
    to: `${Math.min(from + 1, 30)}`,
  });
  const states = Array.from({ length: 31 }, (_, count) => ({ name: `${count}` }));
  const transitions = states.map((_, from) => ({ ...hit(from), ...(from === 30 && { output: "deny" }) }));
  const verify = { observe: "outputs", unit: "s", alphabet: ["hit"], initial: "0", states, transitions };
  const allow29 = (word) => {
    let hits = 0;
    return word.map(({ letter }) => letter && (++hits > 29 ? "deny" : "allow"));
  };
  const [service, { url }] = [await startService(t), await scripted(t, byRule(allow29))];
  const page = await openPage(t, sessionUrl(service, await service.finish({ verify, membership: { url } })));

  await lists(page.locator(".word-line code"), ["(0 hit)×30", '("allow")×30', '("allow")×29 ("deny")']);
  await shows(page.locator(".difference"), "At event 30 (time 0 s), the model answers “hit” with “allow”");
  await lists(page.locator(".failure .bad .letter"), ["hit / allow ×29", "hit / deny"]);
  await field(page, "Word").fill("(0 hit)x31");
  await shows(page.locator("#verdict"), "31 outputs");
});

test("a learned model is verified against another system from its page", async (t) => {
  const service = await startService(t);
  const session = await service.finish(await watchdog(t));
  const other = await scripted(t, byRule(early));
  const page = await openPage(t, sessionUrl(service, session));
  await page.getByRole("link", { name: "Verify the system against this model" }).click();
  assert.deepEqual(
    JSON.parse(await field(page, "Model").inputValue()),
    await service.get(`/v1/sessions/${session.id}/model`),
  );
  await field(page, "Adapter URL").fill(other.url);
  await button(page, "Start verifying").click();
  await shows(
    page.locator(".difference"),
    /[Tt]he model (accepts|rejects) the (empty )?word, but the system/,
  );
});

test("a model in another tool's format is converted", async (t) => {
  const [service, system] = [await startService(t), await debouncing(t, 300)];
  const uppaal = await service.call("POST", "/v1/models/export", {
    model: debouncerModel(300),
    format: "uppaal",
  });
  const page = await openPage(t, `${service.url}/#/verify`);
  await field(page, "Model").fill(uppaal);
  await field(page, "Adapter URL").fill(system.membership.url);
  await button(page, "Start verifying").click();
  await shows(status(page), "Passed");
  await shows(page.locator(".transitions"), "after x = 300 ms / fire");
});

test("a mistake in a model is shown at its field, with its place", async (t) => {
  const [service, system] = [await startService(t), await debouncing(t, 300)];
  const page = await openPage(t, `${service.url}/#/verify`);
  const model = debouncerModel(300);
  model.transitions[2].to = "nowhere";
  await field(page, "Adapter URL").fill(system.membership.url);
  for (const [text, mistake] of [
    ["", "Paste a model"],
    ["<nta/>", /template/],
    ['{"alphabet": ', "not valid JSON"],
    ["{}", "has no alphabet"],
    [JSON.stringify(model), /At \/transitions\/2\/to: .*nowhere/],
  ]) {
    await field(page, "Model").fill(text);
    await button(page, "Start verifying").click();
    await shows(mistakeAt(page, "Model"), mistake);
  }
  await page
    .locator("[type=file]")
    .setInputFiles({ name: "big.json", mimeType: "text/plain", buffer: Buffer.alloc(2 ** 20 + 1) });
  await shows(page.locator("form"), "larger than 1 MiB");
  assert.deepEqual((await service.get("/v1/sessions")).items, []);
});

test("a session that learns shows how far its tests have got, also in the list", async (t) => {
  const service = await startService(t);
  let asked = 0;
  const adapter = await scripted(t, byRule(early), ({ words }) => (asked += words.length) > 500);
  const session = await service.create({
    alphabet: ["a", "b"],
    membership: { url: adapter.url },
    testing: { words: 2000 },
  });
  const page = await openPage(t, sessionUrl(service, session));
  await shows(page.locator(".tests"), /Hypothesis \d+ has passed [1-9]\d* of [\d,]+ planned tests/);
  assert.ok(await page.getByRole("progressbar").evaluate(({ position }) => position > 0 && position < 1));
  await page.goto(service.url);
  await shows(page.locator(".sessions .remark"), /\d+ of [\d,]+ tests/);
});

test("one of a file's several templates is chosen in the form", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  const process = (name) =>
    `process:${name}\nlocation:${name}:in${name}{initial:}\nedge:${name}:in${name}:in${name}:a\n`;
  const page = await openPage(t, `${service.url}/#/verify`);
  await field(page, "Model").fill(`system:s\nevent:a\n${process("Door")}${process("Lamp")}`);
  await field(page, "Adapter URL").fill(system.membership.url);
  await button(page, "Start verifying").click();
  await shows(mistakeAt(page, "Template"), "Door, Lamp");
  await field(page, "Template").fill("Lamp");
  await button(page, "Start verifying").click();
  await shows(page.locator(".transitions"), "inLamp");
});

test("a long word that the system judges otherwise is drawn to its end", async (t) => {
  const word = Array.from({ length: 260 }, (_, at) => ({ delay: 1, letter: at < 259 ? "a" : "b" }));
  const { url } = await scripted(t, (call) =>
    call.words ? byRule(() => true)(call) : { equivalent: false, counterexample: word },
  );
  const service = await startService(t);
  const session = await service.finish({ alphabet: ["a", "b"], membership: { url }, equivalence: { url } });
  const page = await openPage(t, sessionUrl(service, session), { viewport: { width: 390, height: 844 } });
  for (const part of [".failure", ".check"]) {
    const last = page.locator(`${part} .occurrence`, { hasText: "b at time 260" }).locator("rect");
    await eventually(async () => {
      const { x, width } = await last.boundingBox();
      assert.ok(x >= 0 && x + width <= 390, part);
    });
  }
});
