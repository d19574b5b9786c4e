"""Tables as plain rows and as CSV, in which text stays text."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from grouping.files.sheets.delimited import FORMULA_START

if TYPE_CHECKING:
    import pandas as pd


def table_csv(table: pd.DataFrame) -> bytes:
    return rows_csv([list(map(str, table.columns)), *plain_rows(table)])


def rows_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs if there is more than ASCII in it."""
    output = io.StringIO()
    csv.writer(output).writerows([_csv_cell(cell) for cell in row] for row in rows)
    text = output.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def plain_rows(table: pd.DataFrame) -> list[list[Any]]:
    """The rows in Python's own types, with None where a value is missing."""
    values = table.astype(object).where(table.notna(), None)
    return [[_plain(cell) for cell in row] for row in values.itertuples(index=False)]


def heading_of(key: str) -> str:
    """ "Downtime (h)" for "downtime_hours"."""
    words = key.removesuffix("_hours").replace("_", " ")
    return words[:1].upper() + words[1:] + (" (h)" if key.endswith("_hours") else "")


def _plain(cell: Any) -> Any:
    if isinstance(cell, tuple | list):
        return ", ".join(map(str, cell))
    if hasattr(cell, "to_pydatetime"):
        return cell.to_pydatetime(warn=False)
    return cell.item() if hasattr(cell, "item") else cell


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return f"'{cell}" if FORMULA_START.match(cell) else cell
    if isinstance(cell, bool):
        return str(cell).lower()
    # Nine decimals drop binary noise and keep every time well within the checker's slack.
    return round(cell, 9) + 0.0 if isinstance(cell, float) and abs(cell) > 1e-4 else cell
