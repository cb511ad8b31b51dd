"""Finds a system's letters."""

import inspect
from collections.abc import Callable
from types import SimpleNamespace

from .faults import fail


def needs_arguments(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind()
    except TypeError:
        return True
    except ValueError:
        # Some functions that are written in C have no signature.
        pass
    return False


def public_methods(system: object) -> dict[str, Callable[[], object]]:
    """The methods of the system's class, or the functions in a SimpleNamespace."""
    owner = system if isinstance(system, SimpleNamespace) else type(system)
    names = [name for name in dir(owner) if not name.startswith("_") and callable(getattr(owner, name))]
    methods = {name: getattr(system, name) for name in names if not inspect.isclass(getattr(owner, name))}
    if not methods:
        fail(f"the system, a {type(system).__name__}, has no public methods to serve as letters")
    for name, method in methods.items():
        if needs_arguments(method):
            fail(f"the method {name} needs arguments, so it cannot be a letter; start its name with _ to hide it")
    return methods
