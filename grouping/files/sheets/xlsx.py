"""The cells of an XLSX workbook.

The sheets' XML is streamed here. openpyxl's streaming omits hidden rows and merged cells, gives
either a formula or its result, and takes three times as long.
"""

from __future__ import annotations

import functools
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from string import digits
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from grouping.files.sheets.cell_values import clock_cell, date_cell, text_cell
from grouping.files.sheets.number_formats import NumberFormat
from grouping.files.sheets.sheet import MOST_COLUMNS, Defect, Flaw, Hazards, Sheet, enforce_extent
from grouping.files.sheets.workbooks import UNCALCULATED, StoredRow, or_flaw, workbook_sheet
from grouping.files.sheets.xlsx_package import TRUE, Package, text_of, unescaped
from grouping.files.values.units import parse_time

_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})[\"']")
_RULES = re.compile(rb'conditionalFormatting [^<>]*?sqref="([^"]*)"|cfRule [^<>]*?dxfId="(\d+)"')
_CHUNK_BYTES, _OVERLAP_BYTES = 1 << 20, 10_000
_GENERAL = NumberFormat("General")
_Arrays = list[tuple[int, int, int, int]]
"""The ranges of the array formulas that reach a row. Only their first cell states them."""


def read_xlsx(archive: zipfile.ZipFile) -> list[Sheet]:
    package = Package(archive)
    return [
        workbook_sheet(
            name, _Cells(package, path).rows, hidden=hidden, calculated=package.is_calculated
        )
        for name, path, hidden in package.sheets()
    ]


class _Cells:
    """One sheet's."""

    def __init__(self, package: Package, path: str) -> None:
        self._package, self._path = package, path
        self._value = functools.lru_cache(maxsize=1 << 14)(or_flaw(self._stored_value))

    def rows(self, hazards: Hazards) -> Iterator[StoredRow]:
        merged_down, hazards.columns_with_unit_rules = self._after_the_rows
        number, arrays = 0, _Arrays()
        for element in self._package.children(self._path, "{*}cols", "{*}sheetData"):
            if element.tag.endswith("row"):
                number = int(float(element.get("r", number + 1)))
                cells, formulas = self._row(element, number, arrays)
                if cells or formulas:
                    if _is_hidden(element, "ht"):
                        hazards.hidden_rows.add(number)
                    yield StoredRow(number, cells, formulas, merged_down.get(number, {}))
            elif _is_hidden(element, "width"):
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                hazards.hidden_columns.update(range(first - 1, min(last, MOST_COLUMNS)))

    def _row(self, row: Element, number: int, arrays: _Arrays) -> tuple[list[Any], dict[int, bool]]:
        namespace = row.tag.removesuffix("row")
        read, stored = self._value, f"{namespace}v"
        values = [read(cell.get("t"), cell.get("s"), cell.findtext(stored)) for cell in row]
        columns = columns_of(row)
        if any(True for _ in row.iter(f"{namespace}is")):
            for at, cell in enumerate(row):
                if (text := cell.find(f"{namespace}is")) is not None:
                    values[at] = read("inlineStr", cell.get("s"), text_of(text))
        formulas: dict[int, bool] = {}
        if arrays or any(True for _ in row.iter(f"{namespace}f")):
            for at, cell in enumerate(row):
                if _is_formula(cell.find(f"{namespace}f"), columns[at], arrays):
                    kind, result = cell.get("t", "n"), cell.findtext(stored)
                    if values[at] == "" and (result is None or kind not in ("str", "s")):
                        values[at] = UNCALCULATED
                    else:
                        is_zero = kind == "n" and not str(result).strip("-0.")
                        formulas[columns[at]] = is_zero or values[at] == ""
            arrays[:] = [array for array in arrays if number < array[3]]
        return _placed(values, columns, number), formulas

    def _stored_value(self, kind: str | None, style: str | None, stored: str | None) -> object:
        if not stored or stored.isspace():
            return ""
        number_format = self._package.formats.get(style or "0", _GENERAL)
        if kind in (None, "n"):
            return number_format.number(int(stored) if stored.isdigit() else _number(stored))
        if kind == "b":
            return stored in TRUE
        if kind == "e":
            return Flaw(Defect.ERROR, stored)
        if kind == "d":
            return _iso_date(stored)
        if kind == "s":
            text = self._package.texts[int(stored)]
        else:
            text = text_cell(unescaped(stored) if kind == "str" else stored)
        is_changed = number_format.changes_text and isinstance(text, str)
        return number_format.text(str(text)) if is_changed else text

    @functools.cached_property
    def _after_the_rows(self) -> tuple[dict[int, dict[int, int]], set[int]]:
        """The cells merged downwards, by row and column, and the columns with rules on units."""
        merged_down: dict[int, dict[int, int]] = defaultdict(dict)
        rules, ruled, ranges = self._package.rules_with_units(), set[int](), b""
        with self._package.open(self._path) as source:
            window = b""
            while chunk := source.read(_CHUNK_BYTES):
                window = window[-_OVERLAP_BYTES:] + chunk
                for reference in _MERGED.findall(window) if b"mergeCell" in window else ():
                    column, first, _, last = range_boundaries(reference.decode())
                    if last > first:
                        merged_down[first][column - 1] = last
                for cells, rule in _RULES.findall(window) if rules else ():
                    ranges = cells or ranges
                    if rule and int(rule) in rules:
                        ruled.update(_columns_in(ranges.decode()))
        return merged_down, ruled


