// The scales, the grid and the titles that plots share.

/** @import { Child } from "../common/dom.js" */
import { s } from "../common/dom.js";
import { abbreviated } from "../common/text.js";
import { roundStep } from "./axis.js";

/** @typedef {{title: string, ticks: number[], share: (value: number) => number}} Axis */

const HEIGHT = 158;
const INSET = { top: 10, right: 20, bottom: 36, left: 44 };

/**
 * @param {number} width
 * @param {Axis} across
 * @param {Axis} up
 */
export function chart(width, across, up) {
  const [right, bottom] = [width - INSET.right, HEIGHT - INSET.bottom];
  const x = (/** @type {number} */ value) => INSET.left + across.share(value) * (right - INSET.left);
  const y = (/** @type {number} */ value) => bottom - up.share(value) * (bottom - INSET.top);
  /**
   * @param {string} summary For those who cannot see it.
   * @param {Child[]} marks
   */
  const drawing = (summary, ...marks) =>
    s(
      "svg",
      { width, height: HEIGHT, role: "img", "aria-label": summary },
      up.ticks.map((tick) => [
        s("path", { class: "grid", d: `M${INSET.left} ${y(tick)}H${right}` }),
        s("text", { class: "up", x: INSET.left - 8, y: y(tick) + 4 }, abbreviated(tick)),
      ]),
      across.ticks.map((tick) => s("text", { x: x(tick), y: bottom + 16 }, abbreviated(tick))),
      s("text", { x: (INSET.left + right) / 2, y: HEIGHT - 3 }, across.title),
      s("text", { transform: `translate(9 ${(INSET.top + bottom) / 2}) rotate(-90)` }, up.title),
      ...marks,
    );
  return { x, y, drawing };
}

/**
 * @param {number} most
 * @param {number} steps About how many.
 * @param {boolean} endsOnTick
 */
export function linearScale(most, steps, endsOnTick) {
  const step = roundStep(most / steps);
  const end = endsOnTick ? Math.ceil(most / step) * step : most;
  const ticks = Array.from({ length: Math.floor(end / step) + 1 }, (_, at) => at * step);
  return { ticks, share: (/** @type {number} */ value) => value / end };
}

/** @param {number} most */
export function logScale(most) {
  const end = Math.log10(Math.max(10, most));
  const ticks = Array.from({ length: Math.floor(end) + 1 }, (_, power) => 10 ** power);
  return { ticks, share: (/** @type {number} */ value) => Math.log10(Math.max(1, value)) / end };
}
