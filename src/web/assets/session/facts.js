// A session's figures and settings.

/** @import { Child } from "../common/dom.js" */
/** @import { Session } from "../common/types.js" */
import { card, copyButton, letterChips } from "../common/controls.js";
import { h } from "../common/dom.js";
import { locationsOf } from "../common/status.js";
import { counted, dateAndTime, duration, grouped, visible } from "../common/text.js";

/** @param {Session} session */
export function figures(session) {
  const { result, progress, task } = session;
  const { queries, rounds, cache_hits, calls, retries, seconds } = progress;
  const general = session.class === "general";
  const k = result?.k ?? session.k;
  const passed = result?.coverage?.words ?? progress.testing?.passed;
  const shown = [
    [
      "Locations",
      rounds > 0 ? grouped(locationsOf(session)) : "–",
      general && result ? `and ${counted(result.clocks, "clock")}` : "",
    ],
    task === "verify"
      ? ["Tests passed", passed === undefined ? "–" : grouped(passed), ""]
      : ["Rounds", grouped(rounds), ""],
    ["Queries", grouped(queries), cache_hits > 0 ? `and ${grouped(cache_hits)} from the cache` : ""],
    ["Calls", grouped(calls), retries > 0 ? `and ${counted(retries, "retry", "retries")}` : ""],
    [
      general ? "Largest constant" : "Largest constant K",
      k === null ? "–" : grouped(k),
      k === null
        ? ""
        : general
          ? visible(session.unit ?? "")
          : session.k === null
            ? "the least that fits"
            : "as given",
    ],
    ["Running time", seconds > 0 ? duration(seconds) : "–", ""],
  ];
  return shown.map(([title, value, note]) =>
    h("div", {}, h("dt", {}, title), h("dd", {}, h("strong", {}, value), " ", h("span", {}, note))),
  );
}

/** @param {Session} session */
export function details(session) {
  const { membership, equivalence, limits, result, testing } = session;
  const general = session.class === "general";
  const votes = membership.votes > 1 ? `, with up to ${membership.votes} votes on each word` : "";
  const tests =
    testing.words === null
      ? "As many tests as the model needs"
      : `Up to ${counted(testing.words, "test")} in each round`;
  const bounds = [
    counted(limits.queries, "query", "queries"),
    session.task === "learn" && counted(limits.rounds, "round"),
    session.task === "learn" && limits.clocks !== undefined && counted(limits.clocks, "clock"),
    limits.word_events !== undefined && `${counted(limits.word_events, "event")} in a word`,
    duration(limits.seconds),
  ];
  /** @type {[string, Child][]} */
  const rows = [
    ["Alphabet", letterChips(session.alphabet, 48)],
    [
      "Class",
      general ? "General: timers may restart at any moment" : "Integer resets: timers restart on whole units",
    ],
    ["Answers", session.observe === "outputs" ? "Outputs and timeouts" : "Accepted or rejected"],
    ["Time unit", session.unit && visible(session.unit)],
    ["Delays", session.whole_delays && "Whole units only"],
    ["Clock", session.clock === "real" && "Real"],
    ["Counters", session.counters !== undefined && `Counts up to ${grouped(session.counters)}`],
    [
      "Adapter",
      session.temporary_adapter
        ? "It runs inside the command that started this session."
        : h("code", {}, membership.url),
    ],
    [
      "Checked by",
      !equivalence
        ? `${tests}, with seed ${session.seed}`
        : session.temporary_adapter
          ? "The equivalence callback"
          : h("code", {}, equivalence.url),
    ],
    ["Algorithm", !general && (session.algorithm === "lstar" ? "L*" : "Symbolic")],
    ["Examples", session.examples.length > 0 && counted(session.examples.length, "word")],
    [
      "Calls",
      `${membership.concurrency} at a time, of up to ${counted(membership.batch_size, "word")}${votes}`,
    ],
    ["Limits", bounds.filter(Boolean).join(", ")],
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
