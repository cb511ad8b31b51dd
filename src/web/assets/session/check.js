// How a round's check came out, with its counterexample on a timeline.

/** @import { Round, Session, Word } from "../common/types.js" */
/** @import { Hypothesis } from "./rounds.js" */
import { runWord } from "../common/api.js";
import { fill, h, refill } from "../common/dom.js";
import { latestOnly } from "../common/live.js";
import { isActive } from "../common/status.js";
import { counted } from "../common/text.js";
import { timeline } from "../figures/timeline.js";

/**
 * @param {(word: Word) => void} tryWord
 * @param {AbortSignal} signal
 */
export function checkPanel(tryWord, signal) {
  const element = h("div", { class: "check" });
  const nextSignal = latestOnly(signal);

  /**
   * @param {Hypothesis} hypothesis
   * @param {Word} word
   * @param {boolean} upheld Whether the system is known to side with the counterexample.
   */
  function counterexample(hypothesis, word, upheld) {
    const verdicts = h("span", { class: "muted" });
    runWord(hypothesis.model, word, nextSignal()).then(
      ({ accepted }) => {
        const [own, other] = accepted ? ["accepts", "rejects"] : ["rejects", "accepts"];
        fill(
          verdicts,
          upheld
            ? `The system ${other} this word, but the hypothesis ${own} it.`
            : `The hypothesis ${own} this word, but its check says otherwise.`,
        );
      },
      () => fill(verdicts, "Its check says that the hypothesis is wrong about this word."),
    );
    const run = h(
      "button",
      { class: "button small", type: "button", onclick: () => tryWord(word) },
      "Show its run",
    );
    return [
      h("header", {}, h("p", {}, h("strong", {}, "Counterexample. "), verdicts), run),
      timeline({ word, tone: "active" }),
    ];
  }

  return {
    element,
    /**
     * @param {Session} session
     * @param {Hypothesis | null} hypothesis
     * @param {Round | null | undefined} round
     */
    show(session, hypothesis, round) {
      const upheld = hypothesis !== null && hypothesis.round < session.progress.rounds;
      element.hidden = !hypothesis;
      // While rounds come and go, a panel of one height keeps the picture still.
      element.classList.toggle("tall", upheld || isActive(session));
      refill(element, [hypothesis?.path, round, upheld, isActive(session)], () => {
        if (!hypothesis || !round) return null;
        if (round.counterexample) return counterexample(hypothesis, round.counterexample, upheld);
        const after = `after ${counted(round.queries, "query", "queries")}`;
        const proposed =
          round.locations === hypothesis.model.states.length
            ? `It was proposed ${after}.`
            : `It was proposed with ${counted(round.locations, "location")} ${after}, and then compacted.`;
        const earlier = round.round > 1 ? " Step back for the earlier ones." : "";
        const [title, text] = hypothesis.learned
          ? ["No counterexample.", proposed + earlier]
          : isActive(session)
            ? ["Being checked…", proposed + earlier]
            : ["Not confirmed.", "The session stopped before this hypothesis had passed its check."];
        return h("p", {}, h("strong", {}, `${title} `), h("span", { class: "muted" }, text));
      });
    },
  };
}
