import json
import sys

for line in sys.stdin:  # each line is one run of a fresh editor
    now, save_at, answer = 0, None, []
    for event in json.loads(line):
        start, now = now, now + event["delay"]
        entry: dict[str, object] = {}
        if save_at is not None and save_at <= now:
            entry["timeouts"], save_at = [{"after": save_at - start, "output": "save"}], None
        if event["letter"] == "type":
            save_at = now + 750
        if event["letter"] == "blur" and save_at is not None:
            entry["output"], save_at = "save", None
        answer.append(entry)
    print(json.dumps(answer), flush=True)
