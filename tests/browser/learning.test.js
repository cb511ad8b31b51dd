// The main job: start a session, watch it, and look into what it found.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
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
import { relayTo, scripted, watchdog } from "./support/systems.js";

async function learnedWatchdog(t, options) {
  const service = await startService(t);
  const session = await service.finish(await watchdog(t));
  const page = await openPage(t, sessionUrl(service, session), options);
  await shows(page.locator(".model h2"), "Learned model");
  return { service, session, page, path: `/v1/sessions/${session.id}` };
}

test("a session is started from the empty page and converges while it is watched", async (t) => {
  const service = await startService(t);
  const adapter = await scripted(t, relayTo(await watchdog(t)), ({ round }) => round === 2);
  const page = await openPage(t, service.url);
  await shows(page.locator(".welcome"), "ticklearn adapter --");
  await page.getByRole("link", { name: "Start your first session" }).click();
  await field(page, "Name").fill("my watchdog");
  await field(page, "Alphabet").fill("kick, tick, bite");
  await field(page, "Adapter URL").fill(adapter.url);
  await page.getByRole("radio", { name: "Equivalence callback" }).check();
  await button(page, "Start learning").click();

  await shows(status(page), "Running");
  await shows(page.locator(".model h2"), "Hypothesis 2");
  await shows(page.locator(".check"), "Being checked");
  await button(page, "Zoom in").waitFor();
  adapter.release();

  await shows(status(page), "Converged");
  await shows(page.locator(".model h2"), /Learned model\s+3 locations, 7 transitions/);
  await shows(page.locator(".outcome"), "Confirmed.");
  const [{ progress }] = (await service.get("/v1/sessions")).items;
  assert.equal(await page.locator(".automaton .state").count(), 3);
  assert.deepEqual((await page.locator(".transitions td.guard").allTextContents()).sort(), [
    "2 ≤ x < 4",
    "4 ≤ x ≤ 5",
    "x < 2",
    "x = 5",
    "x = 5",
    "x = 5",
    "x ≤ 5",
  ]);
  await eventually(async () => assert.equal(await page.locator(".plot .dot").count(), progress.rounds));
  await page.getByRole("img", { name: `3 locations after ${progress.queries} queries` }).waitFor();
  assert.equal(await page.title(), "my watchdog · Converged · ticklearn");
});

test("each round shows its hypothesis, and its counterexample on a timeline", async (t) => {
  const { service, page, path } = await learnedWatchdog(t);
  const rounds = (await service.get(`${path}/rounds`)).items;
  assert.ok(rounds.length > 2);
  await button(page, "First round").click();
  for (const { round, counterexample } of rounds.slice(0, -1)) {
    const { hypothesis } = await service.get(`${path}/rounds/${round}`);
    const run = JSON.parse(
      await service.call("POST", "/v1/models/run", { model: hypothesis, words: [counterexample] }),
    );
    let time = 0;
    await shows(page.locator(".model h2"), `Hypothesis ${round} `);
    await lists(
      page.locator(".automaton .name"),
      hypothesis.states.map(({ name }) => name),
    );
    await lists(
      page.locator(".check .letter"),
      counterexample.map(({ letter }) => letter),
    );
    await lists(
      page.locator(".check .time"),
      counterexample.map(({ delay }) => `at ${(time += delay)}`),
    );
    await shows(page.locator(".check"), `but the hypothesis ${run.answers[0] ? "accepts" : "rejects"} it`);
    await button(page, "Show its run").click();
    await shows(
      page.locator(".verdict"),
      new RegExp(`${run.answers[0] ? "Accepted" : "Rejected"}\\s+by hypothesis ${round}\\b`),
    );
    await button(page, "Next round").click();
  }
  await shows(page.locator(".check"), "No counterexample was found");

  await page.locator(".plot .dot").first().click({ force: true });
  await shows(page.locator(".position"), `Round 1 of ${rounds.length}`);
  await page.getByRole("slider", { name: "Round" }).press("ArrowRight");
  await page.reload();
  await shows(page.locator(".model h2"), "Hypothesis 2 ");
});

test("a typed word is run exactly, and its run is marked in the picture", async (t) => {
  const { page } = await learnedWatchdog(t);
  const [word, verdict] = [field(page, "Word"), page.locator(".verdict")];

  await word.fill("(7/3 kick)(8/3 tick)");
  await shows(verdict, "Accepted");
  await lists(page.locator(".trial td.guard"), ["x = 0", "x = 7/3", "x = 5"]);
  assert.deepEqual((await page.locator(".automaton text.visited .guard").allTextContents()).sort(), [
    "2 ≤ x < 4",
    "x = 5",
  ]);

  // As a float, this delay is 3 and the word is accepted.
  await word.fill('[{"delay": 2, "letter": "kick"}, {"delay": 3.00000000000000000001, "letter": "tick"}]');
  await shows(verdict, /Rejected.*at event 2/s);
  await shows(page.locator(".trial tbody"), "no transition");

  await word.fill("0.1 kick, 4.9 bite");
  await shows(verdict, "Accepted");
  await word.fill("(1 kick)(1 kock)");
  await shows(verdict, "Event 2: “kock” is not in the alphabet.");
  assert.equal(await page.locator(".automaton .visited").count(), 0);
  await word.fill("(1e20 kick)");
  await shows(verdict, "A delay is at most");

  await word.fill("");
  await button(page, "Add tick").click();
  await page.keyboard.type("5");
  assert.equal(await word.inputValue(), "(5 tick)");
  await lists(page.locator(".trial td.letter"), ["tick"]);
  await button(page, "Suggest one").click();
  await eventually(async () => assert.equal(await page.locator(".trial td.letter").count(), 4));
  await shows(verdict, "Accepted");
});

