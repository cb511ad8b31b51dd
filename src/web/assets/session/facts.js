// A session's figures and settings.

/** @import { Child } from "../common/dom.js" */
/** @import { Session } from "../common/types.js" */
import { card, copyButton, letterChips } from "../common/controls.js";
import { h } from "../common/dom.js";
import { locationsOf } from "../common/status.js";
import { counted, dateAndTime, duration, grouped } from "../common/text.js";

/** @param {Session} session */
export function figures(session) {
  const { queries, rounds, cache_hits, calls, retries, seconds } = session.progress;
  const k = session.result?.k ?? session.k;
  const shown = [
    ["Locations", rounds > 0 ? grouped(locationsOf(session)) : "–", ""],
    ["Rounds", grouped(rounds), ""],
    ["Queries", grouped(queries), cache_hits > 0 ? `+${grouped(cache_hits)} cached` : ""],
    ["Calls", grouped(calls), retries > 0 ? counted(retries, "retry", "retries") : ""],
    [
      "K",
      k === null ? "–" : grouped(k),
      k === null ? "" : session.k === null ? "least that fits" : "as given",
    ],
    ["Time", seconds > 0 ? duration(seconds) : "–", ""],
  ];
  return shown.map(([title, value, note]) =>
    h("div", {}, h("dt", {}, title), h("dd", {}, h("strong", {}, value), " ", h("span", {}, note))),
  );
}

/** @param {Session} session */
export function details(session) {
  const { membership, equivalence, limits, result } = session;
  const votes = membership.votes > 1 ? `, ${membership.votes} votes` : "";
  /** @type {[string, Child][]} */
  const rows = [
    ["Alphabet", letterChips(session.alphabet, 48)],
    ["Adapter", h("code", {}, membership.url)],
    [
      "Checked by",
      equivalence
        ? h("code", {}, equivalence.url)
        : `Up to ${counted(session.testing.words, "test")} a round, seed ${session.seed}`,
    ],
    ["Algorithm", session.algorithm === "lstar" ? "L*" : "Symbolic"],
    ["Examples", session.examples.length > 0 && counted(session.examples.length, "word")],
    ["Calls", `Up to ${counted(membership.batch_size, "word")}, ${membership.concurrency} at a time${votes}`],
    [
      "Limits",
      `${counted(limits.queries, "query", "queries")}, ${counted(limits.rounds, "round")}, ${duration(limits.seconds)}`,
    ],
    ["Created", dateAndTime(session.created_at)],
    ["Ended", session.ended_at && dateAndTime(session.ended_at)],
    ["Id", copyable("Copy the id", session.id)],
    ["Fingerprint", result && copyable("Copy the fingerprint", result.fingerprint)],
  ];
  const present = rows.filter(([, value]) => value);
  return card(
    "details",
    "Details",
    null,
    h(
      "dl",
      {},
      present.map(([title, value]) => [h("dt", {}, title), h("dd", {}, value)]),
    ),
  );
}

/**
 * @param {string} label
 * @param {string} text
 */
function copyable(label, text) {
  const code = h("code", { title: text }, text);
  return h("span", { class: "copyable" }, code, copyButton(label, code));
}
