"""Ends the worker when a word cannot be run."""

import os
import sys
import traceback
from typing import NoReturn


def fail(message: str, cause: BaseException | None = None) -> NoReturn:
    """Exits at once, because an exception could be caught by the system and end up in the model."""
    if cause is not None:
        traceback.print_exception(cause)
        message += f": {cause!r}"
    print(message, file=sys.stderr, flush=True)
    os._exit(1)
