// A model's transitions and a system's outputs, written as the server's pictures write them.

/** @import { Fraction } from "./fraction.js" */
/** @import { Model, Transition } from "./types.js" */
import { visible } from "./text.js";

/**
 * The values that a guard allows for each clock or counter that it bounds.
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
 * @param {string} name Of a clock or a counter.
 * @param {Model} model
 */
export function isCounter(name, { counters = {} }) {
  return Object.hasOwn(counters, name);
}

/**
 * The clocks, and then the counters.
 * @param {Model} model
 */
export function variablesOf({ clocks, counters = {} }) {
  return [...clocks, ...Object.keys(counters)];
}

/**
 * A whole time and its unit, with the unit's own number multiplied in: 750 and `ms` for 3 of `250ms`.
 * @param {number | string | Fraction} time
 * @param {string | null | undefined} unit
 */
export function scaled(time, unit) {
  const [, factor, name] = /^([1-9]\d{0,5})\s*(\p{L}+)$/u.exec(unit ?? "") ?? [];
  const product = Number(String(time)) * Number(factor);
  return Number.isSafeInteger(product) ? { time: product, unit: name } : { time, unit };
}

/**
 * `300 ms`, or `300` where there is no unit.
 * @param {number | string | Fraction} time
 * @param {string | null | undefined} unit
 */
export function writeTime(time, unit) {
  const real = scaled(time, unit);
  return real.unit ? `${real.time} ${visible(real.unit)}` : String(time);
}

/**
 * `2 ≤ x < 4 s ∧ y = 7 s`; empty for a guard that always holds.
 * @param {Transition} transition
 * @param {Model} model
 */
export function writeGuard(transition, model) {
  const variables = variablesOf(model);
  const bounds = boundsOf(transition).sort(
    (one, other) => variables.indexOf(one.clock) - variables.indexOf(other.clock),
  );
  const parts = bounds.map(({ clock, low, high, hasLow, hasHigh }) => {
    const [name, unit] = [visible(clock), isCounter(clock, model) ? null : model.unit];
    if (low === high) return `${name} = ${writeTime(low, unit)}`;
    if (high === Infinity) return `${name} ${hasLow ? "≥" : ">"} ${writeTime(low, unit)}`;
    const start = low === 0 && hasLow ? "" : `${scaled(low, unit).time} ${hasLow ? "≤" : "<"} `;
    return `${start}${name} ${hasHigh ? "≤" : "<"} ${writeTime(high, unit)}`;
  });
  return parts.join(" ∧ ");
}

/**
 * `call`, `after x = 300 ms`, or for a counter `after n ≤ 9`.
 * @param {Transition} transition
 * @param {Model} model
 */
export function writeTrigger(transition, model) {
  const timeout = timeoutOf(transition);
  if (!timeout) return visible(transition.letter ?? "");
  const { clock, at } = timeout;
  return `after ${visible(clock)} ${isCounter(clock, model) ? `≤ ${at}` : `= ${writeTime(at, model.unit)}`}`;
}

/**
 * `x := 0`, `n += 1` or `n -= 1`, for each change that a transition makes.
 * @param {Pick<Transition, "reset" | "add">} transition
 */
export function writeUpdates({ reset = [], add = {} }) {
  return [
    ...reset.map((name) => `${visible(name)} := 0`),
    ...Object.entries(add).map(
      ([name, amount]) => `${visible(name)} ${amount < 0 ? "-" : "+"}= ${Math.abs(amount)}`,
    ),
  ];
}

/**
 * A sentence for each counter, with what no transition shows of it.
 * @param {Model} model
 */
export function writeCounters({ counters = {}, unit }) {
  return Object.entries(counters).map(([name, { max, window }]) => {
    const span = window === undefined ? "" : ` in the last ${writeTime(window, unit ?? "units")}`;
    return `${visible(name)} counts up to ${max}${span}.`;
  });
}

/**
 * ` / fire`, which follows an event or a timeout; empty where there is no output.
 * @param {string | null | undefined} output
 */
export function writeOutput(output) {
  return typeof output === "string" ? ` / ${visible(output) || '""'}` : "";
}
