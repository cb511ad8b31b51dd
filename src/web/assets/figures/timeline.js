// One run above a time axis, or two runs on either side of it, and below them the clocks and counters.

/** @import { Occurrence } from "../common/answers.js" */
/** @import { Clock } from "./clocks.js" */
/** @import { Counter } from "./counters.js" */
import { foldingKeyOf, keyOf, writeCount } from "../common/answers.js";
import { fill, h, s, whenResized } from "../common/dom.js";
import { Fraction } from "../common/fraction.js";
import { writeOutput, writeTime } from "../common/notation.js";
import { runsOf } from "../common/repeats.js";
import { clipped, grouped, visible } from "../common/text.js";
import { spread, timeAxis } from "./axis.js";
import { CLOCK_ROW, drawClock } from "./clocks.js";
import { drawCounter } from "./counters.js";

/**
 * @typedef {{occurrences: Occurrence[], tone: "good" | "bad" | "active"}} Lane
 * @typedef {ReturnType<typeof labelsOf>} Labels
 * @typedef {ReturnType<typeof timeAxis>} Axis
 */

const MOST_DRAWN = 200;
/** What is drawn on either side of a first difference that comes later than that. */
const NEAR_DIFFERENCE = 4;
/** So many equal occurrences share a label. */
const LEAST_FOLDED = 6;
const LEAST_MARGIN = 22;
const LABEL = { height: 36, padding: 16, gap: 6 };
/** From a lane's line to its labels. */
const LEADER = 18;
/** The band that holds the axis's numbers. */
const BAND = 40;
const LINE = LABEL.height + LEADER + 1;

/**
 * @param {Lane[]} lanes One or two.
 * @param {{unit?: string | null, clocks?: Clock[], counters?: Counter[], toEnd?: boolean}} [extras]
 *   `toEnd` is for a word that shows a difference, which it does at its end, with no second run to compare.
 */
export function timeline(lanes, { unit, clocks = [], counters = [], toEnd = false } = {}) {
  const runs = lanes.map(({ occurrences }, at) => foldedRun(occurrences, lanes[1 - at]?.occurrences ?? []));
  const differing = runs.map((run) => (toEnd ? run.length - 1 : run.findIndex(({ shared }) => !shared)));
  const difference = differing.some((at) => at >= 0) ? Math.min(...differing.filter((at) => at >= 0)) : 0;
  const skipped = difference < MOST_DRAWN ? 0 : difference - NEAR_DIFFERENCE;
  const drawn = runs.map((run) =>
    run.slice(skipped, skipped > 0 ? difference + NEAR_DIFFERENCE : MOST_DRAWN),
  );
  const labels = drawn.map((run) => labelsOf(run, unit));
  const spoken = labels.map(
    (lane) => clipped(lane.map(({ title }) => title).join(", "), 300) || "the empty word",
  );
  const scroller = h("div", {
    class: "timeline",
    tabindex: 0,
    role: "img",
    "aria-label": `Timeline of ${spoken.join("; and of ")}`,
  });
  const lanesHeight = lanes.length > 1 ? 2 * LINE + BAND : LINE + 26;
  const height = lanesHeight + CLOCK_ROW * (clocks.length + counters.length);
  const bottomOf = (/** @type {number} */ row) => lanesHeight + CLOCK_ROW * (row + 1) - 2;
  scroller.style.minHeight = `${height}px`;
  const times = labels.flat().flatMap(({ instants }) => instants);
  // The last number on the axis is centred on its end.
  const margin = Math.max(
    LEAST_MARGIN,
    4 * String(Math.ceil(times.reduce((latest, time) => Math.max(latest, time), 0))).length + 4,
  );
  const end = drawn[0].at(-1)?.all.at(-1)?.time ?? Fraction.ZERO;

  whenResized(scroller, () => {
    const rows = labels.map((lane) => lane.reduce((sum, { width }) => sum + width, 0));
    const axis = timeAxis(times, Math.max(scroller.clientWidth, ...rows) - 2 * margin);
    const width = Math.floor(axis.width + 2 * margin);
    const numbers = axis.ticks.filter(({ numbered }) => numbered);
    const drawing = s(
      "svg",
      { width, height, viewBox: `${-margin} 0 ${width} ${height}` },
      numbers.map(({ time, x }) => s("text", { class: "number", x, y: LINE + BAND / 2 + 4 }, time)),
      lanes.map(({ tone }, at) =>
        s("g", { class: `lane ${tone}` }, drawLane(labels[at], axis, margin, at === 0 ? -1 : 1)),
      ),
      clocks.map((clock, at) => drawClock(clock, { place: axis.place, end, bottom: bottomOf(at), unit })),
      counters.map((counter, at) =>
        drawCounter(counter, {
          place: axis.place,
          end: end.approximately(),
          bottom: bottomOf(clocks.length + at),
        }),
      ),
    );
    fill(scroller, drawing);
    const marks = [...drawing.querySelectorAll(".lane")]
      .filter((_, at) => difference > 0 && differing[at] === difference)
      .map((lane) => Number(lane.querySelectorAll("rect")[difference - skipped].getAttribute("x")));
    if (marks.length > 0) scroller.scrollLeft = Math.min(...marks) + margin - scroller.clientWidth / 3;
  });

  const longest = grouped(Math.max(...lanes.map(({ occurrences }) => occurrences.length)));
  const part = skipped === 0 ? "the first" : toEnd ? "the last" : "those around the first difference";
  const isCut = runs.some((run) => run.length > MOST_DRAWN);
  return h(
    "div",
    {},
    scroller,
    isCut && h("p", { class: "hint" }, `Of ${longest} events and timeouts, only ${part} are drawn.`),
  );
}

