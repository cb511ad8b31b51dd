// Systems to learn. Each gives the settings of a session that learns it.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { ROOT, run } from "./service.js";

/** An HTTP server that lives as long as the test. */
export async function listen(t, handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export const readModel = (file) => JSON.parse(readFileSync(join(ROOT, file), "utf8"));

/** A model file behind the built-in adapter, with both callbacks. */
export async function modelSystem(t, file) {
  const { url } = await run(t, ["adapter", "--model", join(ROOT, file)]);
  const { alphabet } = readModel(file);
  return { alphabet, membership: { url }, equivalence: { url } };
}

export const watchdog = async (t) => ({
  name: "watchdog",
  ...(await modelSystem(t, "examples/models/watchdog.json")),
});

/**
 * An adapter whose `answer(request)` gives a reply's body, or a status. It keeps each call, and holds
 * back its reply to those for which `hold(request)` is true until `release()`.
 */
export async function scripted(t, answer, hold = () => false) {
  const calls = [];
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const url = await listen(t, async (request, response) => {
    const raw = await text(request).catch(() => null);
    if (raw === null) return;
    const body = JSON.parse(raw);
    calls.push({ raw, headers: request.headers, path: request.url });
    if (hold(body)) await released;
    const reply = await answer(body);
    if (typeof reply === "number") response.writeHead(reply).end();
    else response.writeHead(200, { "Content-Type": "application/json" }).end(JSON.stringify(reply));
  });
  return { url, calls, release };
}

/** Answers membership calls by a function of one word. */
export const byRule =
  (accepts) =>
  ({ words }) => ({ answers: words.map(accepts) });

/** Passes calls on to a system that answers them. */
export const relayTo =
  ({ membership }) =>
  async (body) => {
    const headers = { "Content-Type": "application/json" };
    return (await fetch(membership.url, { method: "POST", headers, body: JSON.stringify(body) })).json();
  };

/** Accepts the words whose events all come before time 2. */
export const early = (word) => word.reduce((time, { delay }) => time + delay, 0) < 2;

/** A light is on for 2 units after a press, whenever that comes: it has no integer resets. */
export function stairLight(word) {
  let sincePress = Infinity;
  return word.every(({ delay, letter }) => (sincePress = letter === "press" ? 0 : sincePress + delay) < 2);
}

/** Puts out "fire" once no call has come for `wait` units, or at once on a flush. */
export const debouncer = (wait) => (word) => {
  let left = Infinity;
  return word.map(({ delay, letter }) => {
    const timeouts = left <= delay ? [{ after: left, output: "fire" }] : [];
    left = left <= delay ? Infinity : left - delay;
    const output = letter === "flush" && left < Infinity ? "fire" : null;
    if (letter !== null) left = letter === "call" ? wait : Infinity;
    return timeouts.length > 0 ? { timeouts, output } : output;
  });
};

/** The model of `debouncer(wait)`. */
export const debouncerModel = (wait) => ({
  ...{ observe: "outputs", unit: "ms", whole_delays: true, alphabet: ["call", "flush"], initial: "idle" },
  states: [{ name: "idle" }, { name: "pending" }],
  transitions: [
    { from: "idle", letter: "call", reset: ["x"], to: "pending" },
    { from: "pending", letter: "call", reset: ["x"], to: "pending" },
    { from: "pending", letter: "flush", output: "fire", to: "idle" },
    { from: "pending", timeout: { x: wait }, output: "fire", to: "idle" },
  ],
});

/** The settings of a session that learns `debouncer(wait)`. */
export async function debouncing(t, wait) {
  const { url } = await scripted(t, byRule(debouncer(wait)));
  return {
    alphabet: ["call", "flush"],
    observe: "outputs",
    unit: "ms",
    whole_delays: true,
    membership: { url },
  };
}
