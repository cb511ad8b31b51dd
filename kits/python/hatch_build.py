"""Puts the binary that TICKLEARN_WHEEL_BINARY names into the wheel. Without that variable, the wheel is pure Python."""

import os
import re
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BinaryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not (binary := os.environ.get("TICKLEARN_WHEEL_BINARY")):
            return
        platform = re.sub(r"[-.]", "_", sysconfig.get_platform())
        build_data.update(tag=f"py3-none-{platform}", pure_python=False)
        # As a script, it is also the command `ticklearn` of the environment.
        build_data["shared_scripts"][str(Path(binary).resolve(strict=True))] = "ticklearn"
