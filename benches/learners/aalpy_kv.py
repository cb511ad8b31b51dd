"""Learns one model with AALpy's KV from an exact teacher, and prints what that cost as JSON.

Standard input has K on its first line, then a deterministic model with one clock. The argument is
the encoding: `ticks` (the letters and one symbol for half a unit) or `sigma` (letters with delays).
"""

from __future__ import annotations

import json
import resource
import sys
import time
from collections import deque
from typing import Any

from aalpy.base import SUL, Oracle
from aalpy.learning_algs import run_KV

# A location and its clock in half units, or None once the word is rejected.
State = tuple[str, int] | None
# Half units to wait, then a letter if there is one.
Symbol = tuple[int, str | None]


class Target:
    """The model as a finite automaton over either encoding."""

    def __init__(self, k: int, model: dict[str, Any], encoding: str) -> None:
        self.start: State = (model["initial"], 0)
        self.accepting = {s["name"] for s in model["states"] if s.get("accepting")}
        guards = [half_units(t.get("guard", {}).get("x", "[0,inf)")) for t in model["transitions"]]
        self.top = 1 + max((first if last is None else last for first, last in guards), default=0)
        self.moves: dict[tuple[str, int, str], State] = {}
        for transition, (first, last) in zip(model["transitions"], guards, strict=True):
            for clock in range(first, 1 + (self.top if last is None else last)):
                key = (transition["from"], clock, transition["letter"])
                self.moves[key] = (transition["to"], 0 if transition.get("reset") else clock)
        delays = range(2 * k + 2 if encoding == "sigma" else 1)
        self.symbols: list[Symbol] = [(delay, a) for a in model["alphabet"] for delay in delays]
        if encoding == "ticks":
            self.symbols.append((1, None))

    def step(self, state: State, symbol: Symbol) -> State:
        if state is None:
            return None
        clock = min(state[1] + symbol[0], self.top)
        return (state[0], clock) if symbol[1] is None else self.moves.get((state[0], clock, symbol[1]))

    def accepts(self, state: State) -> bool:
        return state is not None and state[0] in self.accepting


def half_units(interval: str) -> tuple[int, int | None]:
    low, high = interval[1:-1].split(",")
    first = 2 * int(low) + (interval[0] == "(")
    return first, None if high == "inf" else 2 * int(high) - (interval[-1] == ")")


class System(SUL):
    """Gives the verdict after each symbol, and counts the runs that reach it."""

    def __init__(self, target: Target) -> None:
        super().__init__()
        self.target, self.state = target, target.start
        self.runs = self.events = 0

    def pre(self) -> None:
        self.state = self.target.start
        self.runs += 1

    def post(self) -> None:
        """A model needs no cleaning up."""

    def step(self, letter: Symbol | None) -> bool:
        if letter is not None:
            self.state = self.target.step(self.state, letter)
            self.events += letter[1] is not None
        return self.target.accepts(self.state)


class ExactTeacher(Oracle):
    """Gives a shortest counterexample."""

    def __init__(self, target: Target, system: System) -> None:
        super().__init__(target.symbols, system)
        self.target, self.rounds = target, 0

    def find_cex(self, hypothesis: Any) -> tuple[Symbol, ...] | None:
        self.rounds += 1
        start = (self.target.start, hypothesis.initial_state)
        words: dict[tuple[State, Any], tuple[Symbol, ...]] = {start: ()}
        pending = deque(words)
        while pending:
            pair = pending.popleft()
            if self.target.accepts(pair[0]) != pair[1].is_accepting:
                return words[pair]
            for symbol in self.target.symbols:
                following = (self.target.step(pair[0], symbol), pair[1].transitions[symbol])
                if following not in words:
                    words[following] = (*words[pair], symbol)
                    pending.append(following)
        return None


def main() -> None:
    target = Target(int(sys.stdin.readline()), json.load(sys.stdin), sys.argv[1])
    system = System(target)
    teacher = ExactTeacher(target, system)
    began = time.perf_counter()
    run_KV(target.symbols, system, teacher, automaton_type="dfa", print_level=0)
    measurement = {
        "queries": system.runs,
        "rounds": teacher.rounds,
        "calls": system.runs,
        "events": system.events,
        "seconds": time.perf_counter() - began,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }
    print(json.dumps(measurement))


if __name__ == "__main__":
    main()
