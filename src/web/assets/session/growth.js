// The card with the plot of locations against queries.

/** @import { Session } from "../common/types.js" */
/** @import { Rounds } from "./rounds.js" */
import { card } from "../common/controls.js";
import { h } from "../common/dom.js";
import { plot } from "../figures/plot.js";

/** @param {(round: number) => void} choose */
export function growthCard(choose) {
  const figure = plot(choose);
  let draw = () => {};
  let userHasChosen = false;
  const logarithmic = h("input", { type: "checkbox" });
  logarithmic.addEventListener("change", () => {
    userHasChosen = true;
    draw();
  });
  return {
    element: card(
      "growth",
      "Locations against queries",
      h("label", { class: "tick-box" }, logarithmic, "Log scale"),
      figure.element,
    ),
    /**
     * @param {Session} session
     * @param {Rounds} rounds
     */
    show({ progress: { queries, rounds: count }, result }, { list: proposed, wanted }) {
      // The last round stands for the learned model, which may be smaller than its hypothesis.
      const list = proposed.map((round) =>
        result && round.round === count ? { ...round, locations: result.locations } : round,
      );
      // The last round's tests can outnumber all else, and would squeeze the rounds into a corner.
      if (!userHasChosen)
        logarithmic.checked = list.length > 1 && list[list.length >> 1].queries < queries / 10;
      draw = () => figure.show({ rounds: list, queries, current: wanted, logarithmic: logarithmic.checked });
      draw();
    },
  };
}
