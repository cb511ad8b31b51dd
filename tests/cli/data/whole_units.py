"""The tutorial's radio, with a sync allowed at any whole unit. No K is large enough for that."""

import json
import sys

for line in sys.stdin:
    clock, sent, ok = 0.0, False, True
    for event in json.loads(line):
        clock += event["delay"]
        if event["letter"] == "send":
            ok, sent = ok and not sent and 1 < clock <= 3, True
        else:
            ok, sent, clock = ok and clock % 1 == 0, False, 0.0
    print(json.dumps(ok), flush=True)
