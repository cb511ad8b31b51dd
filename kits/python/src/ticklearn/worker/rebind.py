"""Replaces functions of the standard library."""

import sys
from types import ModuleType

# The interpreter's own import locks come from here, and must stay real.
_KEPT = {"_thread"}


def rebind(module: ModuleType, **replacements: object) -> None:
    """Replaces attributes of `module`, also in the modules that have already imported them by name."""
    originals = {name: getattr(module, name) for name in replacements if hasattr(module, name)}
    by_identity = {id(original): replacements[name] for name, original in originals.items()}
    for name, loaded in list(sys.modules.items()):
        if name not in _KEPT and isinstance(loaded, ModuleType):
            names = vars(loaded)
            names.update({key: by_identity[id(value)] for key, value in names.items() if id(value) in by_identity})
