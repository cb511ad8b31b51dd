"""Fixed windows; each argument is LIMIT/UNITS. A hit is allowed if every window has room."""

import json
import sys

rules = [tuple(map(int, a.split("/"))) for a in sys.argv[1:]]
for line in sys.stdin:
    now, out, st = 0, [], [[0, None] for _ in rules]
    for e in json.loads(line):
        now += e["delay"]
        if not e["letter"]:
            out.append(None)
            continue
        for s, (_n, w) in zip(st, rules, strict=False):
            if s[1] is None or now - s[1] >= w:
                s[:] = 0, now
        ok = all(s[0] < n for s, (n, w) in zip(st, rules, strict=False))
        for s in st:
            s[0] += ok
        out.append("allow" if ok else "deny")
    print(json.dumps(out), flush=True)
