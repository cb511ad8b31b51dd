// The pages among other servers: behind a reverse proxy, and with a receiver of notifications.

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { request } from "node:http";
import {
  button,
  eventually,
  field,
  openPage,
  sessionUrl,
  shows,
  signIn,
  status,
  test,
  unfoldGroups,
} from "./support/browser.js";
import { startService } from "./support/service.js";
import { listen, scripted, watchdog } from "./support/systems.js";

test("a session is started, followed and downloaded behind a proxy with a path prefix", async (t) => {
  const [service, system] = [await startService(t, { key: "sesame" }), await watchdog(t)];
  const strays = [];
  const proxy = await listen(t, (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    if (!url.startsWith("/tools/")) {
      strays.push(url);
      return outgoing.writeHead(404).end();
    }
    const passed = request(service.url + url.slice("/tools".length), { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    );
    incoming.pipe(passed.on("error", () => outgoing.destroy()));
  });
  const page = await openPage(t, `${proxy}/tools/`);
  await signIn(page, "sesame");
  await page.getByRole("link", { name: "New session" }).click();
  await field(page, "Alphabet").fill(system.alphabet.join());
  await field(page, "Adapter URL").fill(system.membership.url);
  await page.getByRole("radio", { name: "Equivalence callback" }).check();
  await shows(page.locator(".command"), `curl ${proxy}/tools/v1/sessions`);
  await button(page, "Start learning").click();
  await shows(page.locator(".model h2"), "Learned model");
  await field(page, "Word").fill("(5 tick)");
  await shows(page.locator(".verdict"), "Accepted");
  await page.getByText("Download", { exact: true }).click();
  await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "UPPAAL" }).click()]);

  await page.getByRole("link", { name: "API", exact: true }).click();
  await shows(page.locator("#list_sessions"), `curl ${proxy}/tools/v1/sessions`);
  await page.goto(`${proxy}/tools/docs/`);
  await page.locator(".bar").getByRole("link", { name: "Sessions" }).click();
  await shows(page.locator(".sessions"), "Converged");
  assert.deepEqual(strays, []);
});

test("the form's notify URL is told of the end, with its headers and signature, until it answers", async (t) => {
  const [service, system] = [await startService(t), await watchdog(t)];
  const receiver = await scripted(t, () => (receiver.calls.length === 1 ? 503 : 204));
  const secret = Buffer.from("twenty-four bytes of key");
  const page = await openPage(t, `${service.url}/#/new`);
  await page.getByRole("radio", { name: "Equivalence callback" }).check();
  await unfoldGroups(page);
  await field(page, "Alphabet").fill(system.alphabet.join());
  await field(page, "Adapter URL").fill(system.membership.url);
  await field(page, "Headers").fill("X-Team: lab");
  await field(page, "Signing secret").fill(`whsec_${secret.toString("base64")}`);
  await field(page, "Notify URL").fill(`${receiver.url}/ended?token=hush`);
  await button(page, "Start learning").click();
  await shows(status(page), "Converged");

  await eventually(() => assert.equal(receiver.calls.length, 2));
  const [refused, { raw, headers, path }] = receiver.calls;
  const { type, session } = JSON.parse(raw);
  assert.deepEqual(
    [type, session.status, sessionUrl(service, session), path, headers["x-team"]],
    ["ended", "converged", page.url(), "/ended?token=hush", "lab"],
  );
  const signed = `${refused.headers["webhook-id"]}.${headers["webhook-timestamp"]}.${raw}`;
  assert.equal(
    headers["webhook-signature"],
    `v1,${createHmac("sha256", secret).update(signed).digest("base64")}`,
  );
});
