// The list of sessions, and the form that starts one.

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
import { startService } from "./support/service.js";
import { byRule, early, relayTo, scripted, watchdog } from "./support/systems.js";

/** Its sessions stay queued, and call nothing. */
const idleService = (t) => startService(t, { flags: ["--max-running", "0"] });

test("the list follows the server, keeps the focus, and is filtered", async (t) => {
  const service = await startService(t);
  const system = await watchdog(t);
  const adapter = await scripted(t, relayTo(system), () => true);
  const page = await openPage(t, service.url);
  const names = page.locator(".sessions a");
  await page.locator(".welcome").waitFor();

  await service.create({ ...system, name: "Door", membership: { url: adapter.url } });
  await shows(page.getByRole("row", { name: "Door" }), "Running");
  await names.focus();
  await service.finish({ ...system, name: "pump", limits: { queries: 1 } });
  adapter.release();
  await lists(names, ["pump", "Door"]);
  await shows(page.getByRole("row", { name: "Door" }), /Converged\s*confirmed/);
  await shows(page.getByRole("row", { name: "pump" }), /Failed\s*limit reached/);
  await lists(page.locator("a:focus"), ["Door"]);

  await page.getByRole("radio", { name: "Failed" }).check();
  await lists(names, ["pump"]);
  await field(page, "Filter by name").fill("doo");
  await shows(page.locator("main"), "No session matches");
  await page.getByRole("radio", { name: "All" }).check();
  await lists(names, ["Door"]);
  await names.click();
  await shows(status(page), "Converged");
  await page.goBack();
  await lists(names, ["Door"]);
  assert.equal(await field(page, "Filter by name").inputValue(), "doo");
});

test("a long list has pages", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  for (let number = 1; number <= 27; number++) await service.create({ ...system, name: `n${number}` });
  const page = await openPage(t, service.url);
  await button(page, "Older").click();
  await lists(page.locator(".sessions a"), ["n2", "n1"]);
  await button(page, "Newer").click();
  await shows(page.locator(".sessions a").first(), "n27");
});

test("the form shows each mistake at its field, and keeps what was typed", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  const page = await openPage(t, `${service.url}/#/new`);
  const mistakeAt = (name) => page.locator(".field", { has: field(page, name) }).locator(".mistake");
  await button(page, "Start learning").click();
  await shows(mistakeAt("Alphabet"), "at least one letter");
  await shows(mistakeAt("Adapter URL"), "Give the address");

  await field(page, "Alphabet").fill("a, b, a");
  await field(page, "Adapter URL").fill(system.membership.url);
  const calls = page.locator("summary", { hasText: "Calls" });
  await calls.click();
  await eventually(async () =>
    assert.equal(await field(page, "Words per call").getAttribute("placeholder"), "256"),
  );
  await field(page, "Votes").fill("many");
  await button(page, "Start learning").click();
  await shows(mistakeAt("Votes"), "not a number");
  await field(page, "Votes").fill("500");
  await calls.click();
  await button(page, "Start learning").click();
  await shows(mistakeAt("Votes"), "from 1 to 99");
  assert.ok(await field(page, "Votes").isVisible());
  await shows(mistakeAt("Alphabet"), /\w/);
  assert.equal(await page.locator(":focus").inputValue(), "a, b, a");
  assert.deepEqual((await service.get("/v1/sessions")).items, []);
});

test("delays and a long seed reach the server as they were typed, and are copied so", async (t) => {
  const service = await startService(t);
  const rule = (word) => early(word.map(({ delay }) => ({ delay: delay === "1/3" ? 1 / 3 : delay })));
  const adapter = await scripted(t, byRule(rule));
  const page = await openPage(t, `${service.url}/#/new`);
  await field(page, "Alphabet").fill('["a", "b, c"]');
  await field(page, "Adapter URL").fill(adapter.url);
  for (const group of await page.locator("summary").all()) await group.click();
  await field(page, "Seed").fill("18446744073709551615");
  await field(page, "Examples").fill("(0.1 a)(1/3 b, c)\n\n(0.30000000000000000001 a)");
  await field(page, "Tests per round").fill("200");
  await field(page, "Headers").fill("X-Token: a:b");
  assert.doesNotMatch(await page.locator(".help").last().innerText(), /a:b/);
  await button(page, "Start learning").click();
  await shows(status(page), "Converged");

  const asked = adapter.calls.map(({ raw }) => raw).join();
  for (const delay of ["0.1", '"1/3"', "0.30000000000000000001"])
    assert.ok(asked.includes(`"delay":${delay},`), delay);
  assert.equal(adapter.calls[0].headers["x-token"], "a:b");
  await shows(page.locator(".details"), "seed 18446744073709551615");

  await page.getByRole("link", { name: "Duplicate" }).click();
  await eventually(async () => assert.equal(await field(page, "Alphabet").inputValue(), '["a","b, c"]'));
  await field(page, "Name").fill("copy");
  await button(page, "Start learning").click();
  await shows(page.locator(".title"), "copy");
  const [copy, original] = (await service.get("/v1/sessions")).items;
  for (const setting of ["alphabet", "examples", "membership", "testing", "limits"])
    assert.deepEqual(copy[setting], original[setting]);
  await shows(page.locator(".details"), "seed 18446744073709551615");
});

test("sending the form again after a lost reply starts no second session", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  const page = await openPage(t, `${service.url}/#/new`);
  await page.route("**/v1/sessions", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await field(page, "Alphabet").fill("kick");
  await field(page, "Adapter URL").fill(system.membership.url);
  await button(page, "Start learning").click();
  await shows(page.getByRole("alert"), "The server cannot be reached");
  await button(page, "Start learning").click();
  await shows(status(page), "Queued");
  const { items } = await service.get("/v1/sessions");
  assert.deepEqual(
    items.map((session) => sessionUrl(service, session)),
    [page.url()],
  );
});
