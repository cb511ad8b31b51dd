// Runs one word on a fresh system.

/** @import { Clock } from "./clock.js" */
import { restart } from "./clock.js";
import { fail } from "./faults.js";
import { publicMethods } from "./methods.js";

const REAL_WORK = /^(FSReq|Get\w+Req|Connect|TCP|UDP|Process)/;

export class Run {
  /** @type {{moment: number, text: string}[]} */
  #outputs = [];
  /** @type {Map<string, () => unknown>} */
  #methods = new Map();
  #clock;
  #unit;

  /**
   * @param {Clock} clock
   * @param {number} unit In milliseconds.
   */
  constructor(clock, unit) {
    this.#clock = clock;
    this.#unit = unit;
  }

  /**
   * @param {Function} factory
   * @param {Clock} clock
   * @param {number} unit
   */
  static async start(factory, clock, unit) {
    restart(clock);
    const run = new Run(clock, unit);
    const args = factory.length > 0 ? [run.#emit] : [];
    try {
      // Of all functions, only a class has a prototype that cannot be replaced.
      const isClass = Object.getOwnPropertyDescriptor(factory, "prototype")?.writable === false;
      run.#methods = publicMethods(isClass ? Reflect.construct(factory, args) : await factory(...args));
    } catch (error) {
      fail("the system could not be made", error);
    }
    await clock.tickAsync(0);
    const [early] = run.#outputs;
    if (early) fail(`the system put out ${JSON.stringify(early.text)} while it was made, before any event or delay`);
    return run;
  }

  get letters() {
    return [...this.#methods.keys()];
  }

  /**
   * Lets `delay` pass, calls the method `letter`, and returns the event's entry in the answer.
   * @param {number} delay
   * @param {string | null} letter
   */
  async step(delay, letter) {
    if (!Number.isInteger(delay)) {
      fail(`the kit takes only whole delays, but got ${delay}; add --whole-delays`);
    }
    const start = this.#clock.now;
    if (delay > 0) await this.#clock.tickAsync(delay * this.#unit);
    const timeouts = this.#outputs
      .splice(0)
      .map(({ moment, text }) => ({ after: (moment - start) / this.#unit, output: text }));
    if (letter !== null) {
      this.#call(letter);
      this.#refuseRealWork();
      await this.#clock.tickAsync(0);
    }
    this.#refuseRealWork();
    const texts = this.#outputs.splice(0).map(({ text }) => text);
    const output = texts.length > 0 ? texts.join(" + ") : null;
    return timeouts.length > 0 ? { timeouts, output } : output;
  }

  /** @param {string} letter */
  async #call(letter) {
    const method = this.#methods.get(letter);
    if (!method) fail(`the system has no method ${JSON.stringify(letter)}; its letters are ${this.letters}`);
    let result;
    try {
      result = await method();
    } catch (error) {
      result = error instanceof DOMException ? error.name : Object(error).constructor?.name;
    }
    this.#emit(result);
  }

  #refuseRealWork() {
    const work = process.getActiveResourcesInfo().find((name) => REAL_WORK.test(name));
    if (work) {
      fail(
        `the system waits for real input or output (${work}), which a virtual clock cannot time; replace it by a fake`,
      );
    }
  }

  /** @param {unknown} value */
  #emit = (value) => {
    if (value === undefined || value === null) return;
    const text = String(value);
    if (/^\[object \w+\]$/.test(text)) fail(`the output ${text} says nothing about its value; return a fixed text`);
    this.#outputs.push({ moment: this.#clock.now, text });
  };
}
