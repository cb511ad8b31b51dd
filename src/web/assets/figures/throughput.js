// The most times that something can happen, against the length of the span.

import { fill, h, s, whenResized } from "../common/dom.js";
import { clipped, grouped, visible } from "../common/text.js";
import { chart, linearScale } from "./chart.js";

/** @typedef {{name: string, unit: string, longest: number, points: {span: number, most: number}[]}} Series */

export function throughputPlot() {
  /** @type {Series} */
  let series = { name: "", unit: "", longest: 1, points: [] };
  const canvas = h("div", { class: "plot-canvas" });
  const element = h("div", { class: "plot", hidden: true }, canvas);

  function draw() {
    const { name, unit, longest, points } = series;
    const width = canvas.clientWidth;
    if (width === 0) return;
    const [shown, units] = [clipped(visible(name), 12), visible(unit)];
    const across = { ...linearScale(longest, width / 80, false), title: `span, in ${units}` };
    const highest = Math.max(2, ...points.map(({ most }) => most));
    const { x, y, drawing } = chart(width, across, {
      ...linearScale(highest, 4, true),
      title: `most ${shown}`,
    });
    const labels = points.map(({ span, most }) => `${grouped(most)} in ${grouped(span)} ${units}`);
    const line = points.map(({ span, most }, at) => `${at ? "L" : "M"}${x(span)} ${y(most)}`).join("");
    const dots = points.map(({ span, most }, at) =>
      s("circle", { class: "dot", cx: x(span), cy: y(most), r: 3 }, s("title", {}, labels[at])),
    );
    const summary = `Plot of the most ${shown} against the span: ${labels.join(", ")}`;
    fill(canvas, drawing(summary, s("path", { class: "line", d: line }), dots));
  }

  whenResized(canvas, draw);
  return {
    element,
    /** @param {Series} next */
    show(next) {
      series = next;
      element.hidden = next.points.length === 0;
      draw();
    },
  };
}
