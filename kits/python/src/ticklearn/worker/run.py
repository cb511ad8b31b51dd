"""Runs one word on a fresh system."""

import asyncio
import inspect
import re
from collections.abc import Awaitable, Callable
from typing import Self

from greenlet import GreenletExit

from ..program import Factory
from .event_loop import EventLoop
from .faults import fail
from .methods import needs_arguments, public_methods
from .scheduler import Scheduler, Wait

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+>")


class Run:
    def __init__(self, factory: Factory, scheduler: Scheduler, unit: int) -> None:
        self.methods: dict[str, Callable[[], object]] = {}
        self._factory, self._scheduler, self._unit = factory, scheduler, unit
        self._loop = EventLoop(scheduler)
        self._outputs: list[tuple[int, str]] = []
        self._idle_callers: list[Wait] = []
        self._calls: set[asyncio.Task[None]] = set()
        self._next_method: Callable[[], object]

    def __enter__(self) -> Self:
        self._scheduler.spawn(self._loop.run_forever)
        self._scheduler.spawn(self._create_system)
        self._scheduler.run_until(0)
        if not self.methods:
            fail("the factory waits before it returns the system; let a thread or a task do the waiting")
        if self._outputs:
            fail(f"the system put out {self._outputs[0][1]!r} while it was made, before any event or delay")
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.cancel_tasks()
        self._scheduler.run_until(self._scheduler.now)
        self._scheduler.reset()
        self._loop.close()

    def step(self, delay: float, letter: str | None) -> object:
        """Lets `delay` pass, calls the method `letter`, and returns the event's entry in the answer."""
        if not isinstance(delay, int):
            fail(f"the kit takes only whole delays, but got {delay}; add --whole-delays")
        start = self._scheduler.now
        end = start + delay * self._unit
        self._scheduler.run_until(end)
        timeouts = [{"after": (moment - start) / self._unit, "output": text} for moment, text in self._outputs]
        self._outputs.clear()
        if letter is not None:
            self._start_call(letter)
            self._scheduler.run_until(end)
        output = " + ".join([text for _, text in self._outputs]) if self._outputs else None
        self._outputs.clear()
        return {"timeouts": timeouts, "output": output} if timeouts else output

    def _create_system(self) -> None:
        try:
            system = self._factory(self._emit) if needs_arguments(self._factory) else self._factory()
            if inspect.iscoroutine(system):
                system = asyncio.run_coroutine_threadsafe(system, self._loop).result()
        except Exception as error:  # noqa: BLE001
            fail("the system could not be made", error)
        self.methods = public_methods(system)

    def _emit(self, value: object) -> None:
        if value is None:
            return
        if _ADDRESS.search(text := str(value)):
            fail(f"the output {text} holds an address, which never repeats; return a fixed text")
        self._outputs.append((self._scheduler.now, text))

    def _start_call(self, letter: str) -> None:
        if letter not in self.methods:
            fail(f"the system has no method {letter!r}; its letters are {sorted(self.methods)}")
        self._next_method = self.methods[letter]
        # One thread makes all calls, unless an earlier call is still waiting.
        if self._idle_callers:
            self._scheduler.wake(self._idle_callers.pop())
        else:
            self._scheduler.spawn(self._make_calls)

    def _make_calls(self) -> None:
        while True:
            try:
                result = self._next_method()
            except GreenletExit:
                raise
            except BaseException as error:  # noqa: BLE001
                result = type(error).__name__
            if isinstance(result, Awaitable):
                # The loop itself keeps only weak references to tasks.
                self._calls.add(task := self._loop.create_task(self._emit_when_done(result)))
                task.add_done_callback(self._calls.discard)
            else:
                self._emit(result)
            self._idle_callers.append(wait := Wait())
            self._scheduler.block(wait)

    async def _emit_when_done(self, call: Awaitable[object]) -> None:
        try:
            result = await call
        except (GreenletExit, GeneratorExit):
            raise
        except BaseException as error:  # noqa: BLE001
            result = type(error).__name__
        self._emit(result)
