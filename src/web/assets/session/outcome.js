// How a session stands: the evidence for its model, or why there is none.

/** @import { Failure, Result, Session, Word } from "../common/types.js" */
import { copyButton } from "../common/controls.js";
import { h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { notice } from "../common/notices.js";
import { counted, grouped, sentence } from "../common/text.js";
import { writeWord } from "../common/words.js";
import { timeline } from "../figures/timeline.js";
import { explanationOf } from "./failures.js";

/**
 * @param {Session} session
 * @param {() => void} resume
 */
export function outcome({ status, result, error }, resume) {
  if (error) return failure(error, resume);
  if (result)
    return [
      notice("good", "done", evidence(result)),
      ...result.warnings.map((warning) => notice("warning", "alert", sentence(warning))),
    ];
  const [title, text] =
    status === "running"
      ? ["Learning.", "Each round proposes a hypothesis, which may be wrong until one passes its check."]
      : status === "queued"
        ? ["Waiting for its turn.", "It starts as soon as the server has room for another session."]
        : ["Stopped before the end.", "Every answer is kept, so resuming goes on from here."];
  return notice("neutral", status === "cancelled" ? "pause" : "clock", h("strong", {}, title), ` ${text}`);
}

/** @param {Result} result */
function evidence({ coverage }) {
  if (!coverage)
    return [
      h("strong", {}, "Confirmed."),
      " The equivalence callback found no difference between the learned model and the system.",
    ];
  const { words, horizon, points, points_tried, extra_states } = coverage;
  const share =
    points_tried >= points ? `all ${grouped(points)}` : `${grouped(points_tried)} of ${grouped(points)}`;
  const complete =
    extra_states === null
      ? ""
      : ` The tests were complete for up to ${counted(extra_states, "extra state")}.`;
  return [
    h("strong", {}, "Tested, not proved."),
    ` The learned model passed ${counted(words, "test")}, which tried ${share} combinations of location, letter and clock value up to ${counted(horizon, "unit")}.${complete}`,
  ];
}

/**
 * @param {Failure} error
 * @param {() => void} resume
 */
function failure({ code, detail, witness, word }, resume) {
  const { title, meaning, action } = explanationOf(code);
  return h(
    "section",
    { class: "card failure", "aria-label": "Why it failed" },
    h(
      "header",
      {},
      h("span", { class: "emblem bad" }, icon("alert")),
      h("div", {}, h("h2", {}, title), h("p", {}, meaning)),
    ),
    witness &&
      h(
        "figure",
        {},
        wordLine("good", "Accepted", witness.accepted),
        timeline({ word: witness.accepted, tone: "good" }, { word: witness.rejected, tone: "bad" }),
        wordLine("bad", "Rejected", witness.rejected),
      ),
    word && h("figure", {}, wordLine("active", "The word", word), timeline({ word, tone: "active" })),
    h(
      "footer",
      {},
      h(
        "div",
        {},
        h("h3", {}, "What happened ", h("code", {}, code)),
        h("p", { class: "detail" }, sentence(detail)),
      ),
      action &&
        h("button", { class: "button primary", type: "button", onclick: resume }, icon("play"), action),
    ),
  );
}

/**
 * @param {"good" | "bad" | "active"} tone
 * @param {string} label
 * @param {Word} word
 */
function wordLine(tone, label, word) {
  const text = h("code", {}, writeWord(word));
  const badge = h(
    "span",
    { class: `badge ${tone}` },
    tone !== "active" && icon(tone === "good" ? "check" : "cross"),
    label,
  );
  return h("div", { class: "word-line copyable" }, badge, text, copyButton("Copy the word", text));
}
