"""Systems for the tests. They bind the clock on import, as many libraries do."""

import asyncio
import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone
from time import monotonic, perf_counter, sleep, time
from types import SimpleNamespace


class Lease:
    length = 0.3

    def __init__(self):
        self._since = None

    def take(self):
        if self._since is not None and monotonic() - self._since < self.length:
            raise PermissionError
        self._since = monotonic()
        return "taken"


class LongerLease(Lease):
    length = 0.301


class Clocks:
    read = time

    def __init__(self):
        self._start = self._all()

    def _all(self):
        return [self.read(), monotonic(), perf_counter(), datetime.now(timezone(timedelta(hours=1))).timestamp()]

    def elapsed(self):
        assert min(self._start) > 0
        return {round((now - start) * 1000) for now, start in zip(self._all(), self._start, strict=True)}

    def exact(self):
        start = time()
        sleep(0.3)
        return time() - start == 0.3 and start + 0.3 == time()


class Waits:
    def __init__(self, emit):
        self._emit, self._lock = emit, threading.RLock()

    def sleep(self):
        sleep(0.3)
        return "done"

    def timer(self):
        threading.Timer(0.1, self._emit, ["cancelled"]).cancel()
        threading.Timer(0.3, self._emit, ["done"]).start()

    def queue(self):
        try:
            queue.Queue().get(timeout=0.3)
        except queue.Empty:
            return "done"

    def pool(self):
        with ThreadPoolExecutor() as pool:
            return pool.submit(self.sleep).result()

    def call_later(self):
        asyncio.get_running_loop().call_later(0.3, self._emit, "done")

    async def wait_for(self):
        try:
            await asyncio.wait_for(asyncio.sleep(5), 0.3)
        except TimeoutError:
            return "done"

    async def to_thread(self):
        return await asyncio.to_thread(self.sleep)

    def locked(self):
        with self._lock:
            return self.sleep()

    def several(self):
        print("not an answer")
        self._emit("first")
        return 2


class Faults:
    def address(self):
        return object()

    def background(self):
        threading.Timer(0, int, ["x"]).start()

    def own_loop(self):
        asyncio.run(asyncio.sleep(1))


async def made_by_coroutine():
    await asyncio.sleep(0)
    return SimpleNamespace(ping=lambda: "pong")


def with_argument():
    return SimpleNamespace(put=lambda key: None)


def without_methods():
    return SimpleNamespace()


def broken():
    raise KeyError("no such setting")
