// A model's transitions and a system's outputs, written as the server's pictures write them.

/** @import { Fraction } from "./fraction.js" */
/** @import { Model, Transition } from "./types.js" */
import { visible } from "./text.js";

/**
 * The values that a guard allows for each clock that it bounds.
 * @param {Transition} transition
 */
export function boundsOf({ guard = {} }) {
  const bounded = Object.entries(guard).filter(([, interval]) => interval !== "[0,inf)");
  return bounded.map(([clock, interval]) => {
    const [low, high] = interval.slice(1, -1).split(",");
    return {
      clock,
      low: Number(low),
      high: high === "inf" ? Infinity : Number(high),
      hasLow: interval.startsWith("["),
      hasHigh: interval.endsWith("]"),
    };
  });
}

/**
 * The clock of a timeout and the value at which it falls; null for a transition with a letter.
 * @param {Transition} transition
 */
export function timeoutOf({ timeout = {} }) {
  const [entry] = Object.entries(timeout);
  return entry ? { clock: entry[0], at: entry[1] } : null;
}

/**
 * `300 ms`, or `300` where there is no unit.
 * @param {number | string | Fraction} time
 * @param {string | null | undefined} unit
 */
export function writeTime(time, unit) {
  return unit ? `${time} ${visible(unit)}` : String(time);
}

/**
 * `2 ≤ x < 4 s ∧ y = 7 s`; empty for a guard that always holds.
 * @param {Transition} transition
 * @param {Model} model
 */
export function writeGuard(transition, { unit, clocks }) {
  const bounds = boundsOf(transition).sort(
    (one, other) => clocks.indexOf(one.clock) - clocks.indexOf(other.clock),
  );
  const parts = bounds.map(({ clock, low, high, hasLow, hasHigh }) => {
    const name = visible(clock);
    if (low === high) return `${name} = ${writeTime(low, unit)}`;
    if (high === Infinity) return `${name} ${hasLow ? "≥" : ">"} ${writeTime(low, unit)}`;
    const start = low === 0 && hasLow ? "" : `${low} ${hasLow ? "≤" : "<"} `;
    return `${start}${name} ${hasHigh ? "≤" : "<"} ${writeTime(high, unit)}`;
  });
  return parts.join(" ∧ ");
}

/**
 * `call`, or `after x = 300 ms`.
 * @param {Transition} transition
 * @param {Model} model
 */
export function writeTrigger(transition, { unit }) {
  const timeout = timeoutOf(transition);
  if (!timeout) return visible(transition.letter ?? "");
  return `after ${visible(timeout.clock)} = ${writeTime(timeout.at, unit)}`;
}

/**
 * `x := 0, y := 0`.
 * @param {string[]} clocks
 */
export function writeReset(clocks) {
  return clocks.map((clock) => `${visible(clock)} := 0`).join(", ");
}

/**
 * ` / fire`, which follows an event or a timeout; empty where there is no output.
 * @param {string | null | undefined} output
 */
export function writeOutput(output) {
  return typeof output === "string" ? ` / ${visible(output) || '""'}` : "";
}
