// The clocks of a run under its timeline: each grows as a ramp, and drops to 0 where it is reset.

/** @import { Fraction } from "../common/fraction.js" */
import { s } from "../common/dom.js";
import { writeTime } from "../common/notation.js";
import { clipped, visible } from "../common/text.js";

/** @typedef {{name: string, ramps: {from: Fraction, to: Fraction}[]}} Clock It grows from 0 in each ramp. */

export const CLOCK_ROW = 44;
export const RAMP = 22;
export const CHARACTER = 6.7;

/**
 * @param {Clock} clock
 * @param {object} frame
 * @param {(time: number) => number} frame.place
 * @param {Fraction} frame.end
 * @param {number} frame.bottom
 * @param {string | null | undefined} frame.unit
 */
export function drawClock({ name, ramps: spans }, { place, end, bottom, unit }) {
  const ramps = spans.flatMap((span) => {
    const [from, to] = [span.from, span.to.compare(end) < 0 ? span.to : end];
    const [left, right] = [from, to].map((time) => place(time.approximately()));
    return to.compare(from) > 0 ? [{ left, right, value: to.minus(from) }] : [];
  });
  const widest = Math.max(...ramps.map(({ left, right }) => right - left));
  let free = -Infinity;
  const drawn = ramps.map(({ left, right, value }) => {
    const text = `${clipped(visible(name), 12)} = ${writeTime(value, unit)}`;
    const top = bottom - Math.max(4, (RAMP * (right - left)) / widest);
    const begin = Math.max(0, right - CHARACTER * text.length);
    const fits = begin >= Math.max(free, left - 12);
    if (fits) free = begin + CHARACTER * text.length + 8;
    return [
      s("path", { d: `M${left} ${bottom}L${right} ${top}V${bottom}Z` }, s("title", {}, text)),
      fits && s("text", { x: begin + CHARACTER * text.length, y: top - 4 }, text),
    ];
  });
  return s("g", { class: "clock" }, drawn);
}
