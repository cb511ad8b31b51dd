"""Serves a class as an HTTP adapter."""

import os
import subprocess
import threading
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from . import binary
from .errors import Error
from .program import WORD_TIMEOUT, Factory, prepare


class Server:
    """A running adapter. It keeps the process alive until it is closed."""

    def __init__(self, url: str, letters: list[str], process: subprocess.Popen[str], resources: ExitStack) -> None:
        self.url = url
        self.letters = letters
        self._process = process
        self._waiter = threading.Thread(target=self._wait, args=[resources])
        self._waiter.start()

    def _wait(self, resources: ExitStack) -> None:
        with resources:
            self._process.wait()

    def close(self) -> None:
        self._process.terminate()
        self._waiter.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def serve(
    factory: Factory, *, unit: str = "ms", secret: str | None = None, listen: str = "127.0.0.1:9000", jobs: int = 1
) -> Server:
    """Starts an adapter that answers only calls that are signed with `secret`, or else with TICKLEARN_SECRET."""
    if not (secret := secret or os.environ.get("TICKLEARN_SECRET")):
        raise Error("serve needs a secret to check signatures with; pass one, or set TICKLEARN_SECRET")
    with ExitStack() as resources:
        program = prepare(factory, unit, Path(resources.enter_context(TemporaryDirectory(prefix="ticklearn-"))))
        flags = binary.flags({"listen": listen, "jobs": jobs, "word_timeout": WORD_TIMEOUT})
        process = subprocess.Popen(
            [binary.find(), "adapter", "--outputs", *flags, "--", *program.command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            # Others can read a command line.
            env={**os.environ, "TICKLEARN_SECRET": secret},
        )
        resources.enter_context(process)
        resources.callback(process.terminate)
        assert process.stdout is not None
        if not (line := process.stdout.readline()):
            raise Error(f"the adapter could not start on {listen}; its reason is on standard error")
        return Server(line.split()[-1], program.letters, process, resources.pop_all())
