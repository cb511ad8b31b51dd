"""Retries once, between 1000 and 2000 ms after a failure."""

import json
import random
import sys

for line in sys.stdin:
    now, due, answer = 0, None, []
    for event in json.loads(line):
        start, now, entry = now, now + event["delay"], {}
        if due is not None and due <= now:
            entry["timeouts"], due = [{"after": due - start, "output": "retry"}], None
        if event["letter"] and due is None:
            due = now + random.randint(1000, 2000)
        answer.append(entry)
    print(json.dumps(answer), flush=True)
