# A lock that opens 3000 ms after "fail". Like many libraries it also has a silent 1000 ms housekeeping timer.
import json
import sys

for line in sys.stdin:
    now, tick, until, answer = 0, 1000, 0, []
    for e in json.loads(line):
        now += e["delay"]
        while tick <= now:
            tick += 1000
            sum(range(2000))  # some tens of microseconds of work
        if not e["letter"]:
            answer.append(None)
        elif now < until:
            answer.append("refused")
        else:
            until = now + 3000
            answer.append("error")
    print(json.dumps(answer), flush=True)
