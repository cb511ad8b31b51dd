// Loads a session's rounds, and the hypothesis of the one that is being looked at.

/** @import { Problem } from "../common/api.js" */
/** @import { Model, Page, Round, Session } from "../common/types.js" */
import { problemOf, request, requestJson } from "../common/api.js";
import { oneAtATime, pause } from "../common/live.js";
import { isActive } from "../common/status.js";
import { readPicture } from "../figures/picture.js";

/**
 * @typedef {object} Hypothesis
 * @property {number} round
 * @property {boolean} learned Whether it is the session's result.
 * @property {string} path Where the API has it, in any format.
 * @property {Model} model
 * @property {SVGSVGElement | null} picture Null if it is too large to draw.
 */

/** Between live updates, so that a watcher costs a fast session little. */
const BREATH = 250;

export class Rounds {
  /** @type {Round[]} */
  list = [];
  /** @type {Hypothesis | null} */
  shown = null;
  /** @type {Problem | null} Why the wanted hypothesis is not shown. */
  problem = null;
  /** The list is complete for this state of the session. */
  #listedFor = "";
  #session;
  #changed;
  #signal;

  /**
   * @param {Session} session
   * @param {number | null} chosen A round to stay on; null follows the latest.
   * @param {() => void} changed
   * @param {AbortSignal} signal
   */
  constructor(session, chosen, changed, signal) {
    this.chosen = chosen;
    this.#session = session;
    this.#changed = () => signal.aborted || changed();
    this.#signal = signal;
  }

  get count() {
    return this.#session.progress.rounds;
  }

  /** The round that is shown, or on its way. */
  get wanted() {
    return Math.min(this.chosen ?? Infinity, this.count);
  }

  /** @param {Session} session */
  follow(session) {
    this.#session = session;
    this.#changed();
    this.#loadList();
    this.#loadHypothesis();
  }

  /** @param {number} round */
  choose(round) {
    this.chosen = round >= this.count ? null : Math.max(1, round);
    this.follow(this.#session);
  }

  #loadList = oneAtATime(async () => {
    const session = this.#session;
    const state = JSON.stringify([session.status, session.progress, session.ended_at]);
    if (state === this.#listedFor || this.count === 0) return;
    // A round is listed before its counterexample is known, so the last one is read again.
    const list = this.list.slice(0, Math.max(0, Math.min(this.list.length, this.count) - 1));
    try {
      for (let more = true; more;) {
        /** @type {Page<Round>} */
        const page = await requestJson(`v1/sessions/${session.id}/rounds?limit=1000&cursor=${list.length}`, {
          signal: this.#signal,
        });
        list.push(...page.items);
        more = page.next_cursor !== null;
      }
    } catch {
      // The page's own connection reports an outage, and its next update tries again.
      return;
    }
    [this.list, this.#listedFor] = [list, state];
    this.#changed();
    if (isActive(session)) await pause(BREATH, this.#signal);
  });

  #loadHypothesis = oneAtATime(async () => {
    const [session, round, signal] = [this.#session, this.wanted, this.#signal];
    const learned = session.status === "converged" && round === this.count;
    const path = `v1/sessions/${session.id}/${learned ? "model" : `rounds/${round}`}`;
    if (round === 0 || (path === this.shown?.path && !this.problem)) return;
    const began = performance.now();
    try {
      const [model, picture] = await Promise.all([
        requestJson(`${path}?format=json`, { signal }),
        loadPicture(path, signal),
      ]);
      [this.shown, this.problem] = [{ round, learned, path, model, picture }, null];
    } catch (error) {
      this.problem = problemOf(error);
    }
    this.#changed();
    if (isActive(this.#session) && this.chosen === null)
      await pause(Math.max(BREATH, performance.now() - began), signal);
  });
}

/**
 * @param {string} path
 * @param {AbortSignal} signal
 */
async function loadPicture(path, signal) {
  try {
    return readPicture(await (await request(`${path}?format=svg`, { signal })).text());
  } catch (error) {
    if (problemOf(error).status === 422) return null;
    throw error;
  }
}
