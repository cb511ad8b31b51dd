// A word's run on a model, move by move: its timeouts and events, and what the clocks and counters show at each.

/** @import { Occurrence } from "../common/answers.js" */
/** @import { Configuration, Model, Step, Transition } from "../common/types.js" */
/** @import { Counter } from "../figures/counters.js" */
/** @import { Marks } from "../figures/picture.js" */
import { Fraction } from "../common/fraction.js";
import { timeoutOf, variablesOf } from "../common/notation.js";
import { RunningClock } from "./clock.js";
import { Count } from "./count.js";

/**
 * @typedef {object} Effect
 * @property {number | undefined} transition The position of the one that is taken, if any is.
 * @property {string} from
 * @property {string | null} to Null where the word is rejected for want of a transition.
 * @property {(Fraction | number | null)[]} values Of the clocks and then the counters, before any reset or addition.
 *   After omitted timeouts, those that the move changes are not known.
 * @property {string[]} reset
 * @property {Transition["add"]} add
 */

/** @typedef {Occurrence & Effect} Move */

/**
 * The moves end early where a word is rejected. After timeouts that the server has omitted, they go on from the
 * values that it reports.
 * @param {Model} model
 * @param {Step[]} steps
 */
export function movesOf(model, steps) {
  /** @type {Move[]} */
  const moves = [];
  const clocks = model.clocks.map((name) => new RunningClock(name));
  const counts = new Map(
    Object.entries(model.counters ?? {}).map(([name, counter]) => [name, new Count(counter)]),
  );

  /**
   * @param {Omit<Occurrence, "output">} occurrence
   * @param {number | undefined} transition
   * @param {Configuration | undefined} reached
   */
  function move(occurrence, transition, reached) {
    const taken = transition === undefined ? null : model.transitions[transition];
    const { reset = [], add = {}, output = null } = taken ?? {};
    const from = taken?.from ?? reached?.state ?? moves.at(-1)?.to ?? model.initial;
    const [{ time }, instant] = [occurrence, occurrence.time.approximately()];
    counts.forEach((count) => count.waitUntil(instant));
    const values = [
      ...clocks.map((clock) => clock.valueAt(time)),
      ...[...counts.values()].map(({ value }) => value),
    ];
    moves.push({ ...occurrence, output, transition, from, to: reached?.state ?? null, values, reset, add });
    for (const clock of clocks) if (reset.includes(clock.name)) clock.reset(time);
    for (const name of reset) counts.get(name)?.reset(instant);
    for (const [name, amount] of Object.entries(add)) counts.get(name)?.add(instant, amount);
  }

  /** @type {typeof move} */
  function moveAfterOmitted(occurrence, transition, reached) {
    const [{ time }, knownUntil] = [occurrence, moves[moves.length - 1].time];
    const values = { ...reached?.clocks, ...reached?.counters };
    for (const clock of clocks) {
      const value = Fraction.of(values[clock.name] ?? 0);
      if (value.compare(clock.valueAt(time)) !== 0) clock.reset(time.minus(value), knownUntil);
    }
    move(occurrence, transition, reached);
    counts.forEach((count, name) =>
      count.adopt(time.approximately(), reached?.counters?.[name] ?? count.value),
    );
    const last = moves[moves.length - 1];
    last.values = variablesOf(model).map((name) =>
      !reached || last.reset.includes(name) || Object.hasOwn(last.add ?? {}, name)
        ? null
        : Fraction.of(values[name]),
    );
  }

  /**
   * The server does not say where in a delay it has omitted timeouts. It is where a clock has been reset unseen.
   * @param {Fraction} time
   * @param {Configuration & {transition: number}} timeout
   */
  function followsOmitted(time, timeout) {
    const taken = model.transitions[timeout.transition];
    const due = timeoutOf(taken);
    return clocks.some((clock) => {
      const { name } = clock;
      const value = name === due?.clock ? due.at : taken.reset?.includes(name) ? null : timeout.clocks[name];
      return value !== null && clock.valueAt(time).compare(Fraction.of(value)) !== 0;
    });
  }

  let now = Fraction.ZERO;
  for (const [input, step] of steps.entries()) {
    const { delay, letter, transitions, configurations, timeouts = [], timeouts_omitted: omitted } = step;
    /** @type {Move | undefined} */
    let beforeOmitted;
    for (const timeout of timeouts) {
      const time = now.plus(Fraction.of(timeout.after));
      const follows = omitted && followsOmitted(time, timeout);
      if (follows) beforeOmitted ??= moves.at(-1);
      (follows ? moveAfterOmitted : move)(
        { kind: "timeout", input, time, letter: null },
        timeout.transition,
        timeout,
      );
    }
    if (omitted) (beforeOmitted ?? moves[moves.length - 1]).omitted = omitted;
    now = now.plus(Fraction.of(delay));
    const kind = letter === null ? "wait" : "event";
    (omitted ? moveAfterOmitted : move)(
      { kind, input, time: now, letter },
      transitions[0],
      configurations[0],
    );
    if (configurations.length === 0) break;
  }
  // The end of the run closes each clock's last ramp.
  for (const clock of clocks) clock.reset(now);
  const shown = shownVariables(model);
  /** @type {Counter[]} */
  const counters = [...counts].map(([name, { levels }]) => ({ name, levels }));
  return { moves, clocks: clocks.filter(({ name }) => shown.includes(name)), counters };
}

/**
 * The clocks that some transition reads, and then the counters.
 * @param {Model} model
 */
export function shownVariables(model) {
  const used = new Set(
    model.transitions.flatMap(({ guard, timeout }) => Object.keys({ ...guard, ...timeout })),
  );
  return variablesOf(model).filter((name, at) => used.has(name) || at >= model.clocks.length);
}

/**
 * @param {Move[]} moves
 * @param {string} start
 * @returns {Marks}
 */
export function marksOf(moves, start) {
  return {
    transitions: moves.flatMap(({ transition }) => transition ?? []),
    locations: [start, ...moves.flatMap(({ from, to }) => [from, to ?? from])],
  };
}
