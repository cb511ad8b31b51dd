// How a round's check came out, with its counterexample on a timeline.

/** @import { Model, Round, Session, Word } from "../common/types.js" */
/** @import { Lane } from "../figures/timeline.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { firstDifference, occurrencesOf, verdictOf } from "../common/answers.js";
import { requestJson, runWord } from "../common/api.js";
import { fill, h, refill } from "../common/dom.js";
import { latestOnly } from "../common/live.js";
import { isActive } from "../common/status.js";
import { counted, sentence } from "../common/text.js";
import { timeline } from "../figures/timeline.js";

const WRONG = "The check reported that the hypothesis is wrong about this word.";

/**
 * @param {(word: Word) => void} tryWord
 * @param {AbortSignal} signal
 */
export function checkPanel(tryWord, signal) {
  const element = h("div", { class: "check" });
  const nextSignal = latestOnly(signal);
  /** @type {Model | undefined} */
  let learned;

  /**
   * A round does not hold the system's outputs, so the learned model's stand in for them once there is one.
   * @param {Session} session
   * @param {Hypothesis} hypothesis
   * @param {Word} word
   * @param {AbortSignal} attempt
   * @returns {Promise<{text: string, lanes?: Lane[]}>}
   */
  async function compare(session, { model, round }, word, attempt) {
    const { answer } = await runWord(model, word, attempt);
    const accepted = verdictOf(answer);
    if (accepted !== null) {
      const [own, other] = accepted ? ["accepts", "rejects"] : ["rejects", "accepts"];
      // Only a later round shows that the system sided with the counterexample.
      return round < session.progress.rounds
        ? { text: `The system ${other} this word, but the hypothesis ${own} it.` }
        : { text: `The hypothesis ${own} this word, and the check reported that as wrong.` };
    }
    const occurrences = occurrencesOf(word, answer);
    if (session.result) {
      learned ??= /** @type {Model} */ (
        await requestJson(`v1/sessions/${session.id}/model`, { signal: attempt })
      );
      const right = (await runWord(learned, word, attempt)).answer;
      const sides = [
        { name: "the hypothesis (above)", answer },
        { name: "the learned model (below)", answer: right },
      ];
      const difference = firstDifference(word, sides, model.unit);
      /** @type {Lane[]} */
      const lanes = [
        { occurrences, tone: "bad" },
        { occurrences: occurrencesOf(word, right), tone: "good" },
      ];
      if (difference) return { text: sentence(difference), lanes };
    }
    return { text: `${WRONG} These are the hypothesis’s outputs.`, lanes: [{ occurrences, tone: "active" }] };
  }

  /**
   * @param {Session} session
   * @param {Hypothesis} hypothesis
   * @param {Word} word
   */
  function counterexample(session, hypothesis, word) {
    const { unit } = hypothesis.model;
    const explanation = h("span", { class: "muted" });
    const figure = h(
      "div",
      {},
      timeline([{ occurrences: occurrencesOf(word), tone: "active" }], { unit, toEnd: true }),
    );
    compare(session, hypothesis, word, nextSignal()).then(
      ({ text, lanes }) => {
        fill(explanation, text);
        if (lanes) fill(figure, timeline(lanes, { unit, toEnd: lanes.length === 1 }));
      },
      () => fill(explanation, WRONG),
    );
    const run = h(
      "button",
      { class: "button small", type: "button", onclick: () => tryWord(word) },
      "Show its run",
    );
    return [h("header", {}, h("p", {}, h("strong", {}, "Counterexample. "), explanation), run), figure];
  }

  return {
    element,
    /**
     * @param {Session} session
     * @param {Hypothesis | null} hypothesis
     * @param {Round | null | undefined} round
     */
    show(session, hypothesis, round) {
      const refuted = hypothesis !== null && hypothesis.round < session.progress.rounds;
      element.hidden = !hypothesis || session.task === "verify";
      // While rounds come and go, a panel of one height keeps the picture still.
      element.classList.toggle("tall", refuted || isActive(session));
      refill(element, [hypothesis?.path, round, refuted, session.status], () => {
        if (!hypothesis || !round || element.hidden) return null;
        const word = round.counterexample?.flatMap(({ count = 1, ...event }) => Array(count).fill(event));
        if (word) return counterexample(session, hypothesis, word);
        const after = `after ${counted(round.queries, "query", "queries")}`;
        const proposed =
          round.locations === hypothesis.model.states.length
            ? `This model was proposed ${after}.`
            : `This model was proposed with ${counted(round.locations, "location")} ${after}, and then made smaller.`;
        const earlier = round.round > 1 ? " Step back to see the earlier rounds." : "";
        const [title, text] = hypothesis.final
          ? ["No counterexample was found.", proposed + earlier]
          : isActive(session)
            ? ["Being checked…", proposed + earlier]
            : ["Not confirmed.", "The session stopped before this hypothesis had passed its check."];
        return h("p", {}, h("strong", {}, `${title} `), h("span", { class: "muted" }, text));
      });
    },
  };
}
