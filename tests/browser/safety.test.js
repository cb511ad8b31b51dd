// Keys, the content security policy, and users' text.

import assert from "node:assert/strict";
import {
  button,
  field,
  holds,
  lists,
  openPage,
  openTab,
  sessionUrl,
  shows,
  signIn,
  status,
  test,
} from "./support/browser.js";
import { startService } from "./support/service.js";
import {
  byRule,
  debouncer,
  debouncerModel,
  early,
  scripted,
  stairLight,
  watchdog,
} from "./support/systems.js";

const MARKUP = "<img src=x onerror=alert(1)>";

async function assertNoMarkup(page) {
  assert.equal(await page.locator("body :is(img, script, [onerror]):not(.brand img)").count(), 0);
}

test("a letter that looks like markup stays text, from the form to the run", async (t) => {
  const service = await startService(t);
  const { url } = await scripted(
    t,
    byRule((word) => word.length <= 2 && early(word)),
  );
  // Without the policy, so that it is the pages' own care that is tested.
  const page = await openPage(t, `${service.url}/#/new`, { bypassCSP: true });
  await field(page, "Name").fill(`</title>${MARKUP}`);
  await field(page, "Alphabet").fill(MARKUP);
  await field(page, "Adapter URL").fill(url);
  await page.locator("summary", { hasText: "Testing" }).click();
  await field(page, "Tests per round").fill("300");
  await lists(page.locator("form .chip"), [MARKUP]);
  await assertNoMarkup(page);
  await button(page, "Start learning").click();

  await shows(page.locator(".model h2"), "Learned model");
  await shows(page.locator("h1"), `</title>${MARKUP}`);
  await lists(page.locator(".transitions td.letter"), [MARKUP, MARKUP]);
  assert.ok((await page.locator(".automaton").textContent()).includes(MARKUP));
  await field(page, "Word").fill(`(0.5 ${MARKUP})`);
  await lists(page.locator(".trial td.letter"), [MARKUP]);
  await button(page, "Delete").click();
  await shows(page.getByRole("dialog"), MARKUP);
  await assertNoMarkup(page);

  await page.goto(service.url);
  await lists(page.locator(".sessions .chip"), [MARKUP]);
  await assertNoMarkup(page);
});

test("it stays text in a witness, a counterexample and an explanation too", async (t) => {
  const service = await startService(t);
  const { url } = await scripted(t, byRule(stairLight));
  const session = await service.finish({ alphabet: ["press", MARKUP], k: 4, membership: { url } });
  const page = await openPage(t, `${sessionUrl(service, session)}?round=1`, { bypassCSP: true });
  await shows(page.locator(".failure .detail"), "<img src=x");
  await page.locator(".failure .letter", { hasText: "<img src=x" }).first().waitFor();
  await page.locator(".check .timeline svg").waitFor();
  await assertNoMarkup(page);
});

test("it stays text as an output, a unit, a clock and a location", async (t) => {
  const service = await startService(t);
  const marked = (value) => JSON.parse(JSON.stringify(value).replace(/"(fire|x|idle)"/g, `"${MARKUP}"`));
  const { url } = await scripted(
    t,
    byRule((word) => marked(debouncer(200)(word))),
  );
  const verify = { ...marked(debouncerModel(300)), clocks: [MARKUP], unit: "<img src=x>" };
  const session = await service.finish({ verify, membership: { url } });
  const page = await openPage(t, sessionUrl(service, session), { bypassCSP: true });
  await shows(page.locator(".difference"), MARKUP);
  await field(page, "Word").fill("(0 call)(300)");
  await lists(page.locator(".trial td.timeout"), [`timeout / ${MARKUP}`]);
  await page.locator(".run .clock").waitFor();
  await assertNoMarkup(page);
});

test("both pages are under a policy that allows nothing inline or foreign", async (t) => {
  const service = await startService(t);
  for (const path of ["/", "/docs"]) {
    const { headers } = await fetch(service.url + path);
    const policy = headers.get("content-security-policy");
    assert.match(policy, /^default-src 'none';/);
    assert.match(policy, /frame-ancestors 'none'/);
    assert.match(policy, /require-trusted-types-for 'script'/);
    assert.doesNotMatch(policy, /unsafe|\*|:/);
    assert.equal(
      (await fetch(service.url + path, { headers: { "If-None-Match": headers.get("etag") } })).status,
      304,
    );
  }
});

test("a server with keys asks for one, and then shows what was asked for", async (t) => {
  const service = await startService(t, { key: "sesame" });
  const session = await service.finish(await watchdog(t));
  const page = await openPage(t, sessionUrl(service, session));
  await signIn(page, "wrong");
  await shows(page.getByRole("alert"), "does not know this key");
  await signIn(page, "żółć");
  await shows(page.getByRole("alert"), "only ASCII");
  await signIn(page, " sesame ");
  await shows(page.locator(".model h2"), "Learned model");
  await page.getByText("Download", { exact: true }).click();
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "TChecker" }).click(),
  ]);
  assert.equal(file.suggestedFilename(), "watchdog.tck");

  const kept = () => page.evaluate(() => [sessionStorage.length, localStorage.length, document.cookie]);
  await page.reload();
  await shows(status(page), "Converged");
  assert.deepEqual(await kept(), [1, 0, ""]);
  await button(page, "Sign out").click();
  await field(page, "Remember it on this device").check();
  assert.deepEqual(await kept(), [0, 0, ""]);
  await signIn(page, "sesame");
  await shows(status(page), "Converged");
  assert.deepEqual(await kept(), [0, 1, ""]);

  await page.evaluate(() => localStorage.setItem("ticklearn.key", "withdrawn"));
  await page.reload();
  await shows(page.getByRole("alert"), "no longer accepts");
});

test("the form asks for the key before anything is typed into it", async (t) => {
  const service = await startService(t, { key: "sesame" });
  const page = await openPage(t, `${service.url}/#/new`);
  await field(page, "API key").fill("sesame");
  await button(page, "Sign in").click();
  await shows(page.locator("h1"), "New session");
});

test("every tab follows a sign-in that is remembered, and any sign-out", async (t) => {
  const service = await startService(t, { key: "sesame" });
  const first = await openPage(t, service.url);
  const second = await openTab(first.context(), `${service.url}/#/new`);
  await field(second, "API key").waitFor();
  await field(first, "Remember it on this device").check();
  await signIn(first, "sesame");
  await field(second, "Name").fill("private");
  await button(first, "Sign out").click();

  // Each tab now keeps the key for itself.
  for (const page of [first, second]) await signIn(page, "sesame");
  await holds(second, "Name", "");
  await button(first, "Sign out").click();
  await field(second, "API key").waitFor();
  assert.equal(await second.evaluate(() => sessionStorage.length + localStorage.length), 0);
});

test("the bar says whose key is in use", async (t) => {
  const page = await openPage(t, (await startService(t, { key: "sesame" })).url);
  await signIn(page, "sesame");
  await shows(page.locator(".bar"), "Signed in as tester");
  await button(page, "Sign out").click();
  await field(page, "API key").waitFor();
  assert.doesNotMatch(await page.locator(".bar").innerText(), /tester/);
});
