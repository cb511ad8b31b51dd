// The virtual clock: fake timers, and the few ways to the real clock that they leave open.

import { syncBuiltinESMExports } from "node:module";
import timers from "@sinonjs/fake-timers";

/** @typedef {ReturnType<typeof timers.install>} Clock */

// Neither clock starts at 0, which many libraries take to mean "never".
const START = Date.UTC(2030, 0, 1);
const MONOTONIC_START = 10 * 86_400_000;

/** @returns {Clock} */
export function installClock() {
  process.env.TZ = "UTC";
  const realPerformance = performance;
  const clock = timers.install({ now: START - MONOTONIC_START, toNotFake: ["nextTick", "queueMicrotask"] });
  // Otherwise a timer that another timer sets for right now, as `setImmediate` does, is put off by a millisecond.
  Object.defineProperty(clock, "duringTick", { get: () => false, set: () => {} });
  // `node:perf_hooks` still gives out the real object.
  realPerformance.now = () => performance.now();
  process.uptime = () => performance.now() / 1000;
  AbortSignal.timeout = (delay) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(new DOMException("The operation timed out", "TimeoutError")), delay);
    return controller.signal;
  };
  syncBuiltinESMExports();
  return clock;
}

/**
 * Drops all timers, and goes back to the start of a word.
 * @param {Clock} clock
 */
export function restart(clock) {
  clock.reset();
  clock.tick(MONOTONIC_START);
}
