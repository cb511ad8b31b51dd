// A session's name and status, as every page shows them.

/** @import { IconName } from "./icons.js" */
/** @import { Session, Status } from "./types.js" */
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { visible } from "./text.js";

/** @type {Record<Status, {label: string, tone: string, symbol: IconName}>} */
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
  not_integer_reset: "timer between units",
  limit_reached: "limit reached",
  internal: "internal fault",
};

/** @param {Status} status */
export function statusBadge(status) {
  const { label, tone, symbol } = STATUSES[status];
  return h("span", { class: `badge ${tone}` }, icon(symbol), label);
}

/**
 * How a session ended, in a word or three.
 * @param {Session} session
 */
export function ending({ result, error }) {
  if (error) return FAILURES[error.code] ?? error.code;
  return result ? `${result.evidence}${result.warnings.length > 0 ? ", with a warning" : ""}` : "";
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
