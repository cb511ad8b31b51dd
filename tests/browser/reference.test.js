// The API's reference at /docs.

import assert from "node:assert/strict";
import { eventually, field, lists, openPage, shows, test } from "./support/browser.js";
import { startService } from "./support/service.js";

test("the reference needs no key, and shows every route, callback and schema", async (t) => {
  const service = await startService(t, { key: "sesame" });
  const { paths, components } = await service.get("/openapi.json");
  const page = await openPage(t, `${service.url}/docs#resume_session`);
  await eventually(async () =>
    assert.ok(Math.abs((await page.locator("#resume_session").boundingBox()).y) < 50),
  );

  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => method.toUpperCase() + path),
  );
  const callbacks = ["membership.url", "membership.url", "equivalence.url", "notify_url"].map(
    (url) => `POST{${url}}`,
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

  await field(page, "Find a route or schema").fill("/cancel");
  await lists(page.locator(".links a:not(.heading)"), ["POSTCancel a session"]);
});
