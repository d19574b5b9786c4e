"""The cells of an XLSX workbook, as openpyxl parses them.

Its streamed sheets hide formats' ids, hidden rows and which values are formulas' results, so we
use the parser behind them. Merged cells and rules come after the rows, and are looked up ahead.
"""

from __future__ import annotations

import functools
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import (
    ARC_CONTENT_TYPES,
    ARC_STYLE,
    REL_NS,
    SHARED_STRINGS,
    SHEET_MAIN_NS,
)

from grouping.files.sheets.cell_values import clock_cell, date_cell, text_cell
from grouping.files.sheets.number_formats import LOCAL_FORMATS, NumberFormat
from grouping.files.sheets.sheet import MOST_COLUMNS, Defect, Flaw, Hazards, Sheet, enforce_extent
from grouping.files.sheets.workbooks import (
    MISFIT,
    UNCALCULATED,
    StoredRow,
    or_flaw,
    put,
    workbook_sheet,
)
from grouping.model.errors import InputError

_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})[\"']")
_RULES = re.compile(rb'conditionalFormatting [^<>]*?sqref="([^"]*)"|cfRule [^<>]*?dxfId="(\d+)"')
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_GENERAL = NumberFormat("General")


def read_xlsx(archive: zipfile.ZipFile) -> list[Sheet]:
    book = Workbook(archive)
    return [
        workbook_sheet(
            name,
            functools.partial(book.rows, path),
            hidden=name in book.hidden,
            calculated=book.is_calculated,
        )
        for name, path in book.paths.items()
    ]


class Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        names = archive.namelist()
        if ARC_CONTENT_TYPES not in names or not any(re.match(r"xl/.*\.xml$", n) for n in names):
            raise InputError("this is not an XLSX, XLS or ODS workbook: save it as .xlsx or .csv")
        self._reader = reader = ExcelReader(_transitional(archive), keep_links=False)
        reader.read_manifest()
        # Its own reading of the table drops each "x005F_", wherever that stands.
        table = reader.package.find(SHARED_STRINGS)
        strings = fromstring(reader.archive.read(table.PartName[1:])) if table else ()
        self._texts = list(map(_runs_of, strings))
        reader.read_workbook()
        sheets = [pair for pair in reader.parser.find_sheets() if "worksheet" in pair[1].Type]
        self.paths = {unescape(sheet.name): link.target for sheet, link in sheets}
        self.hidden = {unescape(sheet.name) for sheet, _ in sheets if sheet.state != "visible"}
        # A program that cannot calculate asks the next one to.
        asks = rb'fullCalcOnLoad="(?:1|true)"|calc(?:OnSave|Completed)="(?:0|false)"'
        self.is_calculated = not re.search(asks, archive.read(reader.parser.workbook_part_name))
        styles = fromstring(archive.read(ARC_STYLE) if ARC_STYLE in names else "<none/>")
        format_of = functools.cache(functools.partial(NumberFormat, epoch=reader.wb.epoch))
        own = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = BUILTIN_FORMATS | LOCAL_FORMATS
        codes |= {int(code.attrib["numFmtId"]): code.get("formatCode", "") for code in own}
        ids = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        self.formats = dict(enumerate(format_of(codes.get(number, "")) for number in ids))
        """By a cell's style."""
        self._rules_with_units = {
            number
            for number, rule in enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
            for code in (found.get("formatCode", "") for found in rule.iterfind("{*}numFmt"))
            if re.search(r'["\\]', code) and isinstance(format_of(code).number(2), str)
        }
        self._value = functools.lru_cache(maxsize=1 << 14, typed=True)(or_flaw(self._shown))

    def rows(self, path: str, hazards: Hazards) -> Iterator[StoredRow]:
        xml = self._reader.archive.read(path)
        merged_down, hazards.columns_with_unit_rules = _merged_down(xml), self._ruled(xml)
        # Of what follows the rows, such as a page's footer, openpyxl would only warn.
        rows_end = xml.find(b">", xml.rfind(b"sheetData")) + 1
        xml = xml[:rows_end] + xml[xml.rfind(b"</") :]
        parser = _Parser(io.BytesIO(xml), self._texts, data_only=True)
        for number, parsed in parser.parse():
            cells, formulas = list[Any](), {}
            for cell in parsed:
                value = self._value(cell["value"], cell["data_type"], cell["style_id"])
                index = cell["column"] - 1
                if cell.get("formula") and value == "" and not cell["is_text"]:
                    value = UNCALCULATED
                elif cell.get("formula"):
                    formulas[index] = value == "" or (cell["data_type"], cell["value"]) == ("n", 0)
                if index == len(cells) < MOST_COLUMNS:  # As nearly all are.
                    cells.append(value)
                elif value != "":
                    enforce_extent(number, index + 1, 0)
                    put(cells, index, value)
            while cells and cells[-1] == "":
                cells.pop()
            if _is_hidden(parser.row_dimensions.pop(str(number), {}), "ht") and cells:
                hazards.hidden_rows.add(number)
            if cells or formulas:
                yield StoredRow(number, cells, formulas, merged_down.get(number, {}))
        for span in (s for s in parser.column_dimensions.values() if _is_hidden(s, "width")):
            hazards.hidden_columns.update(
                range(int(span["min"]) - 1, min(int(span["max"]), MOST_COLUMNS))
            )

    def _shown(self, value: Any, kind: str, style: int) -> object:
        number_format = self.formats.get(style or 0, _GENERAL)
        if value is None or isinstance(value, bool | Flaw):
            return "" if value is None else value
        if kind == "e":
            return Flaw(Defect.ERROR, value)
        if isinstance(value, int | float):
            return number_format.number(
                int(value) if abs(value) < 1e15 and value % 1 == 0 else value
            )
        if isinstance(value, date):  # Strict XLSX writes dates and times as such.
            return date_cell(datetime.fromisoformat(value.isoformat()), "", shows_clock=False)
        if isinstance(value, time | timedelta):
            length = (
                value
                if isinstance(value, timedelta)
                else datetime.combine(date.min, value) - datetime.min
            )
            return clock_cell(length / timedelta(hours=1))
        text = text_cell(value)
        return (
            number_format.text(text)
            if number_format.changes_text and isinstance(text, str)
            else text
        )

    def _ruled(self, xml: bytes) -> set[int]:
        """The columns in which conditional formatting may show a unit."""
        ruled, ranges = set[int](), b""
        for cells, rule in _RULES.findall(xml) if self._rules_with_units else ():
            ranges = cells or ranges
            if rule and int(rule) in self._rules_with_units:
                for left, _, right, _ in map(range_boundaries, ranges.decode().split()):
                    ruled.update(range((left or 1) - 1, min(right or MOST_COLUMNS, MOST_COLUMNS)))
        return ruled


