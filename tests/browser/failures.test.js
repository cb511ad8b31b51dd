// Sessions that end badly or early, and what the page offers then.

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
  unfoldGroups,
} from "./support/browser.js";
import { startService } from "./support/service.js";
import {
  byRule,
  debouncing,
  early,
  modelSystem,
  relayTo,
  scripted,
  stairLight,
  watchdog,
} from "./support/systems.js";

async function failed(t, settings, code) {
  const service = await startService(t);
  const session = await service.finish(settings);
  assert.equal(session.error?.code, code, JSON.stringify(session.error));
  return { service, session, page: await openPage(t, sessionUrl(service, session)) };
}

test("a refusal is explained, with both words of its witness on one timeline", async (t) => {
  const { url } = await scripted(t, byRule(stairLight));
  const { session, page } = await failed(
    t,
    { alphabet: ["press", "light"], k: 4, membership: { url } },
    "not_integer_reset",
  );
  await shows(page.locator(".failure h2"), "restarts a timer between whole units");
  await shows(page.locator(".failure .detail"), session.error.detail.split("`")[0].slice(1));

  const timeline = page.locator(".failure .timeline");
  await timeline.locator("svg").waitFor();
  const [zero, one] = await timeline
    .locator(".number")
    .evaluateAll((numbers) => numbers.map((number) => Number(number.getAttribute("x"))));
  for (const [tone, word] of [
    ["good", session.error.witness.accepted],
    ["bad", session.error.witness.rejected],
  ]) {
    await lists(
      timeline.locator(`.${tone} .letter`),
      word.map(({ letter }) => letter),
    );
    const places = await timeline
      .locator(`.${tone} circle`)
      .evaluateAll((dots) => dots.map((dot) => Number(dot.getAttribute("cx"))));
    let time = 0;
    word.forEach(({ delay }, at) =>
      assert.ok(Math.abs(places[at] - zero - (time += delay) * (one - zero)) < 0.01),
    );
  }
});

test("a refused session is offered only the general class, and goes on in it with one click", async (t) => {
  const adapter = await scripted(t, byRule(stairLight));
  const settings = {
    alphabet: ["press", "light"],
    k: 4,
    membership: { url: adapter.url },
    testing: { words: 300 },
  };
  const { page } = await failed(t, settings, "not_integer_reset");
  await lists(page.locator(".failure .actions > *"), ["Continue with the general class"]);
  assert.equal(await button(page, "Resume").count(), 0);
  await button(page, "Continue with the general class").click();
  await shows(status(page), "Converged");
  await shows(page.locator(".details"), "General");
  await shows(page.locator(".transitions"), "x < 2");
  await field(page, "Word").fill("(0.7 press)(1.9 light)");
  await shows(page.locator(".verdict"), "Accepted");
  await page.getByText("Download", { exact: true }).click();
  await shows(page.locator(".menu-list"), "Queries and answers");
  assert.doesNotMatch(await page.locator(".menu-list").innerText(), /acceptor/);
});

test("another K is not offered where none fits", async (t) => {
  const { url } = await scripted(
    t,
    byRule((word) => word.length !== 1 || word[0].delay < 1e6),
  );
  const examples = [[{ delay: 2e6, letter: "a" }]];
  const { session, page } = await failed(
    t,
    { alphabet: ["a"], membership: { url }, examples },
    "k_too_small",
  );
  assert.equal(session.error.no_k_fits, true);
  await shows(page.locator(".failure h2"), "No K is large enough");
  await lists(page.locator(".failure .actions > *"), ["Continue with the general class"]);
  assert.equal(await button(page, "Resume").count(), 0);
});

test("a session whose adapter has exited is not offered a resume, nor is its URL copied", async (t) => {
  const settings = { ...(await watchdog(t)), temporary_adapter: true, limits: { queries: 5 } };
  const { page } = await failed(t, settings, "limit_reached");
  await shows(page.locator(".failure"), "Run that command again");
  assert.equal(await page.getByRole("button", { name: /Resume|Continue/ }).count(), 0);
  await page.getByRole("link", { name: "Duplicate" }).click();
  await shows(page.locator(".notice"), "give the URL of another one");
  assert.equal(await field(page, "Adapter URL").inputValue(), "");
});

test("a unit that is too large is explained, and leads to a new session", async (t) => {
  const settings = { ...(await debouncing(t, 0.25)), whole_delays: false, unit: "s" };
  const { session, page } = await failed(t, settings, "unit_too_large");
  await shows(page.locator(".failure h2"), "The time unit is too large");
  await shows(page.locator(".failure .detail"), session.error.detail.split("`")[0].slice(1));
  assert.equal(await button(page, "Resume").count(), 0);
  await page.getByRole("link", { name: "Start again with a smaller unit" }).click();
  assert.equal(await field(page, "Time unit").inputValue(), "s");
});

