"""usage: window.py N    Allows N requests in a window of 60,000 ms that the first of them opens."""

import json
import sys

for line in sys.stdin:
    now, opened, count, answer = 0, None, 0, []
    for event in json.loads(line):
        now += event["delay"]
        if event["letter"] and (opened is None or now - opened >= 60_000):
            opened, count = now, 0
        count += bool(event["letter"])
        answer.append(event["letter"] and ("allow" if count <= int(sys.argv[1]) else "deny"))
    print(json.dumps(answer), flush=True)
