// lodash's debounce and throttle, on fake timers. One unit is one millisecond.
//
// Usage: ticklearn learn --outputs --whole-delays --unit ms -a call,cancel,flush -- node timers.mjs debounce 300
//        A third argument is the debouncer's maxWait.

import { createInterface } from "node:readline";
import timers from "@sinonjs/fake-timers";
import _ from "lodash";

const [kind, wait, maxWait] = process.argv.slice(2);
const options = maxWait ? { maxWait: Number(maxWait) } : {};
const clock = timers.install({ toFake: ["Date", "setTimeout", "clearTimeout"] });

for await (const line of createInterface({ input: process.stdin })) {
  clock.reset();
  const fired = /** @type {number[]} */ ([]);
  const fire = () => fired.push(clock.now);
  const call = kind === "throttle" ? _.throttle(fire, Number(wait)) : _.debounce(fire, Number(wait), options);
  const actions = { call, cancel: call.cancel, flush: call.flush };
  const word = /** @type {{delay: number, letter: keyof actions | null}[]} */ (JSON.parse(line));
  const answer = word.map(({ delay, letter }) => {
    const start = clock.now;
    clock.tick(delay);
    const timeouts = fired.splice(0).map((time) => ({ after: time - start, output: "fire" }));
    if (letter) actions[letter]();
    return { timeouts, output: fired.splice(0).length > 0 ? "fire" : null };
  });
  console.log(JSON.stringify(answer));
}