test("a K that is too small is raised on resuming", async (t) => {
  const system = await modelSystem(t, "examples/models/watchdog-k100.json");
  const { page } = await failed(t, { ...system, k: 40 }, "k_too_small");
  await page.locator(".failure .lane.bad .event").first().waitFor();
  await button(page, "Resume with another K").click();
  await field(page, "K").fill("999999");
  await field(page, "K").press("Enter");
  await eventually(async () => assert.equal(await field(page, "K").getAttribute("aria-invalid"), "true"));
  await field(page, "K").fill("");
  await field(page, "K").press("Enter");
  await shows(status(page), "Converged");
  await shows(page.locator(".figures"), /100\s+the least that fits/);
  assert.equal(await page.locator(".failure, dialog").count(), 0);
});

test("resuming sends only what was changed, so a URL keeps its credentials", async (t) => {
  const system = await watchdog(t);
  const adapter = await scripted(t, relayTo(system));
  const settings = { ...system, membership: { url: `${adapter.url}/?token=hush` }, limits: { queries: 5 } };
  const { page } = await failed(t, settings, "limit_reached");
  await button(page, "Resume with a higher limit").click();
  await field(page, "Most queries").fill("100,000");
  await field(page, "Most queries").press("Enter");
  await shows(status(page), "Converged");
  await shows(page.locator(".details"), "100,000 queries");
  assert.deepEqual([...new Set(adapter.calls.map(({ path }) => path))], ["/?token=hush"]);
  assert.ok(!(await page.content()).includes("hush"));
});

test("an adapter that is down is replaced on resuming", async (t) => {
  const [down, up] = [await scripted(t, () => 503), await scripted(t, byRule(early))];
  const settings = { alphabet: ["a"], membership: { url: down.url, retries: 0 }, testing: { words: 200 } };
  const { page } = await failed(t, settings, "callback_unreachable");
  await shows(page.locator(".failure"), /cannot be reached.*503/s);
  assert.equal(await page.locator(".model").isVisible(), false);
  await button(page, "Resume, or change the URL").click();
  await field(page, "Adapter URL").fill(up.url);
  await field(page, "Adapter URL").press("Enter");
  await shows(page.locator(".outcome"), "Tested, not proven.");
});

test("a false counterexample is drawn, and not blamed on the hypothesis", async (t) => {
  const counterexample = [{ delay: "1/3", letter: "a" }];
  const { url } = await scripted(t, (call) =>
    call.words ? byRule(() => true)(call) : { equivalent: false, counterexample },
  );
  const { page } = await failed(
    t,
    { alphabet: ["a"], membership: { url }, equivalence: { url } },
    "false_counterexample",
  );
  await lists(page.locator(".failure .time"), ["at 1/3"]);
  assert.doesNotMatch(await page.locator(".check").innerText(), /The system/);
});

test("a system that changes its mind is shown the word, and offered votes", async (t) => {
  const runs = new Map();
  const fickle = (word) => {
    const key = JSON.stringify(word);
    runs.set(key, (runs.get(key) ?? 0) + 1);
    return early(word) === (runs.get(key) % 2 === 1);
  };
  const { url } = await scripted(t, byRule(fickle));
  const { session, page } = await failed(
    t,
    { alphabet: ["a"], membership: { url }, testing: { words: 200 } },
    "nondeterministic",
  );
  await page.locator(".failure .timeline svg").waitFor();
  await lists(
    page.locator(".failure .letter"),
    session.error.word.map(({ letter }) => letter),
  );
  await button(page, "Resume with more votes").click();
  await field(page, "Votes").and(page.locator(":focus")).waitFor();
});

test("a session is cancelled, resumed and deleted", async (t) => {
  const service = await startService(t);
  const system = await watchdog(t);
  const adapter = await scripted(t, relayTo(system), () => true);
  const session = await service.create({ ...system, membership: { url: adapter.url } });
  const page = await openPage(t, sessionUrl(service, session));
  await shows(page.locator(".viewer"), "No model has been proposed yet");
  await button(page, "Cancel").click();
  await shows(status(page), "Cancelled");

  adapter.release();
  await page.keyboard.press("Enter");
  await button(page.getByRole("dialog"), "Resume").waitFor();
  await page.keyboard.press("Enter");
  await shows(status(page), "Converged");

  await button(page, "Delete").click();
  await button(page, "Keep it").click();
  assert.equal((await service.get("/v1/sessions")).items.length, 1);
  await button(page, "Delete").click();
  await button(page, "Delete session").click();
  await page.locator(".welcome").waitFor();
  await page.goto(sessionUrl(service, session));
  await shows(page.locator("main"), "There is no such session");
});

