"""Puts `threading` on the scheduler. Its timers, events, conditions and queues are all built on threads and locks."""

import _threading_local
import queue
import threading
import time
from typing import ClassVar

from greenlet import getcurrent

from .rebind import rebind
from .scheduler import Scheduler, Wait

# The attribute of a started thread that holds a lock for as long as the thread runs.
_RUNNING = "_ticklearn_running"


class Lock:
    scheduler: ClassVar[Scheduler]

    def __init__(self) -> None:
        self._is_locked = False
        self._waits: list[Wait] = []

    def acquire(self, blocking: bool = True, timeout: float = -1) -> bool:
        if self._is_locked and blocking:
            deadline = None if timeout < 0 else time.monotonic() + timeout
            while self._is_locked and (deadline is None or deadline - time.monotonic() >= 5e-7):
                self._waits.append(wait := Wait())
                self.scheduler.block(wait, None if deadline is None else deadline - time.monotonic())
        was_locked, self._is_locked = self._is_locked, True
        return not was_locked

    __enter__ = acquire

    def release(self) -> None:
        if not self._is_locked:
            raise RuntimeError("release unlocked lock")
        self._is_locked = False
        for wait in self._waits:
            self.scheduler.wake(wait)
        self._waits.clear()

    def __exit__(self, *_: object) -> None:
        self.release()

    def locked(self) -> bool:
        return self._is_locked

    def _at_fork_reinit(self) -> None:
        self._is_locked = False


def _start(thread: threading.Thread) -> None:
    if thread.ident is not None:
        raise RuntimeError("threads can only be started once")
    running = vars(thread)[_RUNNING] = Lock()
    running.acquire()

    def run() -> None:
        try:
            thread.run()
        finally:
            running.release()

    runner = Lock.scheduler.spawn(run)
    vars(runner)["thread"] = thread
    vars(thread)["_ident"] = id(runner)


def _is_alive(thread: threading.Thread) -> bool:
    running: Lock | None = vars(thread).get(_RUNNING)
    return running.locked() if running else thread is threading.main_thread()


def _join(thread: threading.Thread, timeout: float | None = None) -> None:
    running: Lock | None = vars(thread).get(_RUNNING)
    if running is None:
        raise RuntimeError("cannot join thread before it is started")
    if running.acquire(timeout=-1 if timeout is None else max(timeout, 0)):
        running.release()


def replace_threads(scheduler: Scheduler) -> None:
    Lock.scheduler = scheduler
    main = threading.main_thread()
    rebind(
        threading,
        Lock=Lock,
        _allocate_lock=Lock,
        # The versions in C know only real threads.
        RLock=vars(threading)["_PyRLock"],
        local=_threading_local.local,
        get_ident=lambda: id(getcurrent()),
        current_thread=lambda: getattr(getcurrent(), "thread", main),
    )
    rebind(queue, SimpleQueue=vars(queue)["_PySimpleQueue"])
    for name, method in {"start": _start, "is_alive": _is_alive, "join": _join}.items():
        setattr(threading.Thread, name, method)
