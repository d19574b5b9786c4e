"""Rows as pandas tables. That is slow to import and JSON needs none, so this is loaded lazily."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd


def of_rows(rows: Iterable[Any], columns: Sequence[str] | None = None) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns and list(columns))


def of_nested(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """A key within a key becomes the column "outer_inner"."""
    return pd.json_normalize(rows, sep="_")


def stacked(parts: Mapping[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """One below the other, with their names in a first column."""
    return pd.concat(parts, names=[column]).reset_index(level=0)
