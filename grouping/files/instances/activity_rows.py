"""The activities of a TOML or JSON file as a sheet, so that their cells can be corrected too."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from grouping.files.sheets.corrections import Correction
from grouping.files.sheets.sheet import Row

_ALWAYS_SHOWN = ("id", "period", "duration", "tolerance")
FIRST_ROW = 1


def activity_rows(document: Mapping[str, Any]) -> tuple[list[str], list[Row]]:
    """The keys in use, and a row for each activity. A list or a table is written as JSON."""

    def cell(value: object) -> object:
        is_nested = isinstance(value, list | dict)
        return json.dumps(value, ensure_ascii=False, default=str) if is_nested else value

    tables = _tables(document)
    keys = list(dict.fromkeys([*(key for table in tables for key in table), *_ALWAYS_SHOWN]))
    numbered = enumerate(tables, start=FIRST_ROW)
    return keys, [Row(n, [cell(table.get(key, "")) for key in keys]) for n, table in numbered]


def with_corrections(document: dict[str, Any], corrections: Iterable[Correction]) -> dict[str, Any]:
    keys, _ = activity_rows(document)
    tables = dict(enumerate(map(dict, _tables(document)), start=FIRST_ROW))
    left_out = set()
    for _, row, column, text in corrections:
        if column is None:
            left_out.add(row)
        else:
            tables.setdefault(row, {})[keys[column]] = _value(text.strip())
    kept = (table for row, table in sorted(tables.items()) if row not in left_out)
    filled = ({key: value for key, value in table.items() if value != ""} for table in kept)
    return document | {"activities": [table for table in filled if table]}


def _tables(document: Mapping[str, Any]) -> list[dict[str, Any]]:
    listed = document.get("activities")
    if not isinstance(listed, list):
        return []
    return [table if isinstance(table, dict) else {} for table in listed]


def _value(text: str) -> object:
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(text) if text.startswith(("[", "{")) else text
    return text
