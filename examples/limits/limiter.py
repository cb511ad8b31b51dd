"""A rate limiter of the `limits` package, on a virtual clock. One unit is one second.

Usage: ticklearn learn --counters --unit s --alphabet hit -- python3 limiter.py moving-window 100/minute
       With several limits, a hit counts against each in turn, until one denies it.
"""

import json
import sys
from unittest.mock import patch

from limits import parse, storage, strategies

strategy, limits = strategies.STRATEGIES[sys.argv[1]], [parse(text) for text in sys.argv[2:]]
now = 0.0

# The storage drops old entries on a thread of its own, in real time, so that thread is never started.
with patch("time.time", lambda: now), patch("threading.Timer.start", lambda _: None):
    for line in sys.stdin:
        limiter, now, answer = strategy(storage.MemoryStorage()), 0.0, []
        for event in json.loads(line):
            now += event["delay"]
            answer.append(event["letter"] and ("allow" if all(map(limiter.hit, limits)) else "deny"))
        print(json.dumps(answer), flush=True)
