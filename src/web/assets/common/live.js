// Keeping a page up to date without piling up requests.

/**
 * Ends early if the signal is aborted.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export function pause(milliseconds, signal) {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, signal.aborted ? 0 : milliseconds);
    signal.addEventListener("abort", end);
  });
}

/**
 * Makes attempts until the page is left. None runs while the tab is hidden, since a browser allows
 * only six connections to a server, over all its tabs.
 * @param {(signal: AbortSignal) => Promise<number>} attempt Gives the milliseconds until the next one.
 * @param {(error: unknown) => void} failed
 * @param {AbortSignal} page
 * @returns {() => void} Drops the attempt or the pause under way, and starts again.
 */
export function repeat(attempt, failed, page) {
  let turn = new AbortController();
  const restart = async () => {
    turn.abort();
    const { signal } = (turn = new AbortController());
    while (!signal.aborted && !page.aborted) {
      const wait = await attempt(signal).catch((error) => {
        if (!signal.aborted) failed(error);
        return 2000;
      });
      await pause(wait, signal);
    }
  };
  page.addEventListener("abort", () => turn.abort());
  document.addEventListener("visibilitychange", () => (document.hidden ? turn.abort() : restart()), {
    signal: page,
  });
  if (!document.hidden) restart();
  return restart;
}

/**
 * A task that never overlaps itself: however often it is asked for while it runs, it runs once more.
 * @param {() => Promise<void>} task
 */
export function oneAtATime(task) {
  let [running, wanted] = [false, false];
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await task();
      }
    } finally {
      running = false;
    }
  };
}

/**
 * Gives a signal for each new piece of work, and aborts the one before.
 * @param {AbortSignal} page
 */
export function latestOnly(page) {
  let latest = new AbortController();
  page.addEventListener("abort", () => latest.abort());
  return () => {
    latest.abort();
    latest = new AbortController();
    return latest.signal;
  };
}
