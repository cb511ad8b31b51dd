// Chromium, and assertions that wait. Every page fails its test on a script error, a breach of the
// content security policy, or a request to another origin.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test as nodeTest } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const PATIENCE = 90_000;

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? places.find(existsSync);
  assert.ok(found, "these tests need Chromium: put it on PATH, or name it in CHROMIUM");
  return found;
}

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

let faults = [];

export function test(name, body) {
  nodeTest(name, { timeout: 600_000 }, async (t) => {
    faults = [];
    try {
      await body(t);
    } finally {
      // A fault in the page is the likelier cause of whatever else went wrong.
      assert.deepEqual(faults, []);
    }
  });
}

export async function openPage(t, url, options = {}) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 1000 },
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(PATIENCE);
  t.after(() => context.close());
  return openTab(context, url);
}

export async function openTab(context, url) {
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`a script opened a dialog: ${dialog.message()}`));
  page.on("console", (message) => {
    // Chromium logs each refused request, and tests cause those on purpose.
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
      faults.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin)
      faults.push(`a request went to ${request.url()}`);
  });
  await page.goto(url);
  return page;
}

/** Retries an assertion until it holds. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

/** Waits until an element's text contains a string or matches a pattern. */
export function shows(locator, expected) {
  return eventually(async () => {
    const text = await locator.innerText();
    assert.ok(
      typeof expected === "string" ? text.includes(expected) : expected.test(text),
      `${expected} is not in: ${text}`,
    );
  });
}

/** Waits until the elements have exactly these texts. */
export function lists(locator, expected) {
  return eventually(async () => assert.deepEqual(await locator.allTextContents(), expected));
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const field = (page, name) => page.getByLabel(name, { exact: true });
export const mistakeAt = (page, name) =>
  page.locator(".field", { has: field(page, name) }).locator(".mistake");
export const status = (page) => page.locator(".title .badge");
export const sessionUrl = (service, { id }) => `${service.url}/#/sessions/${id}`;

/** Waits until a field holds exactly this text. */
export function holds(page, name, expected) {
  return eventually(async () => assert.equal(await field(page, name).inputValue(), expected));
}

export async function unfoldGroups(page) {
  await page.locator(".group").first().waitFor({ state: "attached" });
  for (const group of await page.locator(".group:not([open]) > summary:visible").elementHandles())
    await group.click();
}

export async function signIn(page, key) {
  await field(page, "API key").fill(key);
  await field(page, "API key").press("Enter");
}
