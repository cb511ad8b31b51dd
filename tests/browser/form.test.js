// The form that starts a session.

import assert from "node:assert/strict";
import {
  button,
  eventually,
  field,
  holds,
  mistakeAt,
  openPage,
  sessionUrl,
  shows,
  signIn,
  status,
  test,
  unfoldGroups,
} from "./support/browser.js";
import { idleService, startService } from "./support/service.js";
import { byRule, debouncerModel, debouncing, early, scripted, watchdog } from "./support/systems.js";

test("the form shows each mistake at its field, and keeps what was typed", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  const page = await openPage(t, `${service.url}/#/new`);
  await button(page, "Start learning").click();
  await shows(mistakeAt(page, "Alphabet"), "at least one letter");
  await shows(mistakeAt(page, "Adapter URL"), "Give the address");

  await field(page, "Alphabet").fill("a, b, a");
  await field(page, "Adapter URL").fill(system.membership.url);
  const calls = page.locator("summary", { hasText: "Calls" });
  await calls.click();
  await eventually(async () =>
    assert.equal(await field(page, "Words per call").getAttribute("placeholder"), "256"),
  );
  await field(page, "Votes").fill("many");
  await button(page, "Start learning").click();
  await shows(mistakeAt(page, "Votes"), "not a number");
  await field(page, "Votes").fill("500");
  await calls.click();
  await button(page, "Start learning").click();
  await shows(mistakeAt(page, "Votes"), "from 1 to 99");
  assert.ok(await field(page, "Votes").isVisible());
  await shows(mistakeAt(page, "Alphabet"), /\w/);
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

test("all of a form's mistakes come at once, and in plain words", async (t) => {
  const service = await idleService(t);
  const page = await openPage(t, `${service.url}/#/new`);
  const expected = {
    Alphabet: ["[type, blur]", "without brackets or quotes"],
    "Adapter URL": ["ftp://127.0.0.1/", /http/],
    K: ["99999999999", "from 0 to 100000"],
    Seed: ["18446744073709551616", "A seed is at most"],
    Votes: ["500", "from 1 to 99"],
    "Most queries": ["9".repeat(30), "from 1 to 1000000000"],
    "Most seconds": ["1e999", "too large"],
    "Signing secret": ["no base64!", "whsec_"],
  };
  await unfoldGroups(page);
  for (const [name, [text]] of Object.entries(expected)) await field(page, name).fill(text);
  await button(page, "Start learning").click();
  for (const [name, [, mistake]] of Object.entries(expected)) await shows(mistakeAt(page, name), mistake);
  assert.equal(await page.locator("[aria-invalid]").count(), Object.keys(expected).length);

  await page.goto(`${service.url}/#/verify`);
  await field(page, "Model").fill(JSON.stringify({ ...debouncerModel(300), initial: "nowhere" }));
  await field(page, "Adapter URL").fill((await debouncing(t, 300)).membership.url);
  await unfoldGroups(page);
  await field(page, "Votes").fill("500");
  await button(page, "Start verifying").click();
  await shows(mistakeAt(page, "Model"), "nowhere");
  await shows(mistakeAt(page, "Votes"), "from 1 to 99");

  // The server would take all but the seed, and still starts nothing.
  await field(page, "Model").fill(JSON.stringify(debouncerModel(300)));
  await field(page, "Votes").fill("3");
  await field(page, "Seed").fill("any");
  await button(page, "Start verifying").click();
  await shows(mistakeAt(page, "Seed"), "not a number");
  assert.deepEqual((await service.get("/v1/sessions")).items, []);
});

test("what was typed outlasts a reload, Back and a refused key, but no secret is stored", async (t) => {
  const [service, system] = [await idleService(t, { key: "sesame" }), await debouncing(t, 300)];
  const page = await openPage(t, `${service.url}/#/new`);
  await signIn(page, "sesame");
  await page.getByRole("radio", { name: "It has outputs" }).check();
  const typed = { Name: "draft", Alphabet: "call, flush", "Adapter URL": system.membership.url, Votes: "3" };
  const secrets = {
    Headers: "X-Token: hush",
    "Signing secret": "whsec_hush",
    "Notify URL": `${system.membership.url.replace("//", "//me:hush@")}/?token=hush`,
  };
  await unfoldGroups(page);
  for (const [name, text] of Object.entries({ ...typed, ...secrets })) await field(page, name).fill(text);
  assert.doesNotMatch(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage])), /hush/);
  async function isFilledIn() {
    for (const [name, text] of Object.entries(typed)) await holds(page, name, text);
    assert.ok(await page.getByRole("radio", { name: "It has outputs" }).isChecked());
  }

  await page.reload();
  await isFilledIn();
  await page.getByRole("link", { name: "API", exact: true }).click();
  await page.locator("#schemas").waitFor();
  await page.goBack();
  await isFilledIn();
  await button(page, "Start learning").click();
  await shows(mistakeAt(page, "Notify URL"), "Put the real value in its place");
  await field(page, "Notify URL").fill("");

  await page.evaluate(() => sessionStorage.setItem("ticklearn.key", "withdrawn"));
  await button(page, "Start learning").click();
  await signIn(page, "sesame");
  await isFilledIn();
  await button(page, "Start learning").click();
  await shows(status(page), "Queued");
  await page.goBack();
  await isFilledIn();
  await page.getByRole("link", { name: "Cancel" }).click();
  await page.getByRole("link", { name: "New session" }).click();
  await holds(page, "Name", "");
});

