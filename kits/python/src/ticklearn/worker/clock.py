"""Makes `time` and `datetime` read the scheduler's time."""

import time
from datetime import UTC, datetime, timedelta

import time_machine

from .faults import fail
from .rebind import rebind
from .scheduler import Scheduler, Wait
from .seconds import Seconds

# Neither clock starts at 0, which many libraries take to mean "never".
START = datetime(2030, 1, 1, tzinfo=UTC)
_WALL_START = int(START.timestamp()) * 10**6
_MONOTONIC_START = 10 * 86_400 * 10**6
_LONGEST_WORD = (datetime(9000, 1, 1, tzinfo=UTC) - START) // timedelta(microseconds=1)


class Clock:
    """The replacements are bound methods, so a class can hold one as an attribute, as it can a built-in function."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler

    def install(self) -> None:
        # time-machine reaches what is written in C, such as `datetime.now`. It leaves out the monotonic clock.
        self._traveller = time_machine.travel(START, tick=False).start()
        self._scheduler.on_move = self._shift
        rebind(
            time,
            time=self.time,
            monotonic=self.monotonic,
            monotonic_ns=self.monotonic_ns,
            perf_counter=self.monotonic,
            perf_counter_ns=self.monotonic_ns,
            clock_gettime=self.clock_gettime,
            clock_gettime_ns=self.clock_gettime_ns,
            sleep=self.sleep,
        )

    def _shift(self, microseconds: int) -> None:
        if self._scheduler.now + microseconds > _LONGEST_WORD:
            fail("the word runs past the years that datetime has; lower the horizon, or take a smaller unit")
        self._traveller.shift(timedelta(0, 0, microseconds))

    def time(self) -> float:
        return Seconds((_WALL_START + self._scheduler.now) / 10**6)

    def monotonic(self) -> float:
        return Seconds((_MONOTONIC_START + self._scheduler.now) / 10**6)

    def monotonic_ns(self) -> int:
        return (_MONOTONIC_START + self._scheduler.now) * 1000

    def clock_gettime(self, clock: int) -> float:
        return self.time() if clock == time.CLOCK_REALTIME else self.monotonic()

    def clock_gettime_ns(self, clock: int) -> int:
        return time.time_ns() if clock == time.CLOCK_REALTIME else self.monotonic_ns()

    def sleep(self, seconds: float) -> None:
        if not seconds >= 0:
            raise ValueError("sleep length must be non-negative")
        self._scheduler.block(Wait(), seconds)
