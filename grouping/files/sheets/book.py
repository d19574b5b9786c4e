"""Writes workbooks. XlsxWriter is slow to import, so this is loaded lazily."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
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
        self._formats: dict[tuple[Any, ...], Any] = {}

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
            width = max([len(heading) + 3, *map(_width, cells)]) + 2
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
            for index, cell in enumerate(cells):
                row_style = row_styles[index] if row_styles else {}
                self.write(sheet, index + 1, column, cell, **{**row_style, **style})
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
        sheet.conditional_format(*corners, {"type": "blanks", "format": self._format(style)})

    def write(self, sheet: Any, row: int, column: int, value: Any, **style: Any) -> None:
        """Write a value by its type, so that text is never taken for a formula or a link."""
        if isinstance(value, date):
            clock = " hh:mm" if isinstance(value, datetime) else ""
            style = {"num_format": f"yyyy-mm-dd{clock}", "align": "left"} | style
            sheet.write_datetime(row, column, value, self._format(style))
        elif isinstance(value, bool):
            sheet.write_string(row, column, "yes" if value else "no", self._format(style))
        elif isinstance(value, int | float) and math.isfinite(value):
            sheet.write_number(row, column, value, self._format(style))
        elif value is None or value == "":
            sheet.write_blank(row, column, None, self._format(style))
        else:
            text = str(value)[:_LONGEST_CELL]
            # The prefix keeps it text even after someone edits the cell.
            style |= {"quote_prefix": True} if FORMULA_START.match(text) else {}
            # XlsxWriter would pass such a string through as its own rich-text markup.
            text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
            if _OVERLAPPING_ESCAPES.search(text):  # It would protect only every other one.
                runs = filter(None, re.split(r"(?<=_)(?=x)", text))
                sheet.write_rich_string(row, column, *runs, self._format(style))
            else:
                sheet.write_string(row, column, text, self._format(style))

    def _format(self, style: Mapping[str, Any]) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format({"valign": "top", **style})
        return self._formats[key]


def _width(cell: Any) -> int:
    if isinstance(cell, date):
        return 17 if isinstance(cell, datetime) else 11
    return len(f"{cell:,.2f}" if isinstance(cell, float) else str(cell or ""))
