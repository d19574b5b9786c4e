"""Changes cells of an XLSX workbook in its XML, and keeps every other part as it is.

openpyxl would drop charts and pictures, and the results of formulas that reading depends on.
"""

from __future__ import annotations

import io
import zipfile
from typing import Any

from lxml import etree

from grouping.files.sheets.number_formats import NumberFormat
from grouping.files.sheets.sheet import Position, column_letter
from grouping.files.sheets.workbooks import damage_explained, open_archive
from grouping.files.sheets.xlsx import columns_of
from grouping.files.sheets.xlsx_package import Package

_NEW_COLUMN_WIDTH = "17"


class XlsxEditor:
    def __init__(self, content: bytes) -> None:
        self._archive = open_archive(content)
        self._package = Package(self._archive)
        self._paths = {part.name: part.path for part in self._package.sheets()}
        self._sheets: dict[str, _Sheet] = {}

    def width(self, sheet: str) -> int:
        return self._sheet(sheet).width

    def has_formula(self, sheet: str, position: Position) -> bool:
        cell = self._sheet(sheet).cells(position[0]).get(position[1])
        return cell is not None and cell.find("{*}f") is not None

    def put(self, sheet: str, position: Position, value: str | float) -> None:
        self._sheet(sheet).put(position, value)

    def content(self) -> bytes:
        changed = {sheet.member: sheet for sheet in self._sheets.values() if sheet.is_changed}
        output = io.BytesIO()
        with damage_explained(), zipfile.ZipFile(output, "w") as copy:
            for member in self._archive.infolist():
                sheet = changed.get(member.filename)
                copy.writestr(member, sheet.xml() if sheet else self._archive.read(member))
        return output.getvalue()

    def _sheet(self, name: str) -> _Sheet:
        if name not in self._sheets:
            with damage_explained(), self._package.open(self._paths[name]) as source:
                root = etree.parse(source, etree.XMLParser(resolve_entities=False)).getroot()
                self._sheets[name] = _Sheet(source.name, root, self._package.formats)
        return self._sheets[name]


class _Sheet:
    def __init__(self, member: str, root: Any, formats: dict[str, NumberFormat]) -> None:
        self._formats = formats
        self.member, self._root, self.is_changed = member, root, False
        self._namespace = root.tag.removesuffix("worksheet")
        self._rows, number = {}, 0
        for row in root.iterfind("{*}sheetData/{*}row"):
            number = int(float(row.get("r", number + 1)))
            self._rows[number] = row
        filled = (i for n in self._rows for i, cell in self.cells(n).items() if len(cell))
        self.width = self._reach = max(filled, default=-1) + 1

    def cells(self, number: int) -> dict[int, Any]:
        row = self._rows[number]
        return dict(zip(columns_of(row), row, strict=True))

    def put(self, position: Position, value: str | float) -> None:
        number, index = position
        row, cells = self._rows[number], self.cells(number)
        before = [cell for at, cell in cells.items() if at < index]
        for at, cell in cells.items():  # One without a reference would move behind the new one.
            cell.set("r", f"{column_letter(at)}{number}")
        cell = etree.SubElement(row, f"{self._namespace}c", r=f"{column_letter(index)}{number}")
        if index in cells:
            row.remove(cells[index])
        row.insert(len(before), cell)
        row.attrib.pop("spans", None)
        is_heading = index >= self._reach
        model = before[-1] if is_heading and before else cells.get(index)
        style = None if model is None else model.get("s")
        if style in self._formats and _keeps(self._formats[style], value):
            cell.set("s", style)
        if isinstance(value, str):
            cell.set("t", "inlineStr")
            self._add(self._add(cell, "is"), "t").text = value
        else:
            self._add(cell, "v").text = repr(value)
        if is_heading:
            self._widen(index)
        self.is_changed = True

    def xml(self) -> bytes:
        return bytes(etree.tostring(self._root, encoding="UTF-8", standalone=True))

    def _widen(self, index: int) -> None:
        self._reach = index + 1
        for dimension in self._root.iterfind("{*}dimension"):
            self._root.remove(dimension)  # It is optional, and a stale one hides the new columns.
        if (columns := self._root.find("{*}cols")) is None:
            columns = etree.Element(f"{self._namespace}cols")
            self._root.find("{*}sheetData").addprevious(columns)
        if all(int(column.get("max")) <= index for column in columns):
            span = {"min": str(index + 1), "max": str(index + 1)}
            self._add(columns, "col", **span, width=_NEW_COLUMN_WIDTH, customWidth="1")

    def _add(self, parent: Any, tag: str, **attributes: str) -> Any:
        return etree.SubElement(parent, self._namespace + tag, attributes)


def _keeps(number_format: NumberFormat, value: str | float) -> bool:
    """A format may add a unit to a figure, or show it as a date."""
    if isinstance(value, str):
        return not number_format.changes_text
    return number_format.number(value) == value
