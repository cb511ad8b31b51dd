"""Virtual time, and the greenlets that stand in for threads. One runs at a time, so each run is repeatable."""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

from greenlet import GreenletExit, getcurrent, greenlet

from .faults import fail


class Wait:
    """One wait of one thread. It ends once, by its timeout or by being woken."""

    __slots__ = ("thread",)

    def __init__(self, thread: greenlet | None = None) -> None:
        self.thread: greenlet | None = getcurrent() if thread is None else thread


class Scheduler:
    def __init__(self) -> None:
        self.now = 0
        """Microseconds since the start of the word."""
        self.on_move: Callable[[int], None] = lambda _: None
        """Is told by how much `now` changes."""
        self._main = getcurrent()
        self._due: list[tuple[int, int, Wait]] = []
        self._order = count()
        self._threads: dict[greenlet, None] = {}

    def has_threads(self) -> bool:
        return bool(self._threads)

    def spawn(self, function: Callable[[], object]) -> greenlet:
        def run() -> None:
            try:
                function()
            except (GreenletExit, SystemExit):
                pass
            except BaseException as error:  # noqa: BLE001
                # A thread that `reset` ends may fail in its clean-up, when the word is already answered.
                if thread in self._threads:
                    fail("a thread or timer of the system raised an exception", error)
            self._threads.pop(thread, None)

        thread = greenlet(run, self._main)
        self._threads[thread] = None
        self.wake(Wait(thread))
        return thread

    def wake(self, wait: Wait) -> None:
        if wait.thread is not None:
            heappush(self._due, (self.now, next(self._order), wait))

    def block(self, wait: Wait, seconds: float | None = None) -> None:
        """Suspends the calling thread until `wait` is woken or `seconds` have passed."""
        if getcurrent() is self._main:
            fail("the system waits while it is imported, when no time passes")
        if seconds is not None and seconds != math.inf:
            # Any wait takes time, or a loop that waits for the rest of a deadline would never end.
            delay = max(1, round(seconds * 1e6)) if seconds > 0 else 0
            heappush(self._due, (self.now + delay, next(self._order), wait))
        self._main.switch()

    def run_until(self, end: int) -> None:
        """Runs all that is due, also at `end` itself."""
        while self._due and self._due[0][0] <= end:
            moment, _, wait = heappop(self._due)
            thread, wait.thread = wait.thread, None
            if thread is not None and thread in self._threads:
                self._move_to(moment)
                thread.switch()
        self._move_to(end)

    def reset(self) -> None:
        """Ends all threads, and goes back to the start."""
        threads, self._threads = self._threads, {}
        for thread in threads:
            thread.throw()
        self._threads.clear()
        self._due.clear()
        self._move_to(0)

    def _move_to(self, moment: int) -> None:
        if moment != self.now:
            self.on_move(moment - self.now)
            self.now = moment
