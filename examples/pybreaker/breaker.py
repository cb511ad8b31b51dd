"""pybreaker's circuit breaker with its default settings, on a virtual clock. One unit is one second.

Usage: ticklearn learn --outputs --unit s --alphabet succeed,fail -- python3 breaker.py
"""

import json
import sys
from datetime import UTC, datetime, timedelta

import pybreaker
import time_machine

START = datetime(2030, 1, 1, tzinfo=UTC)


def call(breaker: pybreaker.CircuitBreaker, letter: str) -> str:
    try:
        breaker.call(int, "1" if letter == "succeed" else "not a number")
    except (ValueError, pybreaker.CircuitBreakerError) as error:
        return type(error).__name__
    return "ok"


for line in sys.stdin:
    with time_machine.travel(START, tick=False) as clock:
        breaker, now, answer = pybreaker.CircuitBreaker(), 0.0, []
        for event in json.loads(line):
            now += event["delay"]
            clock.move_to(START + timedelta(seconds=now))
            answer.append(event["letter"] and call(breaker, event["letter"]))
    print(json.dumps(answer), flush=True)
