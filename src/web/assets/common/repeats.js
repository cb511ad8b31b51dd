// Lists of events with their repetitions counted, as the server writes them: `(0 hit)×30 ((5 get)(1 put))×4`.

/** Fewer repetitions are easier to read written out. */
const LEAST_FOLDED = 3;
/** The most runs of equal events in a group that repeats. */
const LONGEST_GROUP = 8;

/**
 * Each item with how often it stands in a row, which is once or at least `least` times, and with all of that row.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => string} keyOf Equal for items that count as the same.
 * @param {number} least
 */
export function runsOf(items, keyOf, least) {
  const keys = items.map(keyOf);
  const runs = [];
  for (let at = 0; at < items.length;) {
    let end = at + 1;
    while (keys[end] === keys[at]) end++;
    const times = end - at < least ? 1 : end - at;
    runs.push({ item: items[at], times, all: items.slice(at, at + times) });
    at += times;
  }
  return runs;
}

/** @param {string[]} events Each in its brackets. */
export function writeEvents(events) {
  const runs = runsOf(events, String, LEAST_FOLDED).map(({ item, times }) =>
    times > 1 ? `${item}×${times} ` : item,
  );
  let text = "";
  for (let at = 0; at < runs.length;) {
    const { length, times } = groupAt(runs, at);
    const group = runs.slice(at, at + length).join("");
    text += times > 1 ? `(${group.trimEnd()})×${times} ` : group;
    at += length * times;
  }
  return text.trimEnd();
}

/**
 * The group whose repetitions reach farthest from `start`, and of those the shortest.
 * @param {string[]} runs
 * @param {number} start
 */
function groupAt(runs, start) {
  let best = { length: 1, times: 1 };
  for (let length = 2; length <= LONGEST_GROUP; length++) {
    let end = start + length;
    while (end < runs.length && runs[end] === runs[end - length]) end++;
    const times = Math.floor((end - start) / length);
    if (times >= LEAST_FOLDED && length * times > best.length * best.times) best = { length, times };
  }
  return best;
}
