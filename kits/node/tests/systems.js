// Systems for the tests. They bind the clock on import, as many libraries do.

import { stat } from "node:fs/promises";
import { performance as hooks } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";

const { now } = Date;

export default class Lease {
  length = 300;
  #until = 0;

  take() {
    if (now() < this.#until) throw new RangeError();
    this.#until = now() + this.length;
    return "taken";
  }
}

export class LongerLease extends Lease {
  length = 301;
}

export function clocks() {
  const read = () => [now(), +new Date(), performance.now(), hooks.now(), Number(process.hrtime.bigint()) / 1e6];
  const start = read();
  return { elapsed: () => Math.min(...start) > 0 && [...new Set(read().map((time, index) => time - start[index]))] };
}

export const waits = (emit) => ({
  timer: () => void setTimeout(emit, 300, "done"),
  promise: () => sleep(300, "done"),
  abort: () => AbortSignal.timeout(300).addEventListener("abort", () => emit("done")),
  async chain() {
    await sleep(100);
    await new Promise(setImmediate);
    await new Promise(process.nextTick);
    return sleep(200, "done");
  },
  async several() {
    console.log("not an answer");
    emit("first");
    return 2;
  },
});

export const faults = () => ({
  object: () => ({}),
  background: () => void setTimeout(() => JSON.parse("{")),
  file: () => stat(".").then(() => "read"),
});

export const withoutMethods = () => ({});

export const neverMade = () => sleep(1);

export function broken() {
  throw new Error("no such setting");
}
