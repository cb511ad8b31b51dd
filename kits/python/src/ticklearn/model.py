"""A model, and what the binary can say about one."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack

from . import binary

File = str | os.PathLike[str]


class Question(TypedDict, total=False):
    """The flags of `ticklearn ask`. A time is a number of units, or a duration such as "1s"."""

    most: str
    within: int | str
    longest: tuple[str, str]
    shortest: tuple[str, str]
    only: Sequence[str]
    at_most: int | str
    at_least: int | str


@dataclass(frozen=True)
class Answer:
    """`word` reaches `value`. If there is no value, `reason` says why."""

    value: int | None
    evidence: Literal["proved", "tested"]
    word: list[dict[str, Any]] | None
    reason: str | None


@dataclass(frozen=True, repr=False)
class Model:
    """A timed automaton. It prints as a table, and a notebook shows its picture."""

    data: dict[str, Any]

    @classmethod
    def load(cls, path: File) -> Self:
        """Reads a model file in any format that the binary knows."""
        return cls(json.loads(binary.run(["export", "--format=json", "--", os.fspath(path)])))

    def save(self, path: File) -> Self:
        """Writes the model in the format that the file's extension names."""
        binary.run(["export", f"--output={Path(path)}", "-"], json.dumps(self.data))
        return self

    @property
    def description(self) -> str | None:
        """A few sentences on the model, if it is a well-known policy."""
        # Without the file's own description, only a policy can stand before the table.
        data = {key: value for key, value in self.data.items() if key != "description"}
        first, second, *_ = (Model(data)._export("table") + "\n").splitlines()
        return None if second else first

    def svg(self) -> str:
        """The model's picture."""
        return self._export("svg")

    def ask(self, **question: Unpack[Question]) -> Answer:
        """Finds how often something can happen, or how long it can take. Raises TimingError past a given bound."""
        __tracebackhide__ = True
        options: dict[str, Any] = dict(question)
        arguments = ["ask", "-"]
        for name in ("longest", "shortest"):
            if pair := options.pop(name, None):
                arguments += [f"--{name}", *pair]
        arguments += binary.flags(options)
        if "at_most" in question or "at_least" in question:
            # Only the plain form says in words why a bound was passed.
            binary.run(arguments, json.dumps(self.data))
        reply = json.loads(binary.run([*arguments, "--json"], json.dumps(self.data)))
        return Answer(reply["value"], reply["evidence"], reply.get("word"), reply.get("reason"))

    def _export(self, format_name: str) -> str:
        return binary.run(["export", f"--format={format_name}", "-"], json.dumps(self.data))

    def __repr__(self) -> str:
        return self._export("table").rstrip()

    def _repr_svg_(self) -> str:
        return self.svg()


def as_model(model: Model | File) -> Model:
    return model if isinstance(model, Model) else Model.load(model)


def ask(model: Model | File, **question: Unpack[Question]) -> Answer:
    """`Model.ask` for a model or its file."""
    __tracebackhide__ = True
    return as_model(model).ask(**question)