class _Parser(WorkSheetParser):
    """Says too which cells are formulas. Of an array formula, only the first cell states that."""

    _arrays: tuple[tuple[int, int, int, int], ...] = ()

    def parse_cell(self, element: Element) -> dict[str, Any]:
        try:
            cell: dict[str, Any] = super().parse_cell(element)
        except (ValueError, IndexError):
            return {"column": self.col_counter, "value": MISFIT, "data_type": "e", "style_id": 0}
        if cell["value"] and element.get("t") in ("str", "inlineStr"):
            cell["value"] = _unescaped(cell["value"])
        if (formula := element.find(FORMULA_TAG)) is not None or self._arrays:
            self._arrays = tuple(array for array in self._arrays if cell["row"] <= array[3])
            if formula is not None and formula.get("t") == "array":
                self._arrays += (range_boundaries(formula.get("ref", "A1")),)
            is_within = any(left <= cell["column"] <= right for left, _, right, _ in self._arrays)
            cell["formula"] = formula is not None or is_within
            cell["is_text"] = (
                element.get("t") in ("str", "s") and element.find(VALUE_TAG) is not None
            )
        return cell


def _runs_of(string: Element) -> str:
    runs = (*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t"))
    return "".join(_unescaped(run.text or "") for run in runs)


def _unescaped(text: str) -> str:
    """A character beyond 16 bits may be written as its two halves."""
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _transitional(archive: zipfile.ZipFile) -> Any:
    """The file, with openpyxl's namespaces in place of those of strict XLSX."""
    books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    if not any(b"purl.oclc.org" in archive.read(name) for name in books):
        return archive.fp
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name, re.sub(b"|".join(_STRICT), lambda x: _STRICT[x[0]], archive.read(name))
            )
    return file


def _merged_down(xml: bytes) -> dict[int, dict[int, int]]:
    """By first row and column, the last row."""
    merged: dict[int, dict[int, int]] = defaultdict(dict)
    for reference in _MERGED.findall(xml) if b"mergeCell" in xml else ():
        column, first, _, last = range_boundaries(reference.decode())
        if last > first:
            merged[first][column - 1] = last
    return merged


def _is_hidden(row_or_column: dict[str, str], size: str) -> bool:
    return row_or_column.get("hidden") in ("1", "true") or row_or_column.get(size) in ("0", "0.0")
