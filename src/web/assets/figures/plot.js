// Locations against queries: a step for each round.

/** @import { Round } from "../common/types.js" */
import { fill, h, s, whenResized } from "../common/dom.js";
import { abbreviated, counted } from "../common/text.js";
import { roundStep } from "./axis.js";

/** @typedef {{rounds: Round[], queries: number, current: number, logarithmic: boolean}} Series */

const HEIGHT = 158;
const INSET = { top: 10, right: 14, bottom: 36, left: 44 };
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
    const [right, bottom] = [width - INSET.right, HEIGHT - INSET.bottom];
    const last = Math.max(queries, rounds.at(-1)?.queries ?? 0);
    const across = logarithmic ? logScale(last) : linearScale(Math.max(last, 4), width / 80, false);
    const up = linearScale(
      rounds.reduce((most, { locations }) => Math.max(most, locations), 2),
      4,
      true,
    );
    const x = (/** @type {number} */ count) => INSET.left + across.share(count) * (right - INSET.left);
    const y = (/** @type {number} */ count) => bottom - up.share(count) * (bottom - INSET.top);
    points = rounds.map((round) => ({ round, x: x(round.queries), y: y(round.locations) }));
    const line = `${points.map((point, at) => (at ? `H${point.x}V${point.y}` : `M${point.x} ${point.y}`)).join("")}H${x(last)}`;
    const chosen = points[current - 1];
    const summary = `${counted(rounds.at(-1)?.locations ?? 0, "location")} after ${counted(last, "query", "queries")}`;
    const drawing = s(
      "svg",
      { width, height: HEIGHT, role: "img", "aria-label": `Plot of locations against queries: ${summary}` },
      up.ticks.map((tick) => [
        s("path", { class: "grid", d: `M${INSET.left} ${y(tick)}H${right}` }),
        s("text", { class: "up", x: INSET.left - 8, y: y(tick) + 4 }, abbreviated(tick)),
      ]),
      across.ticks.map((tick) => s("text", { x: x(tick), y: bottom + 16 }, abbreviated(tick))),
      s("text", { x: (INSET.left + right) / 2, y: HEIGHT - 3 }, "queries"),
      s("text", { transform: `translate(9 ${(INSET.top + bottom) / 2}) rotate(-90)` }, "locations"),
      points.length > 0 && [
        s("path", { class: "area", d: `${line}V${bottom}H${points[0].x}Z` }),
        s("path", { class: "line", d: line }),
      ],
      points.length <= MOST_DOTS &&
        points.map((point) => s("circle", { class: "dot", cx: point.x, cy: point.y, r: 3 })),
      chosen && s("circle", { class: "chosen", cx: chosen.x, cy: chosen.y, r: 4.5 }),
    );
    fill(canvas, drawing);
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

/**
 * @param {number} most
 * @param {number} steps About how many.
 * @param {boolean} endsOnTick
 */
function linearScale(most, steps, endsOnTick) {
  const step = roundStep(most / steps);
  const end = endsOnTick ? Math.ceil(most / step) * step : most;
  const ticks = Array.from({ length: Math.floor(end / step) + 1 }, (_, at) => at * step);
  return { ticks, share: (/** @type {number} */ value) => value / end };
}

/** @param {number} most */
function logScale(most) {
  const end = Math.log10(Math.max(10, most));
  const ticks = Array.from({ length: Math.floor(end) + 1 }, (_, power) => 10 ** power);
  return { ticks, share: (/** @type {number} */ value) => Math.log10(Math.max(1, value)) / end };
}
