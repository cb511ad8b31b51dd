// Makes up a word that a model accepts, to show what can be typed.

/** @import { Model, Transition, Word } from "../common/types.js" */
import { boundsOf } from "../common/guards.js";

const USUAL_EVENTS = 4;
const MOST_EVENTS = 40;

/**
 * A random walk that prefers new transitions. It is rejected only if it meets no accepting location.
 * @param {Model} model
 * @returns {Word}
 */
export function sampleWord(model) {
  const accepting = new Set(model.states.filter((state) => state.accepting).map((state) => state.name));
  const [word, taken] = [/** @type {Word} */ ([]), new Set()];
  let [state, clock, accepted] = [model.initial, 0, 0];
  while (accepted < USUAL_EVENTS && word.length < MOST_EVENTS) {
    const open = model.transitions.filter(
      (transition) => transition.from === state && momentFor(transition, clock) !== null,
    );
    const fresh = open.filter((transition) => !taken.has(transition));
    const choices = fresh.length > 0 ? fresh : open;
    if (choices.length === 0) break;
    const transition = choices[Math.floor(Math.random() * choices.length)];
    const moment = momentFor(transition, clock) ?? clock;
    word.push({ delay: moment - clock, letter: transition.letter });
    taken.add(transition);
    [state, clock] = [transition.to, transition.reset?.length ? 0 : moment];
    if (accepting.has(state)) accepted = word.length;
  }
  return word.slice(0, accepted || USUAL_EVENTS);
}

/**
 * A clock value on the half-unit grid, from `clock` on, at which the guard holds.
 * @param {Transition} transition
 * @param {number} clock
 */
function momentFor(transition, clock) {
  const { low, high, hasLow, hasHigh } = boundsOf(transition);
  const [earliest, latest] = [Math.max(clock, hasLow ? low : low + 0.5), hasHigh ? high : high - 0.5];
  return earliest > latest ? null : Math.min(latest, earliest + 0.5);
}
