"""An HTTP adapter for a rate limiter, with the standard library only.

Usage: python3 rate_limiter.py [PORT]
"""

import json
import sys
from fractions import Fraction
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


class RateLimiter:
    """The system: three requests are granted between refills, which come every 4 units."""

    def __init__(self) -> None:
        self.clock = Fraction(0)
        self.left = 3

    def step(self, delay: Fraction, letter: str) -> bool:
        self.clock += delay
        if letter == "refill":
            on_time = self.clock == 4
            self.clock, self.left = Fraction(0), 3
            return on_time
        decision = "grant" if self.left else "deny"
        self.left = max(self.left - 1, 0)
        return self.clock < 4 and letter == decision


def answer(word: list[dict[str, Any]]) -> bool | list[bool]:
    """The verdict after each event, from a fresh system. The empty word has one verdict."""
    system, alive, verdicts = RateLimiter(), True, []
    for event in word:
        alive = alive and system.step(Fraction(event["delay"]), event["letter"])
        verdicts.append(alive)
    return verdicts or True


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"  # keeps the connection between calls
    disable_nagle_algorithm = True  # or each reply waits 40 ms for an acknowledgement

    def do_POST(self) -> None:
        self.reply_to(self.rfile.read(int(self.headers["Content-Length"])))

    def reply_to(self, body: bytes) -> None:
        request = json.loads(body, parse_float=Fraction)  # so that 0.1 + 0.2 + 0.7 is 1
        if request["type"] != "membership":
            self.send_error(400, "only membership queries are answered")
            return
        reply = json.dumps({"answers": [answer(word) for word in request["words"]]}).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)

    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """Leaves out the line for each call."""


if __name__ == "__main__":
    port = int(sys.argv[1]) if len(sys.argv) > 1 else 9000
    server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
    print(f"listening on http://127.0.0.1:{server.server_port}", flush=True)
    server.serve_forever()
