// A session's name and status, as every page shows them.

/** @import { IconName } from "./icons.js" */
/** @import { Session, Status } from "./types.js" */
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { counted, grouped, visible } from "./text.js";

/** @typedef {{label: string, tone: string, symbol: IconName}} Look */

/** @type {Record<Status, Look>} */
export const STATUSES = {
  queued: { label: "Queued", tone: "neutral", symbol: "clock" },
  running: { label: "Running", tone: "active", symbol: "spinner" },
  converged: { label: "Converged", tone: "good", symbol: "done" },
  failed: { label: "Failed", tone: "bad", symbol: "alert" },
  cancelled: { label: "Cancelled", tone: "neutral", symbol: "pause" },
};

/** @type {Record<string, string>} */
const FAILURES = {
  callback_unreachable: "adapter unreachable",
  callback_invalid: "invalid reply",
  nondeterministic: "conflicting answers",
  false_counterexample: "false counterexample",
  k_too_small: "K too small",
  not_integer_reset: "needs the general class",
  unit_too_large: "time unit too large",
  model_differs: "differs from the model",
  limit_reached: "limit reached",
  internal: "internal fault",
};

/**
 * A verification that has converged has passed, and a result with warnings is not green.
 * @param {Session} session
 * @returns {Look}
 */
export function lookOf({ status, task, result }) {
  const label = status === "converged" && task === "verify" ? "Passed" : STATUSES[status].label;
  return result?.warnings.length
    ? { label, tone: "warning", symbol: "warning" }
    : { ...STATUSES[status], label };
}

/** @param {Session} session */
export function statusBadge(session) {
  const { label, tone, symbol } = lookOf(session);
  return h("span", { class: `badge ${tone}` }, icon(symbol), label);
}

/**
 * A few words beside the status: how the session ended, or how far its tests have got.
 * @param {Session} session
 */
export function remark(session) {
  const { task, result, error } = session;
  if (session.progress.failing) return "calls are failing";
  if (needsCounters(session)) return "needs counters";
  if (otherObserve(session)) return `gives ${otherObserve(session)}`;
  if (error) return FAILURES[needsGeneralClass(session) ? "not_integer_reset" : error.code] ?? error.code;
  if (result) {
    const evidence = task === "verify" ? "matches the model" : result.evidence;
    return result.warnings.length > 0
      ? `${evidence}, with ${counted(result.warnings.length, "warning")}`
      : evidence;
  }
  const tests = testsOf(session);
  return tests ? `${grouped(tests.passed)} of ${counted(tests.planned, "test")}` : "";
}

/**
 * Whether the system counts too far for a model without counters, and the session can go on with them.
 * @param {Session} session
 */
export function needsCounters({ error, observe, counters }) {
  return Boolean(error?.large_count) && observe === "outputs" && counters === undefined;
}

/**
 * What the system gives, where `ticklearn adapter` has refused a call because the session asks for the other.
 * @param {Session} session
 */
export function otherObserve({ error, temporary_adapter }) {
  const refusal = error?.code === "callback_invalid" && !temporary_adapter ? error.detail : "";
  return /this system gives (outputs|verdicts), but was asked for/.exec(refusal)?.[1];
}

/**
 * Whether no model with integer resets fits, whatever its K. Errors that an earlier release stored do not say.
 * @param {Session} session
 */
export function needsGeneralClass({ error, k }) {
  return (
    Boolean(error?.no_k_fits) ||
    error?.code === "not_integer_reset" ||
    (error?.code === "k_too_small" && k === null)
  );
}

/**
 * How far the tests of the current round have got, while they run.
 * @param {Session} session
 */
export function testsOf({ status, progress }) {
  return status === "running" ? progress.testing : null;
}

/** @param {Session} session */
export function isActive({ status }) {
  return status === "queued" || status === "running";
}

/**
 * An id begins with its time of creation, so only its end tells it from its neighbours.
 * @param {Session} session
 */
export function nameOf({ name, id }) {
  return visible(name?.trim() || `Session ${id.slice(-8)}`);
}

/** @param {Session} session */
export function locationsOf({ result, progress }) {
  return result?.locations ?? progress.locations;
}