test("the curl command hides the credentials in every URL", async (t) => {
  const page = await openPage(t, `${(await idleService(t)).url}/#/new`);
  await page.getByRole("radio", { name: "Equivalence callback" }).check();
  await unfoldGroups(page);
  await field(page, "Adapter URL").fill("http://me:secret@127.0.0.1:9000/");
  await field(page, "Equivalence URL").fill("http://127.0.0.1:9000/a@b?token=secret&secret");
  await field(page, "Notify URL").fill("me:sec/ret@127.0.0.1");
  await shows(page.locator(".command"), '"***@127.0.0.1"');
  const command = await page.locator(".command").innerText();
  assert.ok(
    command.includes('"http://***@127.0.0.1:9000/"') && command.includes('/a@b?token=***&***"'),
    command,
  );
  assert.doesNotMatch(command, /secret/);
});

test("a real clock asks for a horizon, which Duplicate keeps, also with an equivalence callback", async (t) => {
  const [service, system] = [await idleService(t), await debouncing(t, 3)];
  const page = await openPage(t, `${service.url}/#/new`);
  await page.getByRole("radio", { name: "It has outputs" }).check();
  await page.getByRole("radio", { name: "Equivalence callback" }).check();
  await field(page, "Alphabet").fill("call, flush");
  await field(page, "Adapter URL").fill(system.membership.url);
  await field(page, "Clock").selectOption("Real");
  assert.deepEqual(
    [await field(page, "Horizon").isVisible(), await field(page, "Whole delays").isVisible()],
    [true, false],
  );
  await button(page, "Start learning").click();
  await shows(mistakeAt(page, "Horizon"), "needs a horizon");
  await field(page, "Horizon").fill("12");
  await button(page, "Start learning").click();
  await shows(page.locator(".details"), /Clock\s+Real/);
  const [session] = (await service.get("/v1/sessions")).items;
  assert.equal(session.testing.horizon, 12);
  await assertDuplicateKeepsAll(service, page, session, "Start learning");
});

test("Duplicate keeps every setting of a verification", async (t) => {
  const [service, { membership }] = [await idleService(t), await debouncing(t, 300)];
  const verify = { ...debouncerModel(300), whole_delays: false, unit: undefined };
  const page = await openPage(t, service.url);
  for (const settings of [
    { whole_delays: true, unit: "s", seed: 7 },
    { counters: 50, limits: { queries: 99 } },
    { clock: "real", testing: { horizon: 400, words: 20 } },
  ]) {
    const session = await service.create({ verify, membership, ...settings });
    await page.goto(sessionUrl(service, session));
    await assertDuplicateKeepsAll(service, page, session, "Start verifying");
  }
});

async function assertDuplicateKeepsAll(service, page, session, start) {
  await page.getByRole("link", { name: "Duplicate" }).click();
  await button(page, start).click();
  await shows(status(page), "Queued");
  const [copy] = (await service.get("/v1/sessions")).items;
  const { id, created_at, updated_at } = session;
  assert.notEqual(copy.id, id);
  assert.deepEqual({ ...copy, id, created_at, updated_at }, session);
}
