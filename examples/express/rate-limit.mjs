// The middleware of express-rate-limit, on fake timers. One unit is one millisecond.
//
// Usage: ticklearn learn --counters --unit ms -a get -- node rate-limit.mjs 100 900000

import { createInterface } from "node:readline";
import timers from "@sinonjs/fake-timers";
import { rateLimit } from "express-rate-limit";

const [limit, windowMs] = process.argv.slice(2).map(Number);
const clock = timers.install({ toFake: ["Date", "setInterval", "clearInterval"] });

for await (const line of createInterface({ input: process.stdin })) {
  clock.reset();
  let output = "";
  const handler = () => (output = "deny");
  // Without headers, the middleware needs nothing of Express but the client's address.
  const middleware = rateLimit({ limit, windowMs, handler, legacyHeaders: false, validate: false });
  const [request, response] = /** @type {any[]} */ ([{ ip: "192.0.2.1" }, {}]);
  const answer = [];
  for (const { delay, letter } of /** @type {{delay: number, letter: string | null}[]} */ (JSON.parse(line))) {
    clock.tick(delay);
    if (letter) await middleware(request, response, (error) => (output = error ? String(error) : "allow"));
    answer.push(letter && output);
  }
  console.log(JSON.stringify(answer));
}
