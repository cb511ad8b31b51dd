// The public functions, with the real binary.

import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { ask, learn, Model, serve, TimingError, verify } from "ticklearn";

const SECRET = "whsec_c2VjcmV0LWZvci10aGUtdGVzdHM=";
const systems = new URL("systems.js", import.meta.url);
const model = await learn(systems, { counters: false, maxWordEvents: 100 });

test("a model is described, drawn and saved", async (t) => {
  assert.match(await model.description(), /300 ms/);
  assert.match(await model.table(), /take \/ RangeError/);
  assert.match(await model.svg(), /<svg/);
  assert.equal(await new Model({ ...model.data, description: "Not a policy.", transitions: [] }).description(), null);
  const folder = await mkdtemp(join(tmpdir(), "ticklearn-"));
  t.after(() => rm(folder, { recursive: true }));
  await model.save(join(folder, "a model.json"));
  assert.deepEqual(await Model.load(join(folder, "a model.json")), model);
});

test("ask answers and holds a bound", async () => {
  assert.equal((await ask(model, { most: "taken", within: "1s", atMost: 4 })).value, 4);
  assert.equal((await model.ask({ longest: ["taken", "taken"] })).reason, "unbounded");
  await assert.rejects(model.ask({ most: "taken", within: "1s", atMost: 3 }), TimingError);
});

test("verify shows a difference of one unit", async () => {
  const difference = { name: "TimingError", message: /word: +\(0 take\)\(300 take\)/ };
  await assert.rejects(verify(systems, model, { export: "LongerLease" }), difference);
});

test("bad input names its cause", async () => {
  for (const [call, cause] of [
    [() => learn(systems, { export: "broken" }), /no such setting/],
    [() => learn(class {}), /path or URL of a module/],
    [() => learn("missing.js"), /no file .*missing.js/],
    [() => learn(systems, { unit: "weeks" }), /weeks/],
    [() => verify(systems, "missing.json"), /missing.json/],
    [() => verify(systems, model, { export: "clocks" }), /the model has the letters/],
    [() => serve(systems), /needs a secret/],
    [() => serve(systems, { secret: SECRET, listen: "nowhere" }), /nowhere/],
  ]) {
    await assert.rejects(call, cause);
  }
});

test("serve answers only signed calls", async (t) => {
  const server = await serve(systems, { secret: SECRET, listen: "127.0.0.1:0" });
  t.after(server.close);
  const take = { delay: 0, letter: "take" };
  const body = JSON.stringify({ type: "outputs", session_id: "s", words: [[take, take]] });
  const post = (secret) => {
    const now = new Date();
    const headers = {
      "content-type": "application/json",
      "webhook-id": "1",
      "webhook-timestamp": String(Math.floor(now / 1000)),
      "webhook-signature": new Webhook(secret).sign("1", now, body),
    };
    return fetch(server.url, { method: "POST", headers, body });
  };
  assert.deepEqual(await (await post(SECRET)).json(), { answers: [["taken", "RangeError"]] });
  assert.equal((await post("whsec_YW5vdGhlci1zZWNyZXQtZm9yLXRlc3Rz")).status, 401);
});
