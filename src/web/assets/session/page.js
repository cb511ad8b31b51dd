// A session's page: joins its parts to the session as it changes.

/** @import { Session } from "../common/types.js" */
/** @import { Remedy } from "./remedies.js" */
import { events, problemOf } from "../common/api.js";
import { fill, h, refill } from "../common/dom.js";
import { noteInAddress, setTitle } from "../common/frame.js";
import { repeat } from "../common/live.js";
import { connectionNotice, loading, notFound } from "../common/notices.js";
import { isActive, lookOf, nameOf } from "../common/status.js";
import { details, figures } from "./facts.js";
import { growthCard } from "./growth.js";
import { sessionHeader } from "./header.js";
import { modelCard } from "./model.js";
import { outcome } from "./outcome.js";
import { questionsCard } from "./questions.js";
import { resumingOf } from "./remedies.js";
import { resume } from "./resume.js";
import { Rounds } from "./rounds.js";
import { transitionsCard } from "./transitions.js";
import { trialCard } from "./trial.js";

/** An ended session is still looked at now and then, since someone may resume or delete it. */
const ENDED_PAUSE = 4000;

/**
 * @param {string} id
 * @param {URLSearchParams} query `round` names the round to show.
 * @param {AbortSignal} visit
 */
export function sessionPage(id, query, visit) {
  setTitle("Session");
  const following = new AbortController();
  const signal = following.signal;
  visit.addEventListener("abort", () => following.abort());
  const connection = connectionNotice();
  const content = h("div", { class: "stack" }, loading());
  /** @type {((session: Session) => void) | undefined} */
  let show;

  /** @param {string} explanation */
  function gone(explanation) {
    following.abort();
    connection.restored();
    setTitle("Not found");
    fill(content, notFound("There is no such session", explanation));
  }

  const refresh = repeat(
    async (attempt) => {
      let ended = false;
      for await (const { name, data } of events(`v1/sessions/${id}/events`, attempt)) {
        connection.restored();
        ended = name === "end";
        if (name === "session")
          (show ??= assemble(content, data, Number(query.get("round")), refresh, signal))(data);
        else if (data.status === "deleted") gone("It has just been deleted.");
      }
      return ended ? ENDED_PAUSE : 500;
    },
    (error) => {
      if (problemOf(error).status === 404) gone("It may have been deleted, or belong to another key.");
      else connection.lost(error);
    },
    signal,
  );
  return h("div", { class: "page session" }, connection.element, content);
}

/**
 * Fills the page with its parts, and gives the function that updates them.
 * @param {HTMLElement} content
 * @param {Session} session
 * @param {number} firstRound
 * @param {() => void} refresh Reads the session again at once.
 * @param {AbortSignal} signal
 */
function assemble(content, session, firstRound, refresh, signal) {
  const rounds = new Rounds(
    session,
    Number.isInteger(firstRound) && firstRound > 0 ? firstRound : null,
    draw,
    signal,
  );
  /** @param {Remedy | undefined} remedy */
  const apply = async (remedy) => remedy && resume(session, remedy, refresh);
  /** @param {number} round */
  const choose = (round) => {
    rounds.choose(round);
    noteInAddress({ round: rounds.chosen });
  };
  const header = sessionHeader(session, () => apply(resumingOf(session)), refresh);
  const model = modelCard(choose, (word) => trial.run(word), signal);
  const trial = trialCard(session, model.mark, signal);
  const questions = questionsCard(trial.play, signal);
  const growth = growthCard(choose);
  const transitions = transitionsCard((marks) => model.mark("pointed", marks));
  const [ending, strip, facts] = [
    h("div", { class: "outcome" }),
    h("dl", { class: "card figures" }),
    h("div"),
  ];
  fill(
    content,
    header.element,
    ending,
    strip,
    h(
      "div",
      { class: "columns workbench" },
      model.element,
      h("div", { class: "stack" }, session.task === "learn" && growth.element, trial.element),
    ),
    questions.element,
    trial.timelineCard,
    h("div", { class: "columns" }, transitions.element, facts),
  );

  function draw() {
    setTitle(`${nameOf(session)} · ${lookOf(session).label}`);
    // A session that stopped before its first hypothesis has nothing to explore.
    content.classList.toggle("barren", rounds.count === 0 && !isActive(session));
    header.show(session, rounds.shown);
    const { testing, rounds: count, failing } = session.progress;
    const live = isActive(session) && [testing, count, failing];
    refill(ending, [session.status, session.result, session.error, live], () => outcome(session, apply));
    refill(strip, [session.status, session.progress, session.k, session.class], () => figures(session));
    refill(facts, { ...session, progress: null, updated_at: null }, () => details(session));
    model.show(session, rounds);
    growth.show(session, rounds);
    trial.show(rounds.shown);
    questions.show(rounds.shown);
    transitions.show(rounds.shown);
  }

  return (/** @type {Session} */ latest) => {
    session = latest;
    rounds.follow(session);
  };
}
