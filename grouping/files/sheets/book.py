"""Writes workbooks. XlsxWriter is slow to import, so this is loaded lazily."""

from __future__ import annotations

import io
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import xlsxwriter

from grouping.files.sheets.delimited import FORMULA_START
from grouping.files.sheets.writing import heading_of, plain_rows

if TYPE_CHECKING:
    import pandas as pd

HEADING = {"bold": True, "font_color": "white", "bg_color": "#1F3A5F", "indent": 1}
_LINE_POINTS, _TALLEST_ROW_POINTS = 15, 409
_SHARES = {"tolerance", "gap", "saving", "unavailability", "mean_advance", "mean_delay"}
_WIDEST_COLUMN = 60
_LONGEST_CELL = 32_767
_OVERLAPPING_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}){2}_")


def tables_xlsx(tables: Mapping[str, pd.DataFrame], summary: Sequence[str] = ()) -> bytes:
    """A workbook with one formatted sheet per table, after one for any sentences of `summary`."""
    book = Book()
    if summary:
        book.add_table("Summary", ["summary"], [[sentence] for sentence in summary])
    for name, table in tables.items():
        book.add_table(name, list(map(str, table.columns)), plain_rows(table))
    return book.close()


class Book:
    """A workbook in the making, in the one style that all of ours share."""

    def __init__(self) -> None:
        self._output = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._output, {"in_memory": True})
        self._styles: dict[tuple[Any, ...], Style] = {}

    def close(self) -> bytes:
        self._workbook.close()
        return self._output.getvalue()

    def add_sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def add_table(
        self,
        name: str,
        keys: Sequence[str],
        rows: Sequence[Sequence[Any]],
        *,
        headings: Sequence[str] | None = None,
        column_styles: Mapping[str, Mapping[str, Any]] | None = None,
        row_styles: Sequence[Mapping[str, Any]] | None = None,
    ) -> Any:
        """A sheet with a frozen, filtered heading row and columns wide enough to read."""
        sheet = self.add_sheet(name)
        headings = headings or [heading_of(key) for key in keys]
        lines = [1] * len(rows)
        for column, (key, heading) in enumerate(zip(keys, headings, strict=True)):
            cells = [row[column] for row in rows]
            width = max([len(heading) + 3, *map(_width, set(cells))]) + 2
            is_figures = any(type(cell) in (int, float) for cell in cells)
            style: dict[str, Any] = {"align": "right" if is_figures else "left", "indent": 1}
            if width > _WIDEST_COLUMN:
                style["text_wrap"] = True
                needed = (math.ceil(_width(cell) / (_WIDEST_COLUMN - 6)) for cell in cells)
                lines = list(map(max, lines, needed))
            if any(isinstance(cell, float) for cell in cells):
                is_share = key in _SHARES or key.endswith("_share")
                style["num_format"] = "0.0%" if is_share else "#,##0.00"
            style |= (column_styles or {}).get(key, {})
            self.write(sheet, 0, column, heading, align=style["align"], **HEADING)
            sheet.set_column(column, column, min(width, _WIDEST_COLUMN))
            plain = self.style(**style)
            for row, (cell, more) in enumerate(itertools.zip_longest(cells, row_styles or ()), 1):
                (self.style(**{**more, **style}) if more else plain).write(sheet, row, column, cell)
        for index, count in enumerate(lines):
            if count > 1:
                self.fit_row(sheet, index + 1, count)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        if keys:
            sheet.autofilter(0, 0, len(rows), len(keys) - 1)
        return sheet

    def fit_row(self, sheet: Any, row: int, lines: float) -> None:
        """Not every program fits a row to its wrapped text."""
        sheet.set_row(row, min(_LINE_POINTS * lines, _TALLEST_ROW_POINTS))

    def rule_blanks(self, sheet: Any, *corners: int, **style: Any) -> None:
        """Style the empty cells of a range without writing each."""
        sheet.conditional_format(*corners, {"type": "blanks", "format": self.style(**style).plain})

    def write(self, sheet: Any, row: int, column: int, value: Any, **style: Any) -> None:
        self.style(**style).write(sheet, row, column, value)

    def style(self, **style: Any) -> Style:
        """To keep, where many cells have it."""
        if (key := tuple(style.items())) not in self._styles:
            self._styles[key] = Style(self._workbook, {"valign": "top", **style})
        return self._styles[key]


class Style:
    def __init__(self, workbook: Any, style: Mapping[str, Any]) -> None:
        self._add, self._style = workbook.add_format, style
        self.plain = self._add(style)

    def write(self, sheet: Any, row: int, column: int, value: Any) -> None:
        """Write a value by its type, so that text is never taken for a formula or a link."""
        if value is None or value == "":
            sheet.write_blank(row, column, None, self.plain)
        elif isinstance(value, str):
            self._write_text(sheet, row, column, value[:_LONGEST_CELL])
        elif isinstance(value, date):
            own = self._moment if isinstance(value, datetime) else self._day
            sheet.write_datetime(row, column, value, own)
        elif isinstance(value, bool):
            sheet.write_string(row, column, "yes" if value else "no", self.plain)
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row, column, value, self.plain)
        else:
            self._write_text(sheet, row, column, str(value)[:_LONGEST_CELL])

    def _write_text(self, sheet: Any, row: int, column: int, text: str) -> None:
        own = self._quoted if FORMULA_START.match(text) else self.plain
        # XlsxWriter would pass such a string through as its own rich-text markup.
        text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
        if "_x" in text and _OVERLAPPING_ESCAPES.search(text):  # It protects only every other one.
            sheet.write_rich_string(row, column, *filter(None, re.split(r"(?<=_)(?=x)", text)), own)
        else:
            sheet.write_string(row, column, text, own)

    @cached_property
    def _quoted(self) -> Any:
        """The prefix keeps it text even after someone edits the cell."""
        return self._add({**self._style, "quote_prefix": True})

    @cached_property
    def _day(self) -> Any:
        return self._add({"num_format": "yyyy-mm-dd", "align": "left", **self._style})

    @cached_property
    def _moment(self) -> Any:
        return self._add({"num_format": "yyyy-mm-dd hh:mm", "align": "left", **self._style})


def _width(cell: Any) -> int:
    if isinstance(cell, date):
        return 17 if isinstance(cell, datetime) else 11
    return len(f"{cell:,.2f}" if isinstance(cell, float) else str(cell or ""))