/**
 * @param {Occurrence[]} run
 * @param {Occurrence[]} other What this run has too, at the same time, is drawn plain.
 */
function foldedRun(run, other) {
  const inOther = new Set(other.map(keyOf));
  const marked = run.map((occurrence) => ({ ...occurrence, shared: inOther.has(keyOf(occurrence)) }));
  const folded = runsOf(marked, (each) => foldingKeyOf(each) + each.shared, LEAST_FOLDED);
  return folded.map(({ item, all }) => ({ ...item, all }));
}

/**
 * @param {ReturnType<typeof foldedRun>} run
 * @param {string | null | undefined} unit
 */
function labelsOf(run, unit) {
  return run.map(({ kind, letter, output, time, shared, all }) => {
    const cause = letter === null ? kind : visible(letter);
    const count = writeCount(all);
    const instants = [...new Set(all.map((each) => each.time.approximately()))];
    const at = instants.length > 1 ? "from" : "at";
    const [name, effect] = [clipped(cause, 18), clipped(writeOutput(output), 21) + count];
    const exact = String(time);
    const when = `${at} ${writeTime(exact.length <= 16 ? exact : `≈${time.approximately().toFixed(3)}`, unit)}`;
    return {
      kind,
      name,
      effect,
      when,
      title: `${cause}${writeOutput(output)}${count} ${at} time ${writeTime(exact, unit)}`,
      instants,
      width: Math.max(7.3 * columnsOf(name + effect), 6.7 * columnsOf(when), 14) + LABEL.padding + LABEL.gap,
      shared,
    };
  });
}

/**
 * East Asian characters and emoji take two columns of a fixed-width font.
 * @param {string} text
 */
function columnsOf(text) {
  return [...text].reduce((sum, character) => sum + (character >= "\u2e80" ? 2 : 1), 0);
}

/**
 * @param {Labels} labels
 * @param {Axis} axis
 * @param {number} margin
 * @param {-1 | 1} side Whether the labels are above the line or below it.
 */
function drawLane(labels, axis, margin, side) {
  const y = side < 0 ? LINE : LINE + BAND;
  const [edge, bend] = [y + side * LEADER, y + (side * LEADER) / 2];
  const top = side < 0 ? edge - LABEL.height : edge;
  const places = labels.map(({ instants, width }) => ({ x: axis.place(instants[0]), width }));
  const middles = spread(places, -margin, axis.width + margin);
  const lines = axis.stretches.map(([from, to]) => `M${from} ${y}H${to}`);
  const ticks = axis.ticks.map(({ x, numbered }) => `M${x} ${y}v${-side * (numbered ? 8 : 4)}`);
  const breaks = axis.stretches.slice(1).map(([to], at) => {
    const from = axis.stretches[at][1];
    const middle = (from + to) / 2;
    return `M${from} ${y}H${middle - 4}m-3 6l6 -12m2 12l6 -12M${middle + 4} ${y}H${to}`;
  });
  const drawn = labels.map(({ kind, name, effect, when, title, instants, width, shared }, index) => {
    const [x, middle, box] = [places[index].x, middles[index], width - LABEL.gap];
    return s(
      "g",
      { class: `occurrence ${kind}${shared ? " shared" : ""}` },
      s("title", {}, title),
      s("path", { class: "leader", d: `M${x} ${y}C${x} ${bend} ${middle} ${bend} ${middle} ${edge}` }),
      s("rect", { x: middle - box / 2, y: top, width: box, height: LABEL.height, rx: 7 }),
      s(
        "text",
        { class: "letter", x: middle, y: top + 15 },
        name,
        effect && s("tspan", { class: "output" }, effect),
      ),
      s("text", { class: "time", x: middle, y: top + 29 }, when),
      kind === "timeout"
        ? s("path", {
            class: "point",
            d: instants.map((time) => `M${axis.place(time)} ${y - 9}l9 9-9 9-9-9Z`).join(""),
          })
        : s("circle", { class: "point", cx: x, cy: y, r: 5 }),
    );
  });
  return [
    s("path", { class: "rule", d: [...lines, ...breaks, ...ticks].join("") }),
    labels.length === 0 &&
      s("text", { class: "nothing", x: 0, y: top + 22 }, "This is the empty word, which has no events."),
    ...drawn,
  ];
}
