// The counters of a run under its timeline: each is a row of steps, as high as its value.

import { s } from "../common/dom.js";
import { clipped, visible } from "../common/text.js";
import { CHARACTER, RAMP } from "./clocks.js";

/** @typedef {{name: string, levels: {time: number, value: number}[]}} Counter Each level holds from its time on. */

/** The width of a level that begins at the end of the run. */
const STUB = 6;

/**
 * @param {Counter} counter
 * @param {{place: (time: number) => number, end: number, bottom: number}} frame
 */
export function drawCounter({ name, levels }, { place, end, bottom }) {
  const reached = levels.filter(({ time }) => time <= end);
  const highest = Math.max(1, ...reached.map(({ value }) => value));
  const steps = reached.map(({ time, value }, at) => {
    const left = place(time);
    const right = at + 1 < reached.length ? place(reached[at + 1].time) : Math.max(place(end), left + STUB);
    const top = bottom - (value > 0 ? Math.max(3, (RAMP * value) / highest) : 0);
    return { left, right, top, text: `${clipped(visible(name), 12)} = ${value}` };
  });
  // Labels are placed from the right, so that the last value always has one.
  let free = Infinity;
  const labels = steps.toReversed().map(({ left, right, top, text }, at) => {
    const begin = Math.max(0, right - 3 - CHARACTER * text.length);
    const finish = begin + CHARACTER * text.length;
    if (finish > free || (at > 0 && begin < left - 12)) return null;
    free = begin - 8;
    const beneath = steps.filter((step) => step.right > begin && step.left < finish);
    return s("text", { x: finish, y: Math.min(top, ...beneath.map((step) => step.top)) - 4 }, text);
  });
  const drawn = steps.map(({ left, right, top, text }) =>
    s("path", { d: `M${left} ${bottom}V${top}H${right}V${bottom}Z` }, s("title", {}, text)),
  );
  return s("g", { class: "counter" }, drawn, labels);
}
