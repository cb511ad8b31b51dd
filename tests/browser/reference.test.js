// The API's reference at /docs.

import assert from "node:assert/strict";
import { eventually, field, lists, openPage, shows, test } from "./support/browser.js";
import { startService } from "./support/service.js";
import { readModel } from "./support/systems.js";

test("the reference needs no key, and shows every route, callback and schema", async (t) => {
  const service = await startService(t, { key: "sesame" });
  const { paths, components } = await service.get("/openapi.json");
  const page = await openPage(t, `${service.url}/docs#resume_session`);
  await eventually(async () =>
    assert.ok(Math.abs((await page.locator("#resume_session").boundingBox()).y) < 50),
  );

  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const callbacks = ["membership.url", "membership.url", "equivalence.url", "notify_url"].map(
    (url) => `POST {${url}}`,
  );
  assert.deepEqual((await page.locator(".route").allTextContents()).sort(), [...routes, ...callbacks].sort());
  await lists(page.locator("#schemas h3"), Object.keys(components.schemas));
  await shows(
    page.locator("#schema-Membership"),
    /batch_size\s+integer\s+The most words in one call\. From 1 to 10,000\. By default 256\./,
  );
  await shows(page.locator("#membership_callback"), /words.*answers/s);
  await shows(page.locator("#outputs_callback"), /words.*answers/s);

  const dangling = await page
    .locator('a[href^="#"]')
    .evaluateAll((links) =>
      links.map((link) => link.hash).filter((hash) => !document.getElementById(hash.slice(1))),
    );
  assert.deepEqual(dangling, []);
  assert.doesNotMatch(await page.locator("main").textContent(), /undefined|\[object|`/);

  await field(page, "Search the reference").fill("/cancel");
  await lists(page.locator(".links a:not(.heading)"), ["POSTCancel a session"]);
});

test("the reference has what an adapter must know, and its search finds the callbacks", async (t) => {
  const page = await openPage(t, `${(await startService(t)).url}/docs`);
  await lists(page.locator("#schema-Reaction dt code"), ["output", "timeouts", "after", "output"]);
  await field(page, "Search the reference").fill("callback");
  for (const name of ["membership", "outputs", "equivalence", "ended"])
    await page.locator(`.links a[href="#${name}_callback"]`).waitFor();
  for (const rule of [
    "fresh system",
    "the event's own",
    "fires before the event",
    "webhook-signature",
    "HMAC-SHA256",
  ])
    await shows(page.locator("#outputs_callback"), rule);
});

test("the reference's first example has all the letters of the watchdog that it names", async (t) => {
  const page = await openPage(t, `${(await startService(t)).url}/docs`);
  const [, body] = /-d '(.*)'/s.exec(await page.locator("#create_session .snippet pre").innerText());
  assert.deepEqual(
    JSON.parse(body).alphabet.sort(),
    readModel("examples/models/watchdog.json").alphabet.sort(),
  );
});
