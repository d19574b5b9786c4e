"""Compiles two sets of kernels side by side on the first run."""

from __future__ import annotations

import contextlib
import subprocess
import sys
from collections.abc import Callable

from numba.core import config, event

from risk.simulation.threads import available_cores


def load_in_two(
    first: Callable[[], None],
    second: Callable[[], None],
    script: str,
    on_compile: Callable[[], None],
) -> bool:
    """Call both, and say whether anything was compiled. The module `script` calls `second`."""
    if config.DISABLE_JIT:  # A breakpoint should meet the real instance first.
        return False
    listener = _FirstCompile(script, on_compile)
    try:
        with event.install_listener("numba:compile", listener):
            first()
            if listener.helper:
                listener.helper.wait()
            second()
    finally:
        if listener.helper:
            listener.helper.kill()
    return listener.has_fired


class _FirstCompile(event.Listener):
    """Compiling holds a global lock, so a second process takes the second set meanwhile."""

    def __init__(self, script: str, on_compile: Callable[[], None]) -> None:
        self.script, self.on_compile = script, on_compile
        self.has_fired = False
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: object) -> None:
        if self.has_fired:
            return
        self.has_fired = True
        self.on_compile()
        if available_cores() > 1 and sys.executable:
            silent = subprocess.DEVNULL
            command = [sys.executable, "-P", "-m", self.script]
            with contextlib.suppress(OSError):  # Without the helper it only takes longer.
                self.helper = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)

    def on_end(self, _: object) -> None:
        pass
