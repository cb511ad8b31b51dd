"""A 5 s entry that reads time.monotonic, driven with time-machine, which leaves that clock alone."""

import json
import sys
import time

import time_machine

for line in sys.stdin:
    with time_machine.travel(2_000_000_000, tick=False) as clock:
        until, answer = 0, []
        for event in json.loads(line):
            clock.shift(event["delay"])
            if event["letter"] == "set":
                until = time.monotonic() + 5
            answer.append(("hit" if time.monotonic() < until else "miss") if event["letter"] == "get" else None)
    print(json.dumps(answer), flush=True)
