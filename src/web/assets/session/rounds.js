// Loads a session's rounds, and the hypothesis of the one that is being looked at.

/** @import { Problem } from "../common/api.js" */
/** @import { Model, Page, Round, Session } from "../common/types.js" */
import { problemOf, request, requestJson } from "../common/api.js";
import { oneAtATime, pause } from "../common/live.js";
import { isActive } from "../common/status.js";
import { grouped } from "../common/text.js";
import { readPicture } from "../figures/picture.js";

/**
 * @typedef {object} Hypothesis
 * @property {number} round
 * @property {boolean} final Whether it is the session's result, or the model that the session verifies.
 * @property {string} title
 * @property {string} path Where the API has it, in any format.
 * @property {Model} model
 * @property {SVGSVGElement | null} picture Null if it is too large to draw.
 */

/** Between live updates, so that a watcher costs a fast session little. */
const BREATH = 250;
/** Below this many pixels, a model with up to so many transitions is drawn to the screen's width. */
const NARROW_SCREEN = 640;
const MOST_NARROWED = 200;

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
    return this.#session.task === "verify" ? 1 : this.#session.progress.rounds;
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
    const path = `v1/sessions/${session.id}/rounds?limit=1000&bursts=true`;
    try {
      for (let more = true; more;) {
        /** @type {Page<Round>} */
        const page = await requestJson(`${path}&cursor=${list.length}`, { signal: this.#signal });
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
    const verified = session.task === "verify";
    const final = verified || (session.status === "converged" && round === this.count);
    const title = verified ? "Given model" : final ? "Learned model" : `Hypothesis ${grouped(round)}`;
    const path = `v1/sessions/${session.id}/${final ? "model" : `rounds/${round}`}`;
    if (round === 0 || path === this.shown?.path) return;
    const began = performance.now();
    try {
      const model = await requestJson(`${path}?format=json`, { signal });
      const picture = await loadPicture(path, model, signal);
      [this.shown, this.problem] = [{ round, final, title, path, model, picture }, null];
    } catch (error) {
      // The round that was shown goes too, or the page would be about two rounds at once.
      [this.shown, this.problem] = [null, problemOf(error)];
    }
    this.#changed();
    if (isActive(this.#session) && this.chosen === null)
      await pause(Math.max(BREATH, performance.now() - began), signal);
  });
}

/**
 * @param {string} path
 * @param {Model} model
 * @param {AbortSignal} signal
 */
async function loadPicture(path, model, signal) {
  const width = document.documentElement.clientWidth;
  try {
    const reply = await (width < NARROW_SCREEN && model.transitions.length <= MOST_NARROWED
      ? request("v1/models/export", { body: { model, format: "svg", width }, signal })
      : request(`${path}?format=svg`, { signal }));
    return readPicture(await reply.text());
  } catch (error) {
    if (problemOf(error).status === 422) return null;
    throw error;
  }
}
