"""Fits, and the history behind them, as tables. This is loaded lazily, for pandas' sake."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from grouping.files.lifetimes.lives import History, Life


def fit_table(groups: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """From each group's JSON values."""
    rows = []
    for group in groups:
        row = {key: group[key] for key in ("group", "failures", "censored")}
        for key in ("weibull_shape", "weibull_scale"):
            low, high = group.get(f"{key}_interval", (None, None))
            row |= {key: group[key], f"{key}_low": low, f"{key}_high": high}
        rows.append(row | {"unit": group["unit"], "warnings": " ".join(group["warnings"])})
    return pd.DataFrame(rows)


def history_tables(history: History, unit: str | None) -> dict[str, pd.DataFrame]:
    lives = pd.DataFrame(history.lives, columns=Life._fields).astype({"end_row": "Int64"})
    lives.insert(Life._fields.index("time") + 1, "unit", unit)
    kinds = [(kind.text, kind.kind.value, kind.orders) for kind in history.kinds]
    left_out = [(row, reason) for reason, rows in history.left_out.items() for row in rows]
    return {
        "Lives": lives,
        "Kinds": pd.DataFrame(kinds, columns=["text", "kind", "orders"]),
        "Left out": pd.DataFrame(sorted(left_out), columns=["row", "reason"]),
    }
