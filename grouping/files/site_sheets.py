"""The sheets in which a workbook carries the keys that are not columns of its task list."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from grouping.files.calendar_keys import SPAN_KEYS
from grouping.files.fields import Entry, parse_text, quote, suggestion
from grouping.files.instance_keys import SETTING_KEYS
from grouping.files.sheets import Row, Sheet
from grouping.files.vocabulary import words_of

SITE_SHEETS = {
    "settings": ("setting", "value"),
    "crews": ("craft", "people"),
    "incompatible": ("activity", "other_activity"),
    "blackouts": SPAN_KEYS,
    "shutdowns": SPAN_KEYS,
    "pins": ("activity", "number", "start"),
}
"""Each sheet's columns. One headed "Note" is for people, and is not read."""
_ALIASES = {"from": "start", "to": "end", "key": "setting", "trade": "craft", "notes": "note"}


def read_site_sheet(sheet: Sheet, document: dict[str, Any], faults: list[str]) -> bool:
    """Add the sheet's keys to the document. False if it is not one of `SITE_SHEETS`."""
    kind = words_of(sheet.name)
    kind = kind if kind in SITE_SHEETS else f"{kind}s"
    if kind not in SITE_SHEETS:
        return False
    columns = SITE_SHEETS[kind]
    heading = next((row for row in sheet.head if sum(k in columns for k in _keys(row)) > 1), None)
    if heading is None:
        return not sheet.head
    entries = list(_entries(sheet, heading, columns, faults))
    if kind in ("settings", "crews"):
        pairs = _pairs(entries, columns, faults)
        document |= pairs if kind == "settings" else {"crews": pairs}
    elif kind == "incompatible":
        document[kind] = [[entry[key] for key in columns if key in entry] for entry in entries]
    else:
        document[kind] = entries
    return True


def _keys(row: Row) -> list[str]:
    keys = [words_of(cell).replace(" ", "_") for cell in row.cells]
    return [_ALIASES.get(key, key) for key in keys]


def _entries(
    sheet: Sheet, heading: Row, columns: tuple[str, ...], faults: list[str]
) -> Iterator[Entry]:
    keys = _keys(heading)
    for key, written in zip(keys, heading.cells, strict=True):
        if key and key != "note" and key not in columns:
            advice = suggestion(key, columns) or f"; the columns are {', '.join(columns)} and note"
            faults.append(f"{sheet.place(heading)}: unknown column {quote(written)}{advice}")
    for row in sheet.rows:
        values = {
            key: row.at(i) for i, key in enumerate(keys) if key in columns and row.at(i) != ""
        }
        if row.number > heading.number and values and row.filled != heading.filled:
            yield Entry(sheet.place(row), values)


def _pairs(entries: list[Entry], columns: tuple[str, ...], faults: list[str]) -> dict[str, Any]:
    name_key, value_key = columns
    pairs: dict[str, Any] = {}
    for entry in entries:
        cell = entry.get(name_key, "")
        name = parse_text(cell) if isinstance(cell, float) else str(cell)
        if name_key == "setting":
            name = words_of(name).replace(" ", "_")
        if value_key not in entry and name_key == "setting":
            continue
        if not name or value_key not in entry:
            faults.append(f"{entry.place}: {value_key if name else name_key} is missing")
        elif name in pairs:
            faults.append(f"{entry.place}: {quote(cell)} is given twice")
        elif name_key == "setting" and name not in SETTING_KEYS:
            advice = suggestion(name, SETTING_KEYS)
            faults.append(f"{entry.place}: unknown setting {quote(cell)}{advice}")
        else:
            pairs[name] = entry[value_key]
    return pairs
