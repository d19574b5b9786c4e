"""Changes cells of CSV or TSV text, and keeps every other byte."""

from __future__ import annotations

import re

from grouping.files.sheets.delimited import declared_separator
from grouping.files.sheets.sheet import Position
from grouping.files.text import decode


class DelimitedEditor:
    def __init__(self, content: bytes, separator: str) -> None:
        self._separator = separator
        text = decode(content)
        declared = declared_separator(text.content)
        self._encoding = text.encoding
        self._preamble = declared[0] if declared else ""
        mark = re.escape(separator)
        field = re.compile(rf'((?: *"(?:[^"]++|"")*+")?[^{mark}\r\n]*)({mark}|\r*\n|\r|\Z)')
        self._rows: list[list[str]] = [[]]
        self._endings: list[str] = []
        for cell, ending in field.findall(text.content, len(self._preamble)):
            self._rows[-1].append(cell)
            if ending != separator:
                self._rows.append([])
                self._endings.append(ending)
        self._width = max(map(len, self._rows))

    def width(self, sheet: str) -> int:
        return self._width

    def has_formula(self, sheet: str, position: Position) -> bool:
        return False

    def put(self, sheet: str, position: Position, value: str | float) -> None:
        cells, index = self._rows[position[0] - 1], position[1]
        cells += [""] * (index + 1 - len(cells))
        cells[index] = f'"{value}"' if self._separator in str(value) else str(value)

    def content(self) -> bytes:
        width = max(map(len, self._rows))
        lines = [self._preamble]
        for cells, ending in zip(self._rows, self._endings, strict=False):
            # Rows of the full width stay so, as strict readers ask.
            padding = [""] * (width - len(cells)) if len(cells) >= self._width else []
            lines.append(self._separator.join(cells + padding) + ending)
        return "".join(lines).encode(self._encoding)
