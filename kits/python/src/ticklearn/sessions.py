"""Learning and verifying."""

import json
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypedDict, Unpack

from . import binary
from .errors import Error
from .model import File, Model, as_model
from .program import WORD_TIMEOUT, Factory, Program, prepare


class Options(TypedDict, total=False):
    """Flags that `ticklearn learn` and `ticklearn verify` share."""

    example: Sequence[str]
    horizon: int
    jobs: int
    max_queries: int
    max_seconds: float
    max_word_events: int
    name: str
    seed: int
    test_words: int
    word_timeout: float


def learn(factory: Factory, *, unit: str = "ms", counters: bool | int = True, **options: Unpack[Options]) -> Model:
    """Learns the systems that `factory` makes. A number for `counters` is the largest count to look for."""
    __tracebackhide__ = True
    with TemporaryDirectory(prefix="ticklearn-") as folder:
        program = prepare(factory, unit, Path(folder))
        arguments = ["learn", "--outputs", "--fresh", "--format=json"]
        if counters:
            arguments.append("--counters" if counters is True else f"--counters={counters}")
        arguments += binary.flags({"unit": unit, "letter": program.letters})
        return Model(json.loads(_run_session(arguments, options, program, folder)))


def verify(factory: Factory, model: Model | File, **options: Unpack[Options]) -> None:
    """Raises TimingError, with a word that shows it, if the systems that `factory` makes differ from the model."""
    __tracebackhide__ = True
    data = as_model(model).data
    if data.get("observe") != "outputs" or not data.get("unit"):
        raise Error('the model must have outputs and a unit, such as "observe": "outputs" and "unit": "ms"')
    with TemporaryDirectory(prefix="ticklearn-") as folder:
        program = prepare(factory, data["unit"], Path(folder))
        if program.letters != (letters := sorted(data["alphabet"])):
            raise Error(f"the model has the letters {letters}, but the system's methods are {program.letters}")
        file = Path(folder, "model.json")
        file.write_text(json.dumps(data))
        _run_session(["verify", str(file)], options, program, folder)


def _run_session(arguments: list[str], options: Options, program: Program, folder: str) -> str:
    __tracebackhide__ = True
    database = {"TICKLEARN_DATABASE": f"sqlite://{folder}/sessions.db"}
    flags = binary.flags({"word_timeout": WORD_TIMEOUT, **options})
    return binary.run([*arguments, *flags, "--quiet", "--whole-delays", "--", *program.command], defaults=database)
