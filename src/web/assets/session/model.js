// The card with the picture of a round's hypothesis, and the controls that step through the rounds.

/** @import { Session, Word } from "../common/types.js" */
/** @import { Rounds } from "./rounds.js" */
import { card, iconButton } from "../common/controls.js";
import { h, refill } from "../common/dom.js";
import { loading, placeholder } from "../common/notices.js";
import { isActive } from "../common/status.js";
import { counted, grouped } from "../common/text.js";
import { viewer } from "../figures/viewer.js";
import { checkPanel } from "./check.js";

/**
 * @param {(round: number) => void} choose
 * @param {(word: Word) => void} tryWord
 * @param {AbortSignal} signal
 */
export function modelCard(choose, tryWord, signal) {
  const [title, size] = [h("span"), h("span", { class: "muted" })];
  const [picture, steps, check] = [viewer(), stepper(choose), checkPanel(tryWord, signal)];
  /** @type {unknown} What the viewer holds now. */
  let inViewer;

  /** @param {Rounds} rounds */
  function inPlaceOfPicture({ shown, problem, count, wanted }) {
    const retry = h(
      "button",
      { class: "button", type: "button", onclick: () => choose(wanted) },
      "Try again",
    );
    if (problem) return placeholder("alert", "The model cannot be loaded", problem.message, retry);
    if (shown)
      return placeholder(
        "expand",
        "This model is too large to draw",
        "Its transitions are listed below, and it can be downloaded.",
      );
    if (count > 0) return loading();
    return placeholder(
      "clock",
      "No model has been proposed yet",
      "The first one appears once the system has answered a few words.",
    );
  }

  return {
    element: card("model", [title, " ", size], steps.element, picture.element, check.element),
    mark: picture.mark,
    /**
     * @param {Session} session
     * @param {Rounds} rounds
     */
    show(session, rounds) {
      const { shown, problem } = rounds;
      refill(title, shown?.path, () => shown?.title ?? "Model");
      refill(
        size,
        shown?.path,
        () =>
          shown &&
          `${counted(shown.model.states.length, "location")}, ${counted(shown.model.transitions.length, "transition")}`,
      );
      const content = problem?.message ?? shown ?? rounds.count > 0;
      if (content !== inViewer) {
        if (shown?.picture) picture.show(shown.picture, shown.model);
        else picture.cover(inPlaceOfPicture(rounds));
      }
      inViewer = content;
      picture.element.classList.toggle("stale", !isActive(session) && shown?.round !== rounds.wanted);
      steps.show(rounds.wanted, session.task === "verify" ? 0 : rounds.count);
      check.show(session, shown, shown && rounds.list[shown.round - 1]);
    },
  };
}

/** @param {(round: number) => void} choose */
function stepper(choose) {
  let at = 0;
  const slider = h("input", {
    type: "range",
    min: 1,
    "aria-label": "Round",
    oninput: () => choose(slider.valueAsNumber),
  });
  const position = h("span", { class: "position" });
  const back = [
    iconButton("first", "First round", () => choose(1)),
    iconButton("left", "Previous round", () => choose(at - 1)),
  ];
  const on = [
    iconButton("right", "Next round", () => choose(at + 1)),
    iconButton("last", "Latest round", () => choose(Infinity)),
  ];
  const element = h(
    "div",
    { class: "stepper", role: "group", "aria-label": "Rounds" },
    position,
    back,
    slider,
    on,
  );
  return {
    element,
    /**
     * @param {number} round
     * @param {number} count
     */
    show(round, count) {
      at = round;
      element.hidden = count === 0;
      slider.max = String(count);
      slider.value = String(round);
      position.textContent = `Round ${grouped(round)} of ${grouped(count)}`;
      back.forEach((button) => (button.ariaDisabled = String(round <= 1)));
      on.forEach((button) => (button.ariaDisabled = String(round >= count)));
    },
  };
}