test("a page says when the server is gone, and goes on when it is back", async (t) => {
  const service = await startService(t);
  const system = await watchdog(t);
  const adapter = await scripted(t, relayTo(system), ({ round }) => round === 2);
  const page = await openPage(
    t,
    sessionUrl(service, await service.create({ ...system, equivalence: { url: adapter.url } })),
  );
  await shows(page.locator(".model h2"), "Hypothesis 2");
  await service.kill();
  await shows(page.locator(".connection"), "The server cannot be reached");
  adapter.release();
  await service.restart();
  await shows(page.locator(".model h2"), "Learned model");
  assert.equal(await page.locator(".connection").textContent(), "");
});

test("a result with a warning does not look like a clean one", async (t) => {
  const service = await startService(t);
  const { url } = await scripted(
    t,
    byRule(() => false),
  );
  const session = await service.finish({ alphabet: ["a"], membership: { url }, testing: { words: 100 } });
  const page = await openPage(t, sessionUrl(service, session));
  await shows(page.locator(".outcome .warning").first(), /accepts nothing.*“Examples”/);
  await shows(page.locator(".transitions"), "This model has no transitions");
  assert.equal(await page.locator(".outcome .good, .title .good").count(), 0);
  await page.goto(service.url);
  await lists(page.locator(".sessions .badge.warning"), ["Converged"]);
  await shows(page.locator(".sessions .remark"), /^tested, with \d warning/);
});

test("a system with outputs that is asked for verdicts is offered only a new start with outputs", async (t) => {
  const { alphabet, membership } = await modelSystem(t, "examples/models/general/fixed-window.json");
  const { service, page } = await failed(t, { alphabet, membership }, "callback_invalid");
  await shows(page.locator(".failure h2"), "This system has outputs");
  assert.doesNotMatch(await page.locator(".failure").innerText(), /--outputs/);
  await lists(page.locator(".failure .actions > *"), ["Start again with outputs"]);
  assert.equal(await button(page, "Resume").count(), 0);
  await page.getByRole("link", { name: "Start again with outputs" }).click();
  await button(page, "Start learning").click();
  await shows(page.locator(".transitions"), "request / ok");
  assert.equal((await service.get("/v1/sessions")).items[0].observe, "outputs");
});

test("while calls fail, the page and the list say so and why, until one is answered", async (t) => {
  let [isBroken, answered] = [true, 0];
  // Later calls are held back, so that the session goes on running.
  const adapter = await scripted(
    t,
    (call) => (isBroken ? 500 : byRule(early)(call)),
    () => !isBroken && answered++ > 0,
  );
  const service = await startService(t);
  const session = await service.create({ alphabet: ["a"], membership: { url: adapter.url, retries: 100 } });
  const page = await openPage(t, service.url);
  await shows(page.locator(".sessions .remark"), "calls are failing");
  await page.goto(sessionUrl(service, session));
  await shows(page.locator(".outcome"), /Calls to the adapter are failing.*500 Internal Server Error/s);
  isBroken = false;
  await shows(page.locator(".outcome"), "Learning.");
});

test("a setting that is cleared on resuming goes back to its default", async (t) => {
  const system = await debouncing(t, 3);
  const limits = { queries: 1, rounds: 7, seconds: 900, clocks: 2 };
  const settings = { ...system, membership: { ...system.membership, batch_size: 50 }, limits };
  const { service, session, page } = await failed(t, settings, "limit_reached");
  await button(page, "Resume with a higher limit").click();
  await unfoldGroups(page);
  for (const name of [
    "Most queries",
    "Most rounds",
    "Most seconds",
    "Most clocks",
    "Words per call",
    "Adapter URL",
  ])
    await field(page, name).fill("");
  await field(page, "Votes").fill("500");
  await page.keyboard.press("Enter");
  await shows(mistakeAt(page, "Adapter URL"), "Give the address");
  await shows(mistakeAt(page, "Votes"), "from 1 to 99");
  await field(page, "Votes").fill("");
  await field(page, "Adapter URL").fill(system.membership.url);
  await page.keyboard.press("Enter");
  await shows(status(page), "Converged");
  const [resumed, fresh] = [await service.get(`/v1/sessions/${session.id}`), await service.create(system)];
  assert.deepEqual([resumed.limits, resumed.membership], [fresh.limits, fresh.membership]);
});
