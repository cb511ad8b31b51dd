"""Hands a factory to a worker process, which sets the clock before it imports any of the user's code."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cloudpickle

from .errors import Error

Factory = Callable[..., object]
IN_WORKER = "IN_TICKLEARN_WORKER"
# In seconds. The search for counts sends words of 40,000 events, which take long on a busy machine.
WORD_TIMEOUT = 60


@dataclass(frozen=True)
class Program:
    """A command that speaks the line protocol, and the letters that it takes."""

    command: list[str]
    letters: list[str]


def prepare(factory: Factory, unit: str, folder: Path) -> Program:
    """The command works for as long as `folder` exists."""
    __tracebackhide__ = True
    if IN_WORKER in os.environ:
        raise Error("the system's module calls ticklearn when it is imported; move that call into a function")
    if not callable(factory):
        raise Error(f"expected a class or a function that makes a fresh system, but got {factory!r}")
    file = folder / "factory.pickle"
    file.write_bytes(pickle.dumps(sys.path) + _pickled(factory))
    # -P keeps a file in the current folder from standing in for a module of the kit.
    command = [sys.executable, "-P", "-m", "ticklearn", f"--unit={unit}", str(file)]
    done = subprocess.run(
        [*command, "--letters"], stdin=subprocess.DEVNULL, capture_output=True, errors="replace", check=False
    )
    if done.returncode != 0:
        raise Error(f"the system could not be started:\n{done.stderr.strip()}")
    return Program(command, json.loads(done.stdout))


def _pickled(factory: Factory) -> bytes:
    # A test runner may load a file under a name that no other process can import.
    module = sys.modules.get(getattr(factory, "__module__", ""))
    by_value = module is not None and module.__name__ != "__main__" and not _is_importable(module.__name__)
    if by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(factory))
    except (TypeError, pickle.PicklingError) as error:
        raise Error(
            f"{factory!r} cannot be sent to another process ({error}); "
            "define it at the top level of a module, and import it from there"
        ) from error
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)


def _is_importable(name: str) -> bool:
    return any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path)
