"""How the kernels are compiled.

Numba's cache notices edits to a kernel's own file only. After editing a kernel that another
file calls, delete risk/simulation/__pycache__.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from numba import njit
from numba.core import event

# The kernels allocate nothing, and counting references to their arrays would cost more than
# their arithmetic does; hence no runtime.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def step(function: Callable[..., Any]) -> Any:
    """A part of a kernel, merged into its callers."""
    return njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """An entry point, kept on disk where some cache folder can be written."""
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return njit(**_OPTIONS)(function)


@contextlib.contextmanager
def on_compiling(callback: Callable[[], None]) -> Iterator[None]:
    """Call back whenever a kernel has to be compiled rather than loaded."""

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            callback()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
