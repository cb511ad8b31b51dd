// A word's run on a model, move by move: its timeouts and events, and what the clocks show at each.

/** @import { Occurrence } from "../common/answers.js" */
/** @import { Model, Step } from "../common/types.js" */
/** @import { Clock } from "../figures/clocks.js" */
/** @import { Marks } from "../figures/picture.js" */
import { Fraction } from "../common/fraction.js";

/**
 * @typedef {object} Effect
 * @property {number | undefined} transition The position of the one that is taken, if any is.
 * @property {string} from
 * @property {string | null} to Null where the word is rejected for want of a transition.
 * @property {Fraction[]} clocks Their values before any reset, in the model's order.
 * @property {string[]} reset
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

  /**
   * @param {Omit<Occurrence, "output">} occurrence
   * @param {number | undefined} transition
   * @param {boolean} stuck
   */
  function move(occurrence, transition, stuck) {
    const taken = transition === undefined ? null : model.transitions[transition];
    const { reset = [], output = null, to = location } = taken ?? {};
    const clocks = lastResets.map((last) => occurrence.time.minus(last));
    moves.push({ ...occurrence, output, transition, from: location, to: stuck ? null : to, clocks, reset });
    lastResets = lastResets.map((last, at) => (reset.includes(model.clocks[at]) ? occurrence.time : last));
    location = to;
  }

  for (const [input, step] of steps.entries()) {
    for (const { after, transition } of step.timeouts ?? [])
      move({ kind: "timeout", input, time: now.plus(Fraction.of(after)), letter: null }, transition, false);
    if (step.timeouts_omitted) return { moves, whole: false };
    now = now.plus(Fraction.of(step.delay));
    const { letter, transitions, configurations } = step;
    move(
      { kind: letter === null ? "wait" : "event", input, time: now, letter },
      transitions[0],
      configurations.length === 0,
    );
    if (configurations.length === 0) return { moves, whole: input === steps.length - 1 };
  }
  return { moves, whole: true };
}

/**
 * The clocks that some transition reads, with the times of their resets.
 * @param {Model} model
 * @param {Move[]} moves
 * @returns {Clock[]}
 */
export function clocksOf(model, moves) {
  const used = new Set(
    model.transitions.flatMap(({ guard, timeout }) => Object.keys({ ...guard, ...timeout })),
  );
  return model.clocks
    .filter((name) => used.has(name))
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
