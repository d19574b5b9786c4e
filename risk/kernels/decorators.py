"""The three kinds of compiled function. They allocate nothing: callers provide their arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from risk.kernels import cache
from risk.kernels.numba_hooks import HOOKS
from risk.kernels.plain import plain_kernel, with_wrapping_products

Function = TypeVar("Function", bound=Callable[..., Any])

by_reference = HOOKS.by_reference
"""In a kernel: a stand-in for a named tuple, cheap to pass and valid until the kernel returns."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and frees the interpreter."""
    if numba.config.DISABLE_JIT:
        return plain_kernel(function)
    options = {"nogil": True, **HOOKS.options}
    files = cache.files_of(function)
    if files is None:
        return numba.njit(**options)(function)
    if HOOKS.cached is None:
        return cache.cached_by_numba(function, options, files)
    return HOOKS.cached(function, options, files)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _for_kernels(function)


def inline(function: Function) -> Function:
    """As `inner`, on a hot path: passing its arrays can cost a call more than its work does."""
    return _for_kernels(function, **HOOKS.inline_options)


def _for_kernels(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return with_wrapping_products(function)
    return numba.njit(**HOOKS.options | HOOKS.inner_options | options)(function)
