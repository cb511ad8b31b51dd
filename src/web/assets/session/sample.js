// Makes up a word that a model accepts, or that shows some of its outputs, as a hint of what can be typed.

/** @import { Model, Transition, Word } from "../common/types.js" */
import { boundsOf, isCounter, timeoutOf } from "../common/notation.js";
import { roundDown } from "../figures/axis.js";
import { Count } from "./count.js";

/** @typedef {Map<string, number>} Clocks Values are multiples of a half, which floats hold exactly. */

const USUAL_INPUTS = 4;
const MOST_MOVES = 40;
const LONGEST_BURST = 10_000;

/**
 * A random walk that prefers new transitions. It ends in an accepting location or with an output, if it meets any.
 * A loop that raises a counter is taken for as long as it can be, so that the word shows the threshold.
 * @param {Model} model
 * @returns {Word}
 */
export function sampleWord(model) {
  const accepting = new Set(model.states.filter((state) => state.accepting).map((state) => state.name));
  const taken = new Set();
  /** @type {Word} */
  const word = [];
  /** @type {Word} */
  let best = [];
  /** @type {Clocks} */
  const clocks = new Map(model.clocks.map((name) => [name, 0]));
  const counts = new Map(
    Object.entries(model.counters ?? {}).map(([name, counter]) => [name, new Count(counter)]),
  );
  /** @param {Transition} transition */
  const countsAllow = (transition) =>
    boundsOf(transition).every(({ clock, low, high, hasLow, hasHigh }) => {
      const value = counts.get(clock)?.value;
      return value === undefined || (value >= low + Number(!hasLow) && value <= high - Number(!hasHigh));
    });
  /** @param {Transition} transition */
  function count({ reset = [], add = {} }) {
    for (const name of reset) counts.get(name)?.reset(now);
    for (const [name, amount] of Object.entries(add)) counts.get(name)?.add(now, amount);
  }
  const grain = model.whole_delays ? 1 : 0.5;
  const scale = largestConstant(model);
  let [location, waited, now, repeated, shown] = [model.initial, 0, 0, 0, 0];
  /** @param {Word} found */
  const keep = (found) => ([best, shown] = [found, found.length - repeated]);
  for (let moves = 0; shown < USUAL_INPUTS && moves < MOST_MOVES; moves++) {
    const open = openMoves(
      model.transitions.filter(({ from }) => from === location).filter(countsAllow),
      clocks,
      grain,
      scale,
    );
    const fresh = open.filter(({ transition }) => !taken.has(transition));
    const choices = fresh.length > 0 ? fresh : open;
    if (choices.length === 0) break;
    const { transition, delay } = choices[Math.floor(Math.random() * choices.length)];
    const { letter, reset, output, to } = transition;
    taken.add(transition);
    for (const [name, value] of clocks) clocks.set(name, reset?.includes(name) ? 0 : value + delay);
    [location, waited] = [to, waited + delay];
    now += delay;
    counts.forEach((each) => each.waitUntil(now));
    count(transition);
    if (letter === undefined) {
      if (output !== undefined) keep([...word, { delay: waited, letter: null }]);
      continue;
    }
    word.push({ delay: waited, letter });
    waited = 0;
    for (; repeated < LONGEST_BURST && endsByCounting(transition) && countsAllow(transition); repeated++) {
      word.push({ delay: 0, letter });
      count(transition);
    }
    if (output !== undefined || accepting.has(to)) keep([...word]);
  }
  return best.length > 0 ? best : word.slice(0, USUAL_INPUTS);
}

/**
 * Whether a transition is a loop that raises a counter toward a bound of its own guard.
 * @param {Transition} transition
 */
function endsByCounting(transition) {
  const { from, reset = [], add = {}, to } = transition;
  const rising = boundsOf(transition).filter(({ clock }) => add[clock] > 0 && !reset.includes(clock));
  return from === to && rising.some(({ high }) => high < Infinity);
}

/**
 * The largest time in any guard, timeout or window.
 * @param {Model} model
 */
export function largestConstant(model) {
  const compared = model.transitions.flatMap((transition) => [
    timeoutOf(transition) ?? [],
    boundsOf(transition).map(({ clock, low, high }) => ({ clock, at: high === Infinity ? low : high })),
  ]);
  const times = compared.flat().flatMap(({ clock, at }) => (isCounter(clock, model) ? [] : [at]));
  const windows = Object.values(model.counters ?? {}).map(({ window = 0 }) => window);
  return [...times, ...windows].reduce((most, constant) => Math.max(most, constant), 0);
}

/**
 * The next timeout, and the events that can come before it, each with a round delay that its guard allows.
 * @param {Transition[]} leaving
 * @param {Clocks} clocks
 * @param {number} grain The step between two delays.
 * @param {number} scale How long a wait without an upper bound may be.
 */
function openMoves(leaving, clocks, grain, scale) {
  const timeouts = leaving.flatMap((transition) => {
    const timeout = timeoutOf(transition);
    const delay = timeout ? timeout.at - (clocks.get(timeout.clock) ?? Infinity) : -1;
    const { earliest, latest } = delaysFor(transition, clocks, grain);
    return earliest <= delay && delay <= latest ? [{ transition, delay }] : [];
  });
  const next = timeouts.sort((one, other) => one.delay - other.delay).slice(0, 1);
  const events = leaving.flatMap((transition) => {
    const { earliest, latest } = delaysFor(transition, clocks, grain);
    const last = Math.min(latest, (next[0]?.delay ?? Infinity) - grain);
    if (transition.letter === undefined || earliest > last) return [];
    const room = Math.min(last - earliest + grain, scale) / 3;
    const step = room < 1 ? grain : roundDown(room);
    return [{ transition, delay: Math.min(last, step * (Math.floor(earliest / step) + 1)) }];
  });
  return [...events, ...next];
}

/**
 * @param {Transition} transition
 * @param {Clocks} clocks
 * @param {number} grain
 */
function delaysFor(transition, clocks, grain) {
  let [earliest, latest] = [0, Infinity];
  for (const { clock, low, high, hasLow, hasHigh } of boundsOf(transition)) {
    const value = clocks.get(clock);
    if (value === undefined) continue;
    earliest = Math.max(earliest, low - value + (hasLow ? 0 : grain));
    latest = Math.min(latest, high - value - (hasHigh ? 0 : grain));
  }
  return { earliest, latest };
}
