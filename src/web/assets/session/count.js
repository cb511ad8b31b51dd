// A counter's value during a run. Its times are whole units, which floats hold exactly.

export class Count {
  /** The value from each time on, in order. */
  levels = [{ time: 0, value: 0 }];
  /** @type {{time: number, units: number}[]} With a window, when the units that it holds lapse. */
  #lapses = [];
  #counter;

  /** @param {{max: number, window?: number}} counter */
  constructor(counter) {
    this.#counter = counter;
  }

  get value() {
    return this.levels[this.levels.length - 1].value;
  }

  /** @param {number} now */
  waitUntil(now) {
    while (this.#lapses[0]?.time <= now) {
      const { time, units } = this.#lapses[0];
      this.#lapses.shift();
      this.#set(time, this.value - units);
    }
  }

  /** @param {number} now */
  reset(now) {
    this.#lapses = [];
    this.#set(now, 0);
  }

  /**
   * @param {number} now
   * @param {number} amount
   */
  add(now, amount) {
    const { max, window } = this.#counter;
    if (window !== undefined) {
      this.#lapses.push({ time: now + window, units: amount });
      this.#dropOldest(this.value + amount - max);
    }
    this.#set(now, Math.min(max, Math.max(0, this.value + amount)));
  }

  /**
   * Takes the server's word for the value, after timeouts that it has not listed.
   * @param {number} now
   * @param {number} value
   */
  adopt(now, value) {
    if (value === this.value) return;
    if (value < this.value && this.#counter.window !== undefined) this.#dropOldest(this.value - value);
    if (value < this.value) this.#set(now, value);
    else this.add(now, value - this.value);
  }

  /** @param {number} units */
  #dropOldest(units) {
    for (let left = units; left > 0;) {
      const dropped = Math.min(left, this.#lapses[0].units);
      left -= dropped;
      this.#lapses[0].units -= dropped;
      if (this.#lapses[0].units === 0) this.#lapses.shift();
    }
  }

  /**
   * @param {number} time
   * @param {number} value
   */
  #set(time, value) {
    if (this.levels.at(-1)?.time === time) this.levels.pop();
    if (this.levels.at(-1)?.value !== value) this.levels.push({ time, value });
  }
}
