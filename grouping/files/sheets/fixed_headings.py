"""The rows of a sheet with fixed headings, such as a work list, as tables by key."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from grouping.files.sheets.hazards import Use
from grouping.files.sheets.sheet import Row, Sheet
from grouping.files.values.fields import Entry, name_in, quote, suggestion
from grouping.files.values.units import fold
from grouping.files.values.words import words_of
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance

_ALIASES = {"id": "activity", "task": "activity", "start_date": "start", "end_date": "end"}


class Record(Entry):
    def __init__(self, sheet: Sheet, row: Row, cells: Mapping[str, Any]) -> None:
        super().__init__(sheet.place(row), cells)
        self.number = row.number


class Records(list[Record]):
    """The rows below one sheet's headings."""

    def __init__(self, sheet: Sheet, heading: Row) -> None:
        self.sheet, self.heading, self.keys = sheet, heading, _keys(heading.cells)

    def use_of(self, *keys: str) -> Use:
        """The part of the sheet under these keys, to be vetted."""
        columns = [index for index, key in enumerate(self.keys) if key in keys]
        return Use(self.sheet, self.heading, self.sheet.rows, columns)


def headings_in(sheet: Sheet, *needed: Collection[str]) -> Row | None:
    """The first row that has one of each group of `needed` keys."""
    for row in sheet.head:
        keys = _keys(row.cells)
        if all(any(key in keys for key in group) for group in needed):
            return row
    return None


def read_records(sheet: Sheet, *needed: Collection[str]) -> Records | None:
    """The rows below `headings_in`, if the sheet has those."""
    if (heading := headings_in(sheet, *needed)) is None:
        return None
    keys = _keys(heading.cells)
    if twice := [key for key, uses in Counter(keys).items() if key and uses > 1]:
        raise InputError(f"{sheet.place(heading)}: two columns are headed {quote(twice[0])}")
    records = Records(sheet, heading)
    for row in sheet.rows:
        cells = {
            key: cell for key, cell in zip(keys, row.cells, strict=False) if key and cell != ""
        }
        if not sheet.name and any(row.cells[len(keys) :]):
            raise InputError(f"{sheet.place(row)} has more cells than there are headings")
        if row.number > heading.number and cells and row.filled != heading.filled:
            records.append(Record(sheet, row, cells))
    return records


def activity_finder(instance: Instance, suggest: bool = True) -> Callable[[object], str]:
    """Finds an id, also where a spreadsheet has trimmed it or turned "007" into 7."""
    alike: dict[str, list[str]] = {}
    for name in instance.by_id:
        alike.setdefault(_loosely(name), []).append(name)

    def find(cell: object) -> str:
        name = name_in(cell)
        if name in instance.by_id:
            return name
        # A number's format may be the column's, and no part of the id.
        for spelling in (name, str(cell)):
            if len(found := alike.get(_loosely(spelling), [])) == 1:
                return found[0]
        advice = suggestion(name, instance.by_id) if suggest else ""
        raise InputError(f"{quote(cell)} is not in the instance{advice}")

    return find


def _keys(cells: Sequence[Any]) -> list[str]:
    keys = [re.sub(r"_h$", "_hours", words_of(cell).replace(" ", "_")) for cell in cells]
    return [key if _ALIASES.get(key) in keys else _ALIASES.get(key, key) for key in keys]


def _loosely(name: str) -> str:
    try:
        return repr(float(name))
    except ValueError:
        return fold(re.sub(r"_x[0-9A-Fa-f]{4}_|[\x00-\x1f]", " ", name))
