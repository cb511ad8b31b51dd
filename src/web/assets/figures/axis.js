// Where times and labels go along a timeline. No drawing here.

/** Where the axis would not fit, a wait of more ticks is cut out, so that the short ones stay visible. */
const LONGEST_WAIT = 24;
const BREAK_WIDTH = 44;
const NARROWEST_TICK = 7;
const DIGIT_WIDTH = 7;

/**
 * The least of 1, 2, 5, 10, 20, … that is at least `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return power * ([1, 2, 5].find((factor) => power * factor >= least) ?? 10);
}

/**
 * The greatest of 1, 2, 5, 10, 20, … that is at most `most`, and 1 if there is none.
 * @param {number} most
 */
export function roundDown(most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, most)));
  return power * ([5, 2].find((factor) => power * factor <= most) ?? 1);
}

/**
 * An axis from 0 past the last time, of this width or as much more as it needs. A tick is one unit, or as
 * many more as it takes to fit, but never more than lies between two of the times.
 * @param {number[]} times
 * @param {number} width
 */
export function timeAxis(times, width) {
  const sorted = [0, ...times].sort((one, other) => one - other);
  const gaps = sorted.slice(1).map((time, at) => time - sorted[at] || Infinity);
  const fitting = roundStep(((sorted.at(-1) ?? 0) * NARROWEST_TICK) / width);
  const tick = roundDown(Math.min(fitting, ...gaps));
  const stretches = [{ from: 0, to: 1, x: 0 }];
  for (const count of sorted.map((time) => time / tick)) {
    const last = stretches[stretches.length - 1];
    if (tick === fitting || count - last.to <= LONGEST_WAIT) last.to = Math.max(last.to, Math.ceil(count));
    else stretches.push({ from: Math.ceil(count) - 1, to: Math.ceil(count), x: 0 });
  }
  const spaces = stretches.reduce((sum, { from, to }) => sum + to - from, 0);
  const space = Math.max(NARROWEST_TICK, (width - BREAK_WIDTH * (stretches.length - 1)) / spaces);
  let end = -BREAK_WIDTH;
  for (const stretch of stretches) {
    stretch.x = end + BREAK_WIDTH;
    end = stretch.x + space * (stretch.to - stretch.from);
  }

  /** @param {number} time */
  function place(time) {
    const { from, to, x } = stretches.findLast((stretch) => stretch.from * tick <= time) ?? stretches[0];
    // A time in a wait that is cut out goes to the cut.
    return x + space * (Math.min(time / tick, to) - from);
  }

  let free = -Infinity;
  const ticks = stretches.flatMap(({ from, to }) => {
    const room = DIGIT_WIDTH * String(to * tick).length + 14;
    const steps = [1, 2, 5, 10, 20, 50, 100].filter((count) => roundDown(count * tick) === count * tick);
    const step = Math.min(steps.find((count) => count * space >= room) ?? 100, Math.max(1, to - from));
    return Array.from({ length: to - from + 1 }, (_, offset) => {
      const time = (from + offset) * tick;
      const x = place(time);
      const numbered = (from + offset) % step === 0 && x - room / 2 >= free - 0.01;
      if (numbered) free = x + room / 2;
      return { time, x, numbered };
    });
  });
  const spans = stretches.map(({ from, to }) => [place(from * tick), place(to * tick)]);
  return { width: end, place, ticks, stretches: spans };
}

/**
 * The middles of labels in one row: in order, apart, within bounds, and as near as may be to where they belong.
 * @param {{x: number, width: number}[]} labels
 * @param {number} left
 * @param {number} right
 */
export function spread(labels, left, right) {
  /** Runs of labels that touch. `wishes` sums where each of them would have the run start. */
  const runs = [];
  const startOf = (/** @type {{wishes: number, width: number, count: number}} */ run) =>
    Math.max(left, Math.min(right - run.width, run.wishes / run.count));
  for (const { x, width } of labels) {
    let run = { wishes: x - width / 2, width, count: 1 };
    for (let last = runs.at(-1); last && startOf(last) + last.width > startOf(run); last = runs.at(-1)) {
      runs.pop();
      run = {
        wishes: last.wishes + run.wishes - run.count * last.width,
        width: last.width + run.width,
        count: last.count + run.count,
      };
    }
    runs.push(run);
  }
  let next = 0;
  return runs.flatMap((run) => {
    let edge = startOf(run);
    return labels.slice(next, (next += run.count)).map(({ width }) => (edge += width) - width / 2);
  });
}
