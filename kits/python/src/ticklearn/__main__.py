"""Runs words on a class under a virtual clock, and speaks ticklearn's line protocol."""

import argparse
import json
import os
import pickle
import re
import runpy
import sys
from pathlib import Path
from typing import cast

from .program import IN_WORKER, Factory
from .worker.clock import Clock
from .worker.event_loop import refuse_other_loops
from .worker.faults import fail
from .worker.run import Run
from .worker.scheduler import Scheduler
from .worker.threads import replace_threads


def microseconds(unit: str) -> int:
    if not (match := re.fullmatch(r"([1-9]\d*)? ?(ms|s)", unit)):
        fail(f"the unit must be ms, s, or a multiple such as 100ms, but it is {unit!r}")
    return int(match[1] or 1) * (1000 if match[2] == "ms" else 1_000_000)


def load(file: Path, name: str | None) -> Factory:
    if not file.is_file():
        fail(f"there is no file {file}")
    if file.suffix == ".pickle":
        with file.open("rb") as stream:
            sys.path[:] = pickle.load(stream)
            return cast(Factory, pickle.load(stream))
    sys.path.insert(0, str(file.resolve().parent))
    if not callable(factory := runpy.run_path(str(file)).get(name or "")):
        fail(f"{file} has no class or function {name!r}" if name else f"name a class or a function of {file}")
    return cast(Factory, factory)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ticklearn", description=__doc__)
    parser.add_argument("file", type=Path, help="a Python file")
    parser.add_argument("name", nargs="?", help="the class or function in it that makes a fresh system")
    parser.add_argument("--unit", default="ms", help="one unit of time: ms, s, or a multiple such as 100ms")
    parser.add_argument("--letters", action="store_true", help="print the system's letters and exit")
    arguments = parser.parse_args()
    unit = microseconds(arguments.unit)
    os.environ[IN_WORKER] = "1"

    # The system must neither read the words nor print among the answers.
    words, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    scheduler = Scheduler()
    Clock(scheduler).install()
    replace_threads(scheduler)
    refuse_other_loops()
    factory = load(arguments.file, arguments.name)
    if scheduler.has_threads():
        fail("a thread or timer was started on import, so all words would share it; start it in the factory")

    if arguments.letters:
        with Run(factory, scheduler, unit) as run:
            print(json.dumps(sorted(run.methods)), file=answers, flush=True)
        return
    for line in words:
        with Run(factory, scheduler, unit) as run:
            answer = [run.step(event["delay"], event["letter"]) for event in json.loads(line)]
        print(json.dumps(answer, separators=(",", ":")), file=answers, flush=True)


if __name__ == "__main__":
    main()
    # The usual exit would wait for real threads through the replaced locks.
    sys.stdout.flush()
    os._exit(0)
