// Where times and labels go along a timeline. No drawing here.

/** Where the axis would not fit, a longer wait is cut out, so that half a unit stays visible. */
const LONGEST_WAIT = 24;
const BREAK_WIDTH = 44;
const NARROWEST_UNIT = 7;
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
 * An axis from 0 past the last time, of this width or as much more as it needs.
 * @param {number[]} times
 * @param {number} width
 */
export function timeAxis(times, width) {
  const stretches = [{ from: 0, to: 1, x: 0 }];
  const fits = Math.max(...times) * NARROWEST_UNIT < width;
  for (const time of times.toSorted((one, other) => one - other)) {
    const last = stretches[stretches.length - 1];
    if (fits || time - last.to <= LONGEST_WAIT) last.to = Math.max(last.to, Math.ceil(time));
    else stretches.push({ from: Math.ceil(time) - 1, to: Math.ceil(time), x: 0 });
  }
  const units = stretches.reduce((sum, { from, to }) => sum + to - from, 0);
  const unit = Math.max(NARROWEST_UNIT, (width - BREAK_WIDTH * (stretches.length - 1)) / units);
  let end = -BREAK_WIDTH;
  for (const stretch of stretches) {
    stretch.x = end + BREAK_WIDTH;
    end = stretch.x + unit * (stretch.to - stretch.from);
  }

  /** @param {number} time */
  function place(time) {
    const { from, x } = stretches.findLast((stretch) => stretch.from <= time) ?? stretches[0];
    return x + unit * (time - from);
  }

  let free = -Infinity;
  const ticks = stretches.flatMap(({ from, to }) => {
    const room = DIGIT_WIDTH * String(to).length + 14;
    const step = Math.min(roundStep(room / unit), Math.max(1, to - from));
    return Array.from({ length: to - from + 1 }, (_, offset) => {
      const [time, x] = [from + offset, place(from + offset)];
      const numbered = time % step === 0 && x - room / 2 >= free - 0.01;
      if (numbered) free = x + room / 2;
      return { time, x, numbered };
    });
  });
  return { width: end, place, ticks, stretches: stretches.map(({ from, to }) => [place(from), place(to)]) };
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
