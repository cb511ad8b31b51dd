"""PyJWT's checks of `nbf` and `exp`, on a virtual clock. One unit is one second.

A client gets a token at time 0. `use` presents it. `refresh` trades it for a new one, which the client does on
a timer, exactly 6 seconds after it got the old one. A word is accepted while PyJWT has accepted every token shown.

Usage: ticklearn learn --alphabet use,refresh -- python3 tokens.py
"""

import argparse
import json
import secrets
import sys
import time
from fractions import Fraction
from typing import Any

import jwt
import time_machine

KEY = secrets.token_bytes(32)
START = 1_800_000_000  # a whole second, as the claims are
NOT_BEFORE, EXPIRES, REFRESH = 3, 8, 6  # seconds after a token is issued


def issue() -> str:
    now = int(time.time())
    return jwt.encode({"nbf": now + NOT_BEFORE, "exp": now + EXPIRES}, KEY, algorithm="HS256")


def is_valid(token: str, leeway: int) -> bool:
    try:
        jwt.decode(token, KEY, algorithms=["HS256"], leeway=leeway)
    except (jwt.ImmatureSignatureError, jwt.ExpiredSignatureError):
        return False  # any other error is a fault in this program, and must not pass for an answer
    return True


def answer(word: list[dict[str, Any]], leeway: int) -> bool | list[bool]:
    """The verdict after each event. The empty word has one verdict."""
    with time_machine.travel(START, tick=False) as clock:
        token, issued, now = issue(), Fraction(0), Fraction(0)
        alive, verdicts = True, []
        for event in word:
            now += Fraction(event["delay"])
            if alive:
                clock.move_to(float(START + now))
                alive = is_valid(token, leeway)
            if alive and event["letter"] == "refresh":
                alive = now - issued == REFRESH
                token, issued = issue(), now
            verdicts.append(alive)
    return verdicts or True


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--leeway", type=int, default=1, help="seconds of clock skew that PyJWT forgives")
    leeway = parser.parse_args().leeway
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line, parse_float=Fraction), leeway)), flush=True)


if __name__ == "__main__":
    main()
