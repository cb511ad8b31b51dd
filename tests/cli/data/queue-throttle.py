# Starts one job per 1000 ms; later jobs wait in a queue. With an argument, jobs past that many waiting are dropped.
import json
import sys

cap = int(sys.argv[1]) if sys.argv[1:] else float("inf")
for line in sys.stdin:
    now, free, queue, answer = 0, 0, [], []
    for e in json.loads(line):
        start, now = now, now + e["delay"]
        entry = {"timeouts": [{"after": t - start, "output": "run"} for t in queue if t <= now]}
        queue = [t for t in queue if t > now]
        if e["letter"]:
            if free <= now:
                entry["output"], free = "run", now + 1000
            elif len(queue) < cap:
                queue.append(free)
                free += 1000
        answer.append(entry)
    print(json.dumps(answer), flush=True)
