// A transition's guard on the clock x.

/** @import { Transition } from "./types.js" */

/** @param {Transition} transition */
export function boundsOf(transition) {
  const interval = transition.guard?.x ?? "[0,inf)";
  const [low, high] = interval.slice(1, -1).split(",");
  return {
    low: Number(low),
    high: high === "inf" ? Infinity : Number(high),
    hasLow: interval.startsWith("["),
    hasHigh: interval.endsWith("]"),
  };
}

/**
 * `2 ≤ x < 4`, as in the picture; empty for a guard that always holds.
 * @param {Transition} transition
 */
export function writeGuard(transition) {
  const { low, high, hasLow, hasHigh } = boundsOf(transition);
  const fromZero = low === 0 && hasLow;
  if (low === high) return `x = ${low}`;
  if (high === Infinity) return fromZero ? "" : `x ${hasLow ? "≥" : ">"} ${low}`;
  return `${fromZero ? "" : `${low} ${hasLow ? "≤" : "<"} `}x ${hasHigh ? "≤" : "<"} ${high}`;
}