def _is_formula(formula: Element | None, index: int, arrays: _Arrays) -> bool:
    if formula is None:
        return any(left <= index + 1 <= right for left, _, right, _ in arrays)
    if formula.get("t") == "array" and ":" in formula.get("ref", ""):
        arrays.append(range_boundaries(formula.get("ref")))
    return True


def columns_of(row: Element) -> Sequence[int]:
    """The index of each cell. Most rows have no gap, which their last cell shows."""
    if len(row) and _column_index(row[-1].get("r", "").rstrip(digits)) == len(row) - 1:
        return range(len(row))
    columns = [_column_index(cell.get("r", "").rstrip(digits)) for cell in row]
    for at in range(len(columns)) if -1 in columns else ():
        if columns[at] < 0:  # A cell without a reference follows the one before it.
            columns[at] = columns[at - 1] + 1 if at else 0
    return columns


@functools.lru_cache(maxsize=1 << 14)
def _column_index(letters: str) -> int:
    return int(column_index_from_string(letters)) - 1 if letters else -1


def _placed(values: list[Any], columns: Sequence[int], number: int) -> list[Any]:
    """The values in their columns, up to the last that is not empty."""
    while values and values[-1] == "":
        values.pop()
    if isinstance(columns, range) or not values:
        return values
    width = max(columns[: len(values)]) + 1
    enforce_extent(number, width, 0)
    cells = [""] * width
    for index, value in zip(columns, values, strict=False):
        cells[index] = value
    return cells


def _columns_in(ranges: str) -> Iterator[int]:
    for left, _, right, _ in map(range_boundaries, ranges.split()):
        yield from range((left or 1) - 1, min(right or MOST_COLUMNS, MOST_COLUMNS))


def _is_hidden(row_or_column: Element, size: str) -> bool:
    return row_or_column.get("hidden") in TRUE or row_or_column.get(size) in ("0", "0.0")


def _number(stored: str) -> float:
    number = float(stored)
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _iso_date(stored: str) -> object:
    """Strict XLSX writes dates and times as text."""
    if not re.match(r"\d{4}-", stored):
        return clock_cell(parse_time(stored.removeprefix("T").removesuffix("Z")))
    return date_cell(datetime.fromisoformat(stored).replace(tzinfo=None), "", shows_clock=False)
