// Locations against queries: a step for each round.

/** @import { Round } from "../common/types.js" */
import { fill, h, s, whenResized } from "../common/dom.js";
import { counted } from "../common/text.js";
import { chart, linearScale, logScale } from "./chart.js";

/** @typedef {{rounds: Round[], queries: number, current: number, logarithmic: boolean}} Series */

/** With more rounds, dots would hide the line. */
const MOST_DOTS = 60;

/** @param {(round: number) => void} choose Called with the round that was clicked. */
export function plot(choose) {
  /** @type {Series} */
  let series = { rounds: [], queries: 0, current: 0, logarithmic: false };
  /** @type {{round: Round, x: number, y: number}[]} */
  let points = [];
  const canvas = h("div", { class: "plot-canvas" });
  const tip = h("div", { class: "tip", hidden: true });
  const element = h("div", { class: "plot" }, canvas, tip);

  function draw() {
    const { rounds, queries, current, logarithmic } = series;
    const width = canvas.clientWidth;
    if (width === 0) return;
    const last = Math.max(queries, rounds.at(-1)?.queries ?? 0);
    const across = logarithmic ? logScale(last) : linearScale(Math.max(last, 4), width / 80, false);
    const highest = rounds.reduce((most, { locations }) => Math.max(most, locations), 2);
    const up = { ...linearScale(highest, 4, true), title: "locations" };
    const { x, y, drawing } = chart(width, { ...across, title: "queries" }, up);
    points = rounds.map((round) => ({ round, x: x(round.queries), y: y(round.locations) }));
    const line = `${points.map((point, at) => (at ? `H${point.x}V${point.y}` : `M${point.x} ${point.y}`)).join("")}H${x(last)}`;
    const chosen = points[current - 1];
    const summary = `${counted(rounds.at(-1)?.locations ?? 0, "location")} after ${counted(last, "query", "queries")}`;
    const figure = drawing(
      `Plot of locations against queries: ${summary}`,
      points.length > 0 && [
        s("path", { class: "area", d: `${line}V${y(0)}H${points[0].x}Z` }),
        s("path", { class: "line", d: line }),
      ],
      points.length <= MOST_DOTS &&
        points.map((point) => s("circle", { class: "dot", cx: point.x, cy: point.y, r: 3 })),
      chosen && s("circle", { class: "chosen", cx: chosen.x, cy: chosen.y, r: 4.5 }),
    );
    fill(canvas, figure);
  }

  /** @param {MouseEvent} event */
  function nearest(event) {
    const { left, top } = canvas.getBoundingClientRect();
    const distance = (/** @type {{x: number, y: number}} */ { x, y }) =>
      Math.hypot(event.clientX - left - x, (event.clientY - top - y) / 4);
    return points.length > 0
      ? points.reduce((best, point) => (distance(point) <= distance(best) ? point : best))
      : null;
  }

  element.addEventListener("pointermove", (event) => {
    const point = nearest(event);
    tip.hidden = !point;
    if (!point) return;
    const { round, locations, queries } = point.round;
    fill(
      tip,
      h("strong", {}, `Round ${round}`),
      ` ${counted(locations, "location")}, ${counted(queries, "query", "queries")}`,
    );
    tip.style.left = `${Math.max(0, Math.min(canvas.clientWidth - tip.offsetWidth, point.x - tip.offsetWidth / 2))}px`;
    tip.style.top = `${point.y - tip.offsetHeight - 10}px`;
  });
  element.addEventListener("pointerleave", () => (tip.hidden = true));
  element.addEventListener("click", (event) => {
    const point = nearest(event);
    if (point) choose(point.round.round);
  });
  whenResized(canvas, draw);

  return {
    element,
    /** @param {Series} next */
    show(next) {
      series = next;
      draw();
    },
  };
}
