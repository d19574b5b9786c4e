"""Changes cells of an ODS workbook."""

from __future__ import annotations

import io

import odfdo

from grouping.files.sheets.sheet import Position
from grouping.files.sheets.workbooks import damage_explained


class OdsEditor:
    def __init__(self, content: bytes) -> None:
        with damage_explained():
            self._document = odfdo.Document(io.BytesIO(content))
            numbered = enumerate(self._document.body.tables, start=1)
            self._tables = {table.name or f"Sheet{number}": table for number, table in numbered}

    def width(self, sheet: str) -> int:
        filled = self._tables[sheet].clone
        filled.rstrip(aggressive=True)
        return int(filled.width)

    def has_formula(self, sheet: str, position: Position) -> bool:
        return bool(self._tables[sheet].get_cell((position[1], position[0] - 1)).formula)

    def put(self, sheet: str, position: Position, value: str | float) -> None:
        self._tables[sheet].set_value((position[1], position[0] - 1), value)

    def content(self) -> bytes:
        output = io.BytesIO()
        self._document.save(output)
        return output.getvalue()
