// A word's run on a model, move by move: its timeouts and events, and what the clocks and counters show at each.

/** @import { Occurrence } from "../common/answers.js" */
/** @import { Model, Step, Transition } from "../common/types.js" */
/** @import { Clock } from "../figures/clocks.js" */
/** @import { Counter } from "../figures/counters.js" */
/** @import { Marks } from "../figures/picture.js" */
import { Fraction } from "../common/fraction.js";
import { variablesOf } from "../common/notation.js";
import { Count } from "./count.js";

/**
 * @typedef {object} Effect
 * @property {number | undefined} transition The position of the one that is taken, if any is.
 * @property {string} from
 * @property {string | null} to Null where the word is rejected for want of a transition.
 * @property {(Fraction | number)[]} values Of the clocks and then the counters, before any reset or addition.
 * @property {string[]} reset
 * @property {Transition["add"]} add
 */

/** @typedef {Occurrence & Effect} Move */

/**
 * The moves end early where the run does, or where the server has left timeouts out.
 * @param {Model} model
 * @param {Step[]} steps
 */
export function movesOf(model, steps) {
  /** @type {Move[]} */
  const moves = [];
  let [location, now] = [model.initial, Fraction.ZERO];
  let lastResets = model.clocks.map(() => Fraction.ZERO);
  const counts = new Map(
    Object.entries(model.counters ?? {}).map(([name, counter]) => [name, new Count(counter)]),
  );
  /** @type {Counter[]} */
  const counters = [...counts].map(([name, { levels }]) => ({ name, levels }));

  /**
   * @param {Omit<Occurrence, "output">} occurrence
   * @param {number | undefined} transition
   * @param {boolean} stuck
   */
  function move(occurrence, transition, stuck) {
    const taken = transition === undefined ? null : model.transitions[transition];
    const { reset = [], add = {}, output = null, to = location } = taken ?? {};
    const time = occurrence.time.approximately();
    counts.forEach((count) => count.waitUntil(time));
    const values = [
      ...lastResets.map((last) => occurrence.time.minus(last)),
      ...[...counts.values()].map(({ value }) => value),
    ];
    moves.push({
      ...occurrence,
      output,
      transition,
      from: location,
      to: stuck ? null : to,
      values,
      reset,
      add,
    });
    for (const name of reset) counts.get(name)?.reset(time);
    for (const [name, amount] of Object.entries(add)) counts.get(name)?.add(time, amount);
    lastResets = lastResets.map((last, at) => (reset.includes(model.clocks[at]) ? occurrence.time : last));
    location = to;
  }

  for (const [input, step] of steps.entries()) {
    for (const { after, transition } of step.timeouts ?? [])
      move({ kind: "timeout", input, time: now.plus(Fraction.of(after)), letter: null }, transition, false);
    if (step.timeouts_omitted) return { moves, counters, whole: false };
    now = now.plus(Fraction.of(step.delay));
    const { letter, transitions, configurations } = step;
    move(
      { kind: letter === null ? "wait" : "event", input, time: now, letter },
      transitions[0],
      configurations.length === 0,
    );
    if (configurations.length === 0) return { moves, counters, whole: input === steps.length - 1 };
  }
  return { moves, counters, whole: true };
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
 * The clocks that some transition reads, with the times of their resets.
 * @param {Model} model
 * @param {Move[]} moves
 * @returns {Clock[]}
 */
export function clocksOf(model, moves) {
  return shownVariables(model)
    .filter((name) => model.clocks.includes(name))
    .map((name) => ({
      name,
      resets: moves.filter(({ reset }) => reset.includes(name)).map(({ time }) => time),
    }));
}

/**
 * @param {Move[]} moves
 * @param {string} start
 * @returns {Marks}
 */
export function marksOf(moves, start) {
  return {
    transitions: moves.flatMap(({ transition }) => transition ?? []),
    locations: [start, ...moves.flatMap(({ to }) => to ?? [])],
  };
}
