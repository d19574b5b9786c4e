"""Runs a kernel as plain Python, for debugging under `NUMBA_DISABLE_JIT=1`.

Its arrays are made to behave as in compiled code: a record's fields are attributes, and narrow
integers widen to 64 bits when read. Overflow wraps and division by zero goes on, both in silence.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np


def plain_kernel(function: Callable[..., Any]) -> Any:
    @functools.wraps(with_wrapping_products(function))
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            result = function(*map(_as_compiled, arguments))
        return result.item() if isinstance(result, np.generic) else result

    return run


def with_wrapping_products(function: Any) -> Any:
    """Give its large literals 64 bits. They multiply hashes, which Python would let grow."""
    code = function.__code__
    literals = (np.int64(c) if type(c) is int and 2**12 < c < 2**63 else c for c in code.co_consts)
    function.__code__ = code.replace(co_consts=tuple(literals))
    return function


def _as_compiled(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        is_narrow = value.dtype.kind == "i" and value.itemsize < 8
        return value.view(_Array) if value.dtype.names or is_narrow else value
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_compiled, value))
    if isinstance(value, np.void):
        return _Record(value)
    if isinstance(value, np.signedinteger) or type(value) is int:
        return np.int64(value)
    return np.float64(value) if type(value) is float else value


class _Array(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _as_compiled(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, value._row if isinstance(value, _Record) else value)


class _Record:
    """NumPy's own record would hide fields such as `size` behind its attributes."""

    def __init__(self, row: np.void) -> None:
        vars(self)["_row"] = row

    def __getattr__(self, name: str) -> Any:
        if name not in self._row.dtype.fields:
            raise AttributeError(f"the record has no field {name!r}")
        return _as_compiled(self._row[name])

    def __setattr__(self, name: str, value: Any) -> None:
        self._row[name] = value

    __getitem__, __setitem__ = __getattr__, __setattr__

    def __repr__(self) -> str:
        fields = zip(self._row.dtype.names, self._row.item(), strict=True)
        return f"Record({', '.join(f'{name}={value}' for name, value in fields)})"
