"""A lease of 300 ms, kept in seconds as floats, so that the boundary falls now on one side and now on the other."""

import json
import sys

for line in sys.stdin:
    now, since, answer = 0, None, []
    for event in json.loads(line):
        now += event["delay"]
        is_free = since is None or now / 1000 - since >= 0.3
        if event["letter"] and is_free:
            since = now / 1000
        answer.append(event["letter"] and ("taken" if is_free else "busy"))
    print(json.dumps(answer), flush=True)
