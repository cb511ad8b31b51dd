"""An asyncio event loop that waits on the scheduler."""

import asyncio
import math
import selectors
from collections.abc import Callable
from contextvars import Context
from typing import Any, TypeVarTuple

from .faults import fail
from .scheduler import Scheduler, Wait

Arguments = TypeVarTuple("Arguments")


class _Selector(selectors.SelectSelector):
    def __init__(self, idle: Callable[[float | None], None]) -> None:
        super().__init__()
        self._idle = idle

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        # One socket is the loop's own.
        if len(self.get_map()) > 1:
            fail("the system waits for real input or output, which a virtual clock cannot time; replace it by a fake")
        self._idle(timeout)
        return []


class EventLoop(asyncio.SelectorEventLoop):
    """Runs as one of the scheduler's threads. All of them see it as the running loop, and can give it work."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._wait: Wait | None = None
        super().__init__(_Selector(self._idle))
        self.set_exception_handler(_fail_on_exception)

    def _idle(self, timeout: float | None) -> None:
        if timeout != 0:
            self._wait = Wait()
            self._scheduler.block(self._wait, timeout)
        # The loop runs the timers that are due before now plus this, so it must not vanish in that sum.
        self._clock_resolution = max(1e-6, 4 * math.ulp(self.time()))

    def _write_to_self(self) -> None:
        """Wakes the loop."""
        if self._wait is not None:
            self._scheduler.wake(self._wait)
            self._wait = None

    def call_soon(
        self, callback: Callable[[*Arguments], object], *args: *Arguments, context: Context | None = None
    ) -> asyncio.Handle:
        self._write_to_self()
        return super().call_soon(callback, *args, context=context)

    def call_at(
        self, when: float, callback: Callable[[*Arguments], object], *args: *Arguments, context: Context | None = None
    ) -> asyncio.TimerHandle:
        self._write_to_self()
        return super().call_at(when, callback, *args, context=context)

    def cancel_tasks(self) -> None:
        self.set_exception_handler(lambda *_: None)
        for task in asyncio.all_tasks(self):
            task.cancel()


def _fail_on_exception(_: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    # Without an exception, this is only a remark, such as that on a task that nothing refers to.
    if "exception" in context:
        fail("a task or callback of the system raised an exception", context["exception"])


def refuse_other_loops() -> None:
    """A second loop would raise RuntimeError, which would pass for an output."""
    message = "the system runs an event loop of its own; make the method async, and await the work there"
    vars(asyncio)["run"] = lambda *_, **__: fail(message)
    setattr(asyncio.BaseEventLoop, "run_until_complete", lambda *_: fail(message))  # noqa: B010
