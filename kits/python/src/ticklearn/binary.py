"""Finds the ticklearn binary and runs it."""

import os
import shutil
import subprocess
import warnings
from collections.abc import Mapping, Sequence

from .errors import Error, TimingError


def find() -> str:
    if chosen := os.environ.get("TICKLEARN_BINARY"):
        if found := shutil.which(chosen):
            return found
        raise Error(f"TICKLEARN_BINARY is {chosen!r}, which is not an executable file")
    if found := _packaged() or shutil.which("ticklearn"):
        return found
    raise Error("the ticklearn binary is not in this package or on PATH; install it, or set TICKLEARN_BINARY")


def _packaged() -> str | None:
    # Imported here, because the worker never needs it.
    from importlib import metadata

    try:
        files = metadata.files("ticklearn") or []
    except metadata.PackageNotFoundError:
        return None
    return next((str(file.locate()) for file in files if file.name == "ticklearn"), None)


def flags(options: Mapping[str, object]) -> list[str]:
    """Turns `max_seconds=5` into `--max-seconds=5`. A list repeats its flag."""
    return [
        f"--{name.replace('_', '-')}={item}"
        for name, value in options.items()
        for item in (value if isinstance(value, list | tuple) else [value])
        if item is not None
    ]


def run(arguments: Sequence[str], stdin: str = "", defaults: Mapping[str, str] | None = None) -> str:
    """Returns what the binary printed. `defaults` are variables that the environment may override."""
    __tracebackhide__ = True
    environment = {**(defaults or {}), **os.environ}
    done = subprocess.run(
        [find(), *arguments], input=stdin, capture_output=True, encoding="utf-8", env=environment, check=False
    )
    said = done.stderr.strip()
    if done.returncode == 1:
        raise TimingError(f"{done.stdout}{said}".strip())
    if done.returncode != 0:
        raise Error(said or f"ticklearn ended with the code {done.returncode}")
    if said:
        warnings.warn(said, stacklevel=3)
    return done.stdout
