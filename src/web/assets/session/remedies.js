// What can still be done for a session that has stopped. Nothing is offered that cannot help.

/** @import { Session } from "../common/types.js" */
import { needsCounters, needsGeneralClass, otherObserve } from "../common/status.js";

/**
 * @typedef {object} Remedy One of `first`, `changes` and `link` says what it does.
 * @property {string} label
 * @property {string[]} [first] It opens the dialog that resumes, with these settings on top.
 * @property {Record<string, unknown>} [changes] It resumes at once, with these settings.
 * @property {string} [link] It leads to the form for a new session.
 */

/** @type {Remedy} */
const GENERAL_CLASS = { label: "Continue with the general class", changes: { class: "general" } };
/** @type {Remedy} */
const WHOLE_DELAYS = { label: "Continue with whole delays only", changes: { whole_delays: true } };
/** @type {Remedy} */
const COUNTERS = { label: "Continue with counters", changes: { counters: 10000 } };

/** @type {Record<string, Remedy>} */
const BY_SETTINGS = {
  callback_unreachable: {
    label: "Resume, or change the URL",
    first: ["/membership/url", "/equivalence/url", "/membership/timeout_seconds", "/membership/retries"],
  },
  callback_invalid: {
    label: "Resume once the adapter is fixed",
    first: ["/membership/url", "/equivalence/url", "/headers", "/secret"],
  },
  nondeterministic: { label: "Resume with more votes", first: ["/membership/votes"] },
  false_counterexample: {
    label: "Resume once the callbacks agree",
    first: ["/membership/url", "/equivalence/url"],
  },
  k_too_small: { label: "Resume with another K", first: ["/k"] },
  limit_reached: {
    label: "Resume with a higher limit",
    first: ["/limits/queries", "/limits/rounds", "/limits/seconds", "/limits/clocks", "/limits/word_events"],
  },
};

/**
 * The likeliest comes first.
 * @param {Session} session
 * @returns {Remedy[]}
 */
export function remediesFor(session) {
  const { id, status, error, task } = session;
  if ((status !== "failed" && status !== "cancelled") || session.temporary_adapter) return [];
  if (!error) return [{ label: "Resume", first: [] }];
  if (needsGeneralClass(session)) return [GENERAL_CLASS];
  if (needsCounters(session)) return [COUNTERS];
  const observe = otherObserve(session);
  // A session keeps its kind of answers for life, so resuming cannot help.
  if (observe) return [{ label: `Start again with ${observe}`, link: `#/new?from=${id}&observe=${observe}` }];
  const again = `#/${task === "verify" ? "verify" : "new"}?from=${id}`;
  if (error.code === "model_differs")
    return [
      { label: "Verify again", link: again },
      { label: "Learn what the system does now", link: `#/new?from=${id}` },
    ];
  // The server advises whole delays only where the system seems to round them.
  const rounds =
    session.class === "general" &&
    task === "learn" &&
    !session.whole_delays &&
    error.detail.includes("`whole_delays`");
  // With another unit, the stored answers no longer hold.
  const usual =
    error.code === "unit_too_large"
      ? { label: "Start again with a smaller unit", link: again }
      : (BY_SETTINGS[error.code] ?? { label: "Try again", first: [] });
  return [...(rounds ? [WHOLE_DELAYS] : []), usual, ...(error.code === "k_too_small" ? [GENERAL_CLASS] : [])];
}

/**
 * The remedy that opens the dialog, if changing settings can help.
 * @param {Session} session
 */
export function resumingOf(session) {
  return remediesFor(session).find(({ first }) => first);
}

/**
 * What to do instead where the adapter has ended with its command; else null.
 * @param {Session} session
 */
export function commandAdvice(session) {
  const { temporary_adapter, task, error } = session;
  if (!temporary_adapter || error?.code === "model_differs") return null;
  const flag = needsGeneralClass(session) ? "--class general" : needsCounters(session) && "--counters";
  const how = flag
    ? ` with “${flag}”, which keeps all the answers so far`
    : error && ", after any change that is advised above";
  return `This session cannot be resumed here, because its adapter ends with the “ticklearn ${task}” command that started it. Run that command again${how ?? ""}.`;
}
