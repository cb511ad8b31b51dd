# Writes an empty list as null, as Go's encoding/json does for a nil slice.
import json
import sys

for line in sys.stdin:
    print(json.dumps([{"timeouts": None, "output": e["letter"] and "pong"} for e in json.loads(line)]), flush=True)
