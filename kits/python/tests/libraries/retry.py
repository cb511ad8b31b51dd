import threading, ticklearn
from tenacity import Retrying, retry_always, stop_after_attempt, wait_exponential

class Retry:
    def __init__(self, emit): self._emit, self._busy = emit, threading.Lock()
    def start(self):
        if self._busy.locked(): return "busy"
        with self._busy: Retrying(retry=retry_always, wait=wait_exponential(max=8), stop=stop_after_attempt(7))(self._emit, "try")

def test_timing():
    ticklearn.verify(Retry, "retry.json")
