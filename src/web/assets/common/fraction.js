// Exact times. Floats serve only to place things on the screen.

/** @import { Delay } from "./types.js" */

const DECIMAL = /^(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const RATIO = /^(\d+)\/(0*[1-9]\d*)$/;

/** A non-negative rational, in lowest terms. */
export class Fraction {
  static ZERO = new Fraction(0n, 1n);

  /**
   * @param {bigint} above
   * @param {bigint} below
   */
  constructor(above, below) {
    let [divisor, rest] = [above, below];
    while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
    this.above = above / divisor;
    this.below = below / divisor;
  }

  /**
   * Reads `2`, `0.1`, `1e-3` or `1/3`; null for anything else.
   * @param {string} text
   */
  static parse(text) {
    const ratio = RATIO.exec(text);
    if (ratio) return new Fraction(BigInt(ratio[1]), BigInt(ratio[2]));
    const decimal = DECIMAL.exec(text);
    if (!decimal) return null;
    const [, whole, places = "", exponent = "0"] = decimal;
    const shift = BigInt(Number(exponent) - places.length);
    const digits = BigInt(whole + places);
    return shift < 0n ? new Fraction(digits, 10n ** -shift) : new Fraction(digits * 10n ** shift, 1n);
  }

  /**
   * A delay in a reply. Printing a float may round it, but doubling never does.
   * @param {Delay} delay
   */
  static of(delay) {
    if (typeof delay === "string") return Fraction.parse(delay) ?? Fraction.ZERO;
    let [above, below] = [delay, 1n];
    while (!Number.isInteger(above)) [above, below] = [above * 2, below * 2n];
    return new Fraction(BigInt(above), below);
  }

  /** @param {Fraction} other */
  plus(other) {
    return new Fraction(this.above * other.below + other.above * this.below, this.below * other.below);
  }

  /** @param {Fraction} other No larger than this one. */
  minus(other) {
    return new Fraction(this.above * other.below - other.above * this.below, this.below * other.below);
  }

  /**
   * Negative if this one is smaller, positive if it is larger, and else 0.
   * @param {Fraction} other
   */
  compare(other) {
    return Math.sign(Number(this.above * other.below - other.above * this.below));
  }

  approximately() {
    return (
      Number(this.above / this.below) + Number(((this.above % this.below) << 32n) / this.below) / 2 ** 32
    );
  }

  /** A decimal if one of at most twelve places is exact, else `p/q`. */
  toString() {
    const scale = 10n ** 12n;
    if (scale % this.below !== 0n) return `${this.above}/${this.below}`;
    const places = String(((this.above % this.below) * scale) / this.below).padStart(12, "0");
    return `${this.above / this.below}.${places}`.replace(/\.?0*$/, "");
  }
}
