// Both themes, a narrow screen, and the keyboard alone.

import assert from "node:assert/strict";
import axe from "axe-core";
import { button, eventually, field, openPage, sessionUrl, shows, status, test } from "./support/browser.js";
import { idleService, startService } from "./support/service.js";
import { debouncerModel, debouncing, watchdog } from "./support/systems.js";

async function audit(page, name) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    window.axe.run({ preload: false, resultTypes: ["violations"] }),
  );
  assert.deepEqual(
    violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${name}: ${id} at ${target}`)),
    [],
  );
  assert.equal(
    await page.evaluate(() => document.documentElement.scrollWidth),
    page.viewportSize().width,
    `${name} is too wide`,
  );
}

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 320],
]) {
  test(`every page passes an accessibility audit and fits: ${colorScheme}, ${width} pixels wide`, async (t) => {
    const [service, system] = [await startService(t, { key: "sesame" }), await watchdog(t)];
    const page = await openPage(t, service.url, { colorScheme, viewport: { width, height: 900 } });
    await field(page, "API key").fill("sesame");
    await audit(page, "signing in");
    await button(page, "Sign in").click();
    await page.locator(".welcome svg .occurrence").first().waitFor();
    await audit(page, "the empty list");

    const learned = await service.finish({ ...system, name: "long".repeat(50) });
    const refused = await service.finish({ ...system, k: 1 });
    await page.getByRole("row", { name: "Failed" }).waitFor();
    await audit(page, "the list");

    await page.goto(`${service.url}/#/new`);
    await button(page, "Start learning").click();
    for (const group of await page.locator("summary").all()) await group.click();
    await audit(page, "the form");

    await page.goto(`${sessionUrl(service, learned)}?round=2`);
    await button(page, "Show its run").click();
    await page.locator(".trial table").waitFor();
    await audit(page, "a round");

    await page.goto(sessionUrl(service, refused));
    await page.locator(".failure svg .occurrence").first().waitFor();
    await audit(page, "a failure");
    await button(page, "Resume").click();
    await audit(page, "resuming");

    const { membership } = await debouncing(t, 250);
    const differing = await service.finish({ verify: debouncerModel(300), membership });
    await page.goto(sessionUrl(service, differing));
    await field(page, "Word").fill("(0 flush)(0 call)(1000)");
    await page.locator(".run .clock").waitFor();
    await audit(page, "a verification");
    await page.getByRole("link", { name: "Verify again" }).click();
    await button(page, "Choose a file").waitFor();
    await audit(page, "the form that verifies");

    await page.goto(`${service.url}/docs`);
    await page.locator("#schemas").waitFor();
    await audit(page, "the reference");
  });
}

test("a small graph can be read whole on a phone", async (t) => {
  const service = await startService(t);
  const session = await service.finish(await watchdog(t));
  const page = await openPage(t, sessionUrl(service, session), { viewport: { width: 390, height: 844 } });
  await page.locator(".automaton").waitFor();
  await eventually(async () => {
    const { pixels, outside } = await page.locator(".automaton").evaluate((picture) => {
      const frame = picture.getBoundingClientRect();
      const boxes = [...picture.querySelectorAll("text")].map((text) => text.getBoundingClientRect());
      return {
        pixels: picture.getScreenCTM().a * Number(picture.getAttribute("font-size")),
        outside: boxes.filter(
          ({ left, right, top, bottom }) =>
            left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom,
        ).length,
      };
    });
    assert.ok(pixels >= 10, `its text is ${pixels} pixels high`);
    assert.equal(outside, 0);
  });
});

test("the theme follows the system until it is switched, and that is remembered", async (t) => {
  const service = await startService(t);
  const page = await openPage(t, service.url, { colorScheme: "dark" });
  const isDark = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)) < 128);
  assert.equal(await isDark(), true);
  await button(page, "Switch between light and dark").click();
  assert.equal(await isDark(), false);
  await page.goto(`${service.url}/docs`);
  assert.equal(await isDark(), false);
  await button(page, "Switch between light and dark").click();
  await page.emulateMedia({ colorScheme: "light" });
  assert.equal(await isDark(), false);
});

test("a session is started, explored and downloaded with the keyboard alone", async (t) => {
  const [service, system] = [await startService(t), await watchdog(t)];
  const page = await openPage(t, service.url);
  const { keyboard } = page;
  async function tabTo(target) {
    await target.waitFor();
    for (
      let presses = 0;
      !(await target.evaluate((element) => element === document.activeElement));
      presses++
    ) {
      assert.ok(presses < 40, `${target} cannot be reached`);
      await keyboard.press("Tab");
    }
  }

  await tabTo(page.getByRole("link", { name: "New session" }));
  await keyboard.press("Enter");
  await tabTo(field(page, "Alphabet"));
  await keyboard.type(system.alphabet.join(","));
  await keyboard.press("Tab");
  await keyboard.type(system.membership.url);
  await keyboard.press("Tab");
  await keyboard.press("ArrowDown");
  await keyboard.press("Enter");
  await shows(status(page), "Converged");
  await shows(page.locator(".model h2"), "Learned model");

  await tabTo(page.locator(".menu summary"));
  await keyboard.press("Enter");
  await keyboard.press("ArrowUp");
  const [file] = await Promise.all([page.waitForEvent("download"), keyboard.press("Enter")]);
  assert.match(file.suggestedFilename(), /-queries\.ndjson$/);

  await tabTo(button(page, "First round"));
  await keyboard.press("Enter");
  await shows(page.locator(".model h2"), "Hypothesis 1 ");
  await tabTo(field(page, "Word"));
  await keyboard.type("(2 kick)");
  await shows(page.locator(".verdict"), "by hypothesis 1");
});

test("the download menu is on the screen at every width, also under a long name", async (t) => {
  const [service, system] = [await idleService(t), await watchdog(t)];
  const page = await openPage(t, service.url);
  for (const name of ["short", "a long name ".repeat(5), "wide ".repeat(40)]) {
    await page.goto(sessionUrl(service, await service.create({ ...system, name })));
    await shows(page.locator("h1"), name.trim());
    await page.getByText("Download", { exact: true }).click();
    for (const width of [320, 390, 641, 768, 1024, 1280]) {
      await page.setViewportSize({ width, height: 900 });
      const menu = await page.locator(".menu-list").boundingBox();
      assert.ok(menu.x >= 0 && menu.x + menu.width <= width, `${name} at ${width}: ${JSON.stringify(menu)}`);
    }
  }
});
