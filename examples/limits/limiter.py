"""A rate limiter of the `limits` package, on a virtual clock. One unit is one second.

Usage: ticklearn learn --outputs --unit s --alphabet hit -- python3 limiter.py moving-window 3/minute
"""

import json
import sys
from unittest.mock import patch

from limits import parse, storage, strategies

strategy, limit = strategies.STRATEGIES[sys.argv[1]], parse(sys.argv[2])
now = 0.0

# The storage drops old entries on a thread of its own, in real time, so that thread is never started.
with patch("time.time", lambda: now), patch("threading.Timer.start", lambda _: None):
    for line in sys.stdin:
        limiter, now, answer = strategy(storage.MemoryStorage()), 0.0, []
        for event in json.loads(line):
            now += event["delay"]
            answer.append(event["letter"] and ("allow" if limiter.hit(limit) else "deny"))
        print(json.dumps(answer), flush=True)
