// The clocks of a run under its timeline: each grows as a ramp, and drops to 0 where it is reset.

import { s } from "../common/dom.js";
import { Fraction } from "../common/fraction.js";
import { writeTime } from "../common/notation.js";
import { clipped, visible } from "../common/text.js";

/** @typedef {{name: string, resets: Fraction[]}} Clock The times of its resets are in order. */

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
export function drawClock({ name, resets }, { place, end, bottom, unit }) {
  const stops = [Fraction.ZERO, ...resets.filter((time) => time.compare(end) < 0), end];
  const ramps = stops.slice(1).flatMap((to, at) => {
    const [left, right] = [stops[at], to].map((time) => place(time.approximately()));
    return to.compare(stops[at]) > 0 ? [{ left, right, value: to.minus(stops[at]) }] : [];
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
