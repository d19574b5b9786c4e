"""Changes cells of an ODS workbook."""

from __future__ import annotations

import io
import re

import odfdo
from openpyxl.utils.cell import column_index_from_string

from grouping.files.sheets.sheet import Position, column_letter
from grouping.files.sheets.workbooks import damage_explained

_ADDRESS = "table:target-range-address"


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
        # A filter that begins in this row takes the column in, so that it is sorted with the rest.
        for area in self._document.body.get_elements("descendant::table:database-range"):
            address = str(area.get_attribute(_ADDRESS))
            found = re.fullmatch(
                rf"(\$?'?{re.escape(sheet)}'?\.\$?[A-Z]+\$?{position[0]}:.*\.\$?)([A-Z]+)(\$?\d+)",
                address,
            )
            if found and column_index_from_string(found[2]) <= position[1]:
                area.set_attribute(_ADDRESS, found[1] + column_letter(position[1]) + found[3])

    def content(self) -> bytes:
        output = io.BytesIO()
        self._document.save(output)
        return output.getvalue()
