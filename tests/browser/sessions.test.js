// The list of sessions.

import assert from "node:assert/strict";
import { button, field, lists, openPage, shows, status, test } from "./support/browser.js";
import { idleService, startService } from "./support/service.js";
import { relayTo, scripted, watchdog } from "./support/systems.js";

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

test("a long list has pages, and Back returns to the same one", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  for (let number = 1; number <= 27; number++) await service.create({ ...system, name: `n${number}` });
  const page = await openPage(t, service.url);
  await button(page, "Older").click();
  await lists(page.locator(".sessions a"), ["n2", "n1"]);
  await page.getByRole("link", { name: "n1", exact: true }).click();
  await shows(status(page), "Queued");
  await page.goBack();
  await lists(page.locator(".sessions a"), ["n2", "n1"]);
  await button(page, "Newer").click();
  await shows(page.locator(".sessions a").first(), "n27");
});

test("the filter finds an unnamed session by the name that is shown", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  await service.create(system);
  const shown = `Session ${(await service.create({ ...system, name: undefined })).id.slice(-8)}`;
  const page = await openPage(t, service.url);
  await lists(page.locator(".sessions a"), [shown, "watchdog"]);
  await field(page, "Filter by name").fill(shown);
  await lists(page.locator(".sessions a"), [shown]);
});
