"""usage: waiting-window.py LIMIT [WAITERS]    At most LIMIT runs in any 1010 ms. A call over the limit waits; with WAITERS, further calls get "full"."""

import json
import sys

limit, waiters = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 10**9
for line in sys.stdin:
    now, runs, queue, answer = 0, [], [], []
    for event in json.loads(line):
        start, now, output = now, now + event["delay"], None
        timeouts = [{"after": at - start, "output": "run"} for at in queue if at <= now]
        del queue[: len(timeouts)]
        if event["letter"] and len(queue) >= waiters:
            output = "full"
        elif event["letter"]:
            runs.append(max(now, runs[-limit] + 1010) if len(runs) >= limit else now)
            output = "run" if runs[-1] == now else queue.append(runs[-1])
        answer.append({"timeouts": timeouts, "output": output})
    print(json.dumps(answer), flush=True)
