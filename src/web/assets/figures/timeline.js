// One timed word above a time axis, or two words on either side of it.

/** @import { Word } from "../common/types.js" */
import { fill, h, s, whenResized } from "../common/dom.js";
import { clipped, grouped, visible } from "../common/text.js";
import { timesOf, writeWord } from "../common/words.js";
import { spread, timeAxis } from "./axis.js";

/**
 * @typedef {{word: Word, tone: "good" | "bad" | "active"}} Lane
 * @typedef {ReturnType<typeof eventsOf>} Events
 * @typedef {ReturnType<typeof timeAxis>} Axis
 */

const MOST_EVENTS = 200;
const MARGIN = 22;
const LABEL = { height: 36, padding: 16, gap: 6 };
/** From a lane's line to its labels. */
const LEADER = 18;
/** The band that holds the axis's numbers. */
const BAND = 40;
const LINE = LABEL.height + LEADER + 1;

/**
 * @param {Lane} upper
 * @param {Lane} [lower]
 */
export function timeline(upper, lower) {
  const lanes = lower ? [upper, lower] : [upper];
  const description = lanes.map(({ word }) => clipped(writeWord(word), 300)).join(" and ");
  const scroller = h("div", {
    class: "timeline",
    tabindex: 0,
    role: "img",
    "aria-label": `Timeline of ${description}`,
  });
  const events = lanes.map(({ word }, at) => eventsOf(word, lanes[1 - at]?.word));
  const height = lower ? 2 * LINE + BAND : LINE + 26;
  scroller.style.minHeight = `${height}px`;

  whenResized(scroller, () => {
    const rows = events.map((lane) => lane.reduce((sum, { width }) => sum + width, 0));
    const times = events.flat().map(({ at }) => at);
    const axis = timeAxis(times, Math.max(scroller.clientWidth, ...rows) - 2 * MARGIN);
    const width = Math.floor(axis.width + 2 * MARGIN);
    const numbers = axis.ticks.filter(({ numbered }) => numbered);
    const drawing = s(
      "svg",
      { width, height, viewBox: `${-MARGIN} 0 ${width} ${height}` },
      numbers.map(({ time, x }) => s("text", { class: "number", x, y: LINE + BAND / 2 + 4 }, time)),
      lanes.map(({ tone }, at) =>
        s("g", { class: `lane ${tone}` }, drawLane(events[at], axis, at === 0 ? -1 : 1)),
      ),
    );
    fill(scroller, drawing);
  });

  const longest = Math.max(...lanes.map(({ word }) => word.length));
  const cut = `The first ${MOST_EVENTS} of ${grouped(longest)} events are drawn.`;
  return h("div", {}, scroller, longest > MOST_EVENTS && h("p", { class: "hint" }, cut));
}

/**
 * @param {Word} word
 * @param {Word} [other] Events that this word has too, at the same time, are drawn plain.
 */
function eventsOf(word, other = []) {
  const [times, otherTimes] = [word, other].map((events) => timesOf(events.slice(0, MOST_EVENTS)));
  return times.map((time, index) => {
    const { letter } = word[index];
    const name = clipped(visible(letter), 18);
    const exact = String(time);
    const short = exact.length <= 16 ? exact : `≈${time.approximately().toFixed(3)}`;
    const when = `at ${short}`;
    return {
      name,
      when,
      title: `Event ${index + 1}: ${visible(letter)} at time ${exact}`,
      at: time.approximately(),
      width: Math.max(7.3 * columnsOf(name), 6.7 * when.length, 14) + LABEL.padding + LABEL.gap,
      shared: other[index]?.letter === letter && otherTimes[index].equals(time),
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
 * @param {Events} events
 * @param {Axis} axis
 * @param {-1 | 1} side Whether the labels are above the line or below it.
 */
function drawLane(events, axis, side) {
  const y = side < 0 ? LINE : LINE + BAND;
  const [edge, bend] = [y + side * LEADER, y + (side * LEADER) / 2];
  const top = side < 0 ? edge - LABEL.height : edge;
  const places = events.map(({ at, width }) => ({ x: axis.place(at), width }));
  const middles = spread(places, -MARGIN, axis.width + MARGIN);
  const lines = axis.stretches.map(([from, to]) => `M${from} ${y}H${to}`);
  const ticks = axis.ticks.map(({ x, numbered }) => `M${x} ${y}v${-side * (numbered ? 8 : 4)}`);
  const breaks = axis.stretches.slice(1).map(([to], at) => {
    const from = axis.stretches[at][1];
    const middle = (from + to) / 2;
    return `M${from} ${y}H${middle - 4}m-3 6l6 -12m2 12l6 -12M${middle + 4} ${y}H${to}`;
  });
  const drawn = events.map(({ name, when, title, width, shared }, index) => {
    const [x, middle, box] = [places[index].x, middles[index], width - LABEL.gap];
    return s(
      "g",
      { class: shared ? "event shared" : "event" },
      s("title", {}, title),
      s("path", { class: "leader", d: `M${x} ${y}C${x} ${bend} ${middle} ${bend} ${middle} ${edge}` }),
      s("rect", { x: middle - box / 2, y: top, width: box, height: LABEL.height, rx: 7 }),
      s("text", { class: "letter", x: middle, y: top + 15 }, name),
      s("text", { class: "time", x: middle, y: top + 29 }, when),
      s("circle", { cx: x, cy: y, r: 5 }),
    );
  });
  return [
    s("path", { class: "rule", d: [...lines, ...breaks, ...ticks].join("") }),
    events.length === 0 &&
      s("text", { class: "nothing", x: 0, y: top + 22 }, "The empty word: no events at all"),
    ...drawn,
  ];
}
