// How a session stands: how far it has got, the evidence for its model, or why there is none.

/** @import { Result, Session } from "../common/types.js" */
/** @import { Remedy } from "./remedies.js" */
import { h } from "../common/dom.js";
import { notice } from "../common/notices.js";
import { testsOf } from "../common/status.js";
import { counted, grouped, sentence, visible } from "../common/text.js";
import { inFormTerms } from "../settings/fields.js";
import { failureCard } from "./failures.js";
import { commandAdvice } from "./remedies.js";

/**
 * @param {Session} session
 * @param {(remedy: Remedy) => Promise<void>} apply
 */
export function outcome(session, apply) {
  const { status, result, error } = session;
  if (error) return failureCard(session, error, apply);
  if (result) return [result.policy !== undefined && policy(result.policy), findings(session, result)];
  if (session.progress.failing) return failingCalls(session.progress.failing);
  if (status === "running") return progress(session);
  if (status === "queued")
    return notice(
      "neutral",
      "clock",
      titled("This session is waiting.", "It starts as soon as the server has room for it."),
    );
  const advice = commandAdvice(session) ?? "Every answer is kept, so resuming goes on from here.";
  return notice("neutral", "pause", titled("This session was stopped before its end.", advice));
}

/**
 * @param {string} title
 * @param {string} text
 */
function titled(title, text) {
  return [h("strong", {}, title), ` ${text}`];
}

/** @param {string} description It starts with the policy's name, and has letters and outputs in backticks. */
function policy(description) {
  const end = description.indexOf(":") + 1;
  const parts = description.slice(end).split("`");
  const text = parts.map((part, at) => (at % 2 ? h("code", {}, visible(part)) : part));
  return h("p", { class: "card policy" }, h("strong", {}, description.slice(0, end)), text);
}

/** @param {string} cause */
function failingCalls(cause) {
  const text = titled(
    "Calls to the adapter are failing.",
    "The server tries again until its retries run out.",
  );
  return notice("warning", "warning", text, h("p", { class: "cause" }, sentence(cause)));
}

/** @param {Session} session */
function progress(session) {
  const tests = testsOf(session);
  const text =
    session.task === "verify"
      ? titled(
          "Verifying.",
          "The server runs test words on the system, and compares each answer with the model’s.",
        )
      : titled(
          "Learning.",
          "Each round proposes a model, called a hypothesis, and checks it against the system.",
        );
  if (session.equivalence) return notice("neutral", "clock", text);
  const subject = session.task === "verify" ? "The system" : `Hypothesis ${grouped(session.progress.rounds)}`;
  // The bar stays between rounds, so that the page does not jump.
  const bar = h(
    "label",
    { class: "tests" },
    h("progress", { value: tests?.passed ?? 0, max: Math.max(1, tests?.planned ?? 1) }),
    tests
      ? `${subject} has passed ${grouped(tests.passed)} of ${counted(tests.planned, "planned test")}.`
      : "No tests are running at the moment.",
  );
  return notice("neutral", "clock", text, bar);
}

/**
 * Warnings come first, and the evidence is green only where there are none.
 * @param {Session} session
 * @param {Result} result
 */
function findings({ task }, { coverage, warnings }) {
  const evidence = !coverage
    ? titled(
        "Confirmed.",
        "The equivalence callback found no difference between the learned model and the system.",
      )
    : titled(
        task === "verify" ? "The tests found no difference from the model." : "Tested, not proven.",
        // A result that an earlier release stored has no summary.
        sentence(
          coverage.summary ??
            `the model passed ${counted(coverage.words, "test")}, which tried no clock value past ${counted(coverage.horizon, "unit")}`,
        ),
      );
  if (warnings.length === 0) return notice("good", "done", evidence);
  const title = `Read ${warnings.length === 1 ? "this warning" : "these warnings"} before you rely on the result.`;
  const items = warnings.map((warning) => h("li", {}, inFormTerms(warning)));
  return [
    notice("warning", "warning", h("strong", {}, title), h("ul", { class: "warnings" }, items)),
    notice("neutral", "search", evidence),
  ];
}
