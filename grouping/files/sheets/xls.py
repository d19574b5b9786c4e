"""The cells of an XLS workbook, as Excel wrote them until 2003."""

from __future__ import annotations

import functools
import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from grouping.files.sheets.number_formats import EPOCH_1900, EPOCH_1904, LOCAL_FORMATS, NumberFormat
from grouping.files.sheets.sheet import Defect, Flaw, Hazards, Position, Sheet
from grouping.files.sheets.workbooks import HAS_PASSWORD, StoredRow, put, workbook_sheet
from grouping.model.errors import InputError

# The numbers of records, from Microsoft's [MS-XLS].
_FORMULA, _END, _PASSWORD, _SHEET, _RECALCULATED = 0x06, 0x0A, 0x2F, 0x85, 0x1C1
_STREAM = 2
"""The kind of a part of the file that holds data."""


def read_xls(content: bytes) -> list[Sheet]:
    records = _Records(content)
    # xlrd prints its remarks unless it is given a log.
    book = xlrd.open_workbook(
        file_contents=records.stream,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    return [
        workbook_sheet(
            name,
            functools.partial(_rows, book, records, index),
            hidden=records.sheets[index][1],
            calculated=records.is_calculated,
        )
        for index, name in enumerate(book.sheet_names())
    ]


class _Records:
    """What xlrd does not tell: which cells are formulas, and whether they were calculated."""

    def __init__(self, content: bytes) -> None:
        parts = CompDoc(content, logfile=io.StringIO())
        _require_ending_chains(parts)
        self.stream: bytes = parts.get_named_stream("Workbook") or parts.get_named_stream("Book")
        if not self.stream:
            if parts.get_named_stream("EncryptionInfo"):  # So is an XLSX with a password stored.
                raise InputError(HAS_PASSWORD)
            raise InputError("this is an Office file, but no workbook: save it as .xlsx or .csv")
        self.is_calculated = False
        self.sheets: list[tuple[int, bool]] = []
        """Where each sheet with cells begins, and whether it is hidden."""
        for kind, at in self._from(0):
            if kind == _PASSWORD:
                raise InputError(HAS_PASSWORD)
            self.is_calculated |= kind == _RECALCULATED
            if kind == _SHEET:
                start, hidden, is_chart_or_macro = struct.unpack_from("<IBB", self.stream, at)
                self.sheets += [] if is_chart_or_macro else [(start, bool(hidden))]

    def formulas(self, sheet: int) -> set[Position]:
        records = self._from(self.sheets[sheet][0])
        cells = (struct.unpack_from("<HH", self.stream, at) for k, at in records if k == _FORMULA)
        return {(row + 1, column) for row, column in cells}

    def _from(self, at: int) -> Iterator[tuple[int, int]]:
        """The kind of each record of one part, and where its data begins."""
        kind = None
        while kind != _END:
            kind, length = struct.unpack_from("<HH", self.stream, at)
            yield kind, at + 4
            at += 4 + length


def _require_ending_chains(parts: Any) -> None:
    """xlrd would follow a damaged chain of short sectors round and round."""
    streams = (entry for entry in parts.dirlist if entry.etype == _STREAM)
    for sector in {s.first_SID for s in streams if s.tot_size < parts.min_size_std_stream}:
        for _ in range(len(parts.SSAT) + 1):
            if not 0 <= sector < len(parts.SSAT):
                break
            sector = parts.SSAT[sector]
        else:
            raise ValueError("a chain of sectors has no end")


def _rows(book: Any, records: _Records, index: int, hazards: Hazards) -> Iterator[StoredRow]:
    sheet, formulas = book.sheet_by_index(index), records.formulas(index)
    format_of = functools.cache(functools.partial(_number_format, book))
    hazards.hidden_rows |= {
        row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden or not info.height
    }
    hazards.hidden_columns |= {
        column for column, info in sheet.colinfo_map.items() if info.hidden or not info.width
    }
    merged_down: dict[int, dict[int, int]] = defaultdict(dict)
    for top, bottom, left, _ in sheet.merged_cells:
        merged_down[top + 1][left] = bottom
    for number in range(1, sheet.nrows + 1):
        results: dict[int, bool] = {}
        row = StoredRow(number, [], results, merged_down.get(number, {}))
        for column, kind in enumerate(sheet.row_types(number - 1)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            cell = sheet.cell(number - 1, column)
            if (number, column) in formulas:
                is_plain = cell.ctype not in (xlrd.XL_CELL_BOOLEAN, xlrd.XL_CELL_ERROR)
                results[column] = is_plain and not cell.value
            if (value := _value(cell, format_of(cell.xf_index))) != "":
                put(row.cells, column, value)
        if row.cells or results:
            yield row


def _number_format(book: Any, style: int) -> NumberFormat:
    key = book.xf_list[style].format_key
    code = LOCAL_FORMATS.get(key) or book.format_map[key].format_str or ""
    return NumberFormat(code, EPOCH_1904 if book.datemode else EPOCH_1900)


def _value(cell: Any, number_format: NumberFormat) -> object:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return number_format.text(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Flaw(Defect.ERROR, xlrd.error_text_from_code.get(cell.value, ""))
    return number_format.number(cell.value)
