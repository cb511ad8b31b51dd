// A clock's value during a run.

import { Fraction } from "../common/fraction.js";

export class RunningClock {
  /** @type {{from: Fraction, to: Fraction}[]} The spans in which it is known to have grown from 0. */
  ramps = [];
  #lastReset = Fraction.ZERO;

  /** @param {string} name */
  constructor(name) {
    this.name = name;
  }

  /** @param {Fraction} now */
  valueAt(now) {
    return now.minus(this.#lastReset);
  }

  /**
   * @param {Fraction} now
   * @param {Fraction} [knownUntil] Earlier than now, if omitted timeouts may have reset it in between.
   */
  reset(now, knownUntil = now) {
    this.ramps.push({ from: this.#lastReset, to: knownUntil });
    this.#lastReset = now;
  }
}