test("the picture zooms and pans by mouse and by keyboard", async (t) => {
  const { page } = await learnedWatchdog(t);
  const box = () => page.locator(".automaton .initial .name").boundingBox();
  const near = (one, other) => assert.ok(Math.abs(one - other) < 2, `${one} is not near ${other}`);
  await shows(page.locator(".check"), "No counterexample");
  await page.evaluate(
    () => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))),
  );
  const fitted = await box();

  await page.mouse.move(fitted.x, fitted.y);
  await page.mouse.down();
  await page.mouse.move(fitted.x + 80, fitted.y + 50, { steps: 3 });
  await page.mouse.up();
  near((await box()).x, fitted.x + 80);
  near((await box()).y, fitted.y + 50);

  await page.mouse.wheel(0, -100);
  await eventually(async () => assert.ok((await box()).width > 1.1 * fitted.width));
  near((await box()).x, fitted.x + 80);

  await page.keyboard.press("0");
  near((await box()).width, fitted.width);
  await page.keyboard.press("ArrowLeft");
  assert.ok((await box()).x > fitted.x + 30);
  await button(page, "Zoom out").click();
  assert.ok((await box()).width < 0.9 * fitted.width);
  await button(page, "Fit the picture").click();
  near((await box()).x, fitted.x);
});

test("two fingers zoom the picture", async (t) => {
  const { page } = await learnedWatchdog(t, { hasTouch: true });
  const percent = async () => parseInt(await page.locator(".percent").innerText());
  await page.locator(".automaton").waitFor();
  const [before, { x, y, width }] = [await percent(), await page.locator(".surface").boundingBox()];
  const screen = await page.context().newCDPSession(page);
  const touch = (type, apart) => {
    const touchPoints = apart ? [-1, 1].map((side) => ({ x: x + width / 2 + side * apart, y: y + 100 })) : [];
    return screen.send("Input.dispatchTouchEvent", { type, touchPoints });
  };
  await touch("touchStart", 50);
  for (const apart of [70, 85, 100]) await touch("touchMove", apart);
  await touch("touchEnd");
  await eventually(async () => assert.ok(Math.abs((await percent()) / before - 2) < 0.1));
});

test("a picture that is refused or lost leaves the page working, and shows no other round", async (t) => {
  const { page } = await learnedWatchdog(t);
  await page.route(/rounds\/1\?format=svg/, (route) =>
    route.fulfill({ status: 422, json: { detail: "too large" } }),
  );
  await button(page, "First round").click();
  await shows(page.locator(".viewer"), "too large to draw");
  await button(page, "Show its run").click();
  await shows(page.locator(".verdict"), "by hypothesis 1");

  await page.route(/rounds\/2\?format=svg/, (route) => route.abort());
  await button(page, "Next round").click();
  await shows(page.locator(".viewer"), "The model cannot be loaded");
  await shows(page.locator(".verdict"), "as soon as a model is shown");
  assert.doesNotMatch(await page.locator("main").innerText(), /hypothesis 1|Counterexample/i);
  assert.equal(await page.locator(".transitions table").isVisible(), false);
  await page.unrouteAll();
  await shows(page.locator(".model h2"), "Hypothesis 2 ");
  await page.locator(".automaton").waitFor();
});

test("the table is filtered, and points into the picture", async (t) => {
  const { page } = await learnedWatchdog(t);
  await field(page, "Filter by location or event").fill("BIT");
  await lists(page.locator(".transitions td.letter"), ["bite"]);
  await page.locator(".transitions td.letter").hover();
  await lists(page.locator(".automaton text.pointed .letter"), ["bite"]);
  await field(page, "Filter by location or event").fill("nothing");
  await shows(page.locator(".transitions"), "No transition matches.");
});

test("every format that the API has can be downloaded", async (t) => {
  const { service, page, path } = await learnedWatchdog(t);
  async function download(pick) {
    await page.getByText("Download", { exact: true }).click();
    const [file] = await Promise.all([
      page.waitForEvent("download"),
      pick(page.locator(".menu-list button")).click(),
    ]);
    await page.locator("[aria-busy]").waitFor({ state: "detached" });
    return [file.suggestedFilename(), await readFile(await file.path(), "utf8")];
  }
  const formats = (await service.get("/openapi.json")).components.schemas.Format.enum;
  const routes = [...formats.map((format) => `model?format=${format}`), "acceptor", "queries"];
  const saved = new Map();
  for (const at of routes.keys()) saved.set(...(await download((items) => items.nth(at))));
  const served = await Promise.all(routes.map((route) => service.call("GET", `${path}/${route}`)));
  assert.deepEqual([...saved.values()].sort(), served.sort());
  assert.match(saved.get("watchdog.xml"), /<nta>/);

  await button(page, "First round").click();
  await shows(page.locator(".model h2"), "Hypothesis 1 ");
  assert.deepEqual(await download((items) => items.filter({ hasText: "Graphviz" })), [
    "watchdog-round-1.dot",
    await service.call("GET", `${path}/rounds/1?format=dot`),
  ]);
});

test("a download that is chosen while another is loading is saved too", async (t) => {
  const { page } = await learnedWatchdog(t);
  const saved = [];
  page.on("download", (file) => saved.push(file.suggestedFilename()));
  const held = new Promise((resolve) => page.route(/\/queries$/, resolve));
  for (const name of ["Queries and answers", "Graphviz"]) {
    await page.getByText("Download", { exact: true }).click();
    await page.getByRole("button", { name }).click();
  }
  await eventually(() => assert.deepEqual(saved, ["watchdog.dot"]));
  assert.equal(await page.locator("[aria-busy]").count(), 1);
  await (await held).continue();
  await eventually(() => assert.deepEqual(saved, ["watchdog.dot", "watchdog-queries.ndjson"]));
});
