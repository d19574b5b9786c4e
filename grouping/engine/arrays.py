"""Small NumPy idioms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from grouping.engine.kernel import Ints, Records


def ranges(firsts: Any, ends: Any) -> tuple[Ints, Ints]:
    """All of each range [first, end) in one array, and for each value the range's index."""
    counts = np.maximum(0, np.asarray(ends, dtype=np.int64) - firsts)
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (firsts - (np.cumsum(counts) - counts))[owners], owners


def record(ints: str = "", shorts: str = "", floats: str = "", flags: str = "") -> np.dtype[Any]:
    """A record type from the names of its fields."""
    kinds = ((ints, np.int64), (floats, np.float64), (shorts, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def table(kind: np.dtype[Any], count: int, **columns: Any) -> Records:
    rows = np.zeros(count, dtype=kind)
    for name, values in columns.items():
        rows[name] = values
    return rows


def joined(tables: Sequence[Records]) -> Records:
    """Records are joined far faster as bytes."""
    return np.concatenate([rows.view(np.uint8) for rows in tables]).view(tables[0].dtype)


def zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)
