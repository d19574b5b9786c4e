"""Compiles two sets of kernels side by side on the first run."""

from __future__ import annotations

import contextlib
import subprocess
import sys
from collections.abc import Callable

import numba

from grouping.clock import without_collection
from risk.kernels.numba_hooks import on_compiling
from risk.simulation.threads import available_cores


def load_in_two(
    first: Callable[[], None],
    second: Callable[[], None],
    script: str,
    on_compile: Callable[[], None],
) -> bool:
    """Call both, and say whether anything was compiled. The module `script` calls `second`."""
    if numba.config.DISABLE_JIT:  # A breakpoint should meet the real instance first.
        return False
    has_compiled = False
    helper: subprocess.Popen[bytes] | None = None

    def on_first_compile() -> None:
        nonlocal has_compiled, helper
        if not has_compiled:
            has_compiled = True
            on_compile()
            helper = _start_helper(script)

    try:
        with on_compiling(on_first_compile), without_collection():
            first()
            if helper:
                helper.wait()
            second()
    finally:
        if helper:
            helper.kill()
    return has_compiled


def _start_helper(script: str) -> subprocess.Popen[bytes] | None:
    """Compiling holds a global lock, so a second process takes the second set meanwhile."""
    if available_cores() > 1 and sys.executable:
        silent = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", script]
        with contextlib.suppress(OSError):  # Without the helper it only takes longer.
            return subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
    return None
