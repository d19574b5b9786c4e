"""How the searches are compiled."""

from __future__ import annotations

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numpy.typing import NDArray

from risk.kernel_cache import cached_kernel
from risk.plain_kernels import with_wrapping_products

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = Any
"""A NumPy record array, whose fields compiled code reads as attributes."""

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in arrays that the caller provides. Without the memory runtime, calls between
# them count no references, which makes them several times faster.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Unfinished(JITCodeLibrary):
    """A function's code before it is optimised or turned into machine code.

    The kernels that call it do both anyway. Numba would repeat them at every level of calls,
    which takes most of the time to compile.
    """

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _: str) -> int:
        return 0


class _InnerCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Unfinished(self.state.targetctx.codegen(), "inner")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and frees the interpreter."""
    return cached_kernel(function, nogil=True, **_OPTIONS)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _for_kernels(function)


def inline(function: Function) -> Function:
    """As `inner`, on a hot path: passing its arrays can cost a call more than its work does."""
    return _for_kernels(function, forceinline=True)


def _for_kernels(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return with_wrapping_products(function)
    options |= {"no_cpython_wrapper": True}
    return numba.njit(pipeline_class=_InnerCompiler, **options, **_OPTIONS)(function)


def whole(value: int) -> int:
    """A constant for kernels. A plain int would compile each callee again for that value."""
    return np.int64(value)  # type: ignore[return-value]


ZERO = whole(0)
NONE = whole(-1)
NO: bool = np.False_  # type: ignore[assignment]
YES: bool = np.True_  # type: ignore[assignment]
FAR = whole(1 << 58)
"""Beyond any time, and small enough to be added a few times without overflow."""

wide: Any = np.int64
"""In a kernel, `int` leaves a 32-bit field as it is, and each callee would compile twice."""
