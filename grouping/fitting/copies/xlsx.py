"""Changes cells of an XLSX workbook in its XML, and keeps every other part as it is.

openpyxl would drop charts and pictures, and the results of formulas that reading depends on.
"""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

from lxml import etree
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from grouping.files.sheets.number_formats import NumberFormat
from grouping.files.sheets.sheet import Hazards, Position, column_letter
from grouping.files.sheets.workbooks import damage_explained, open_archive
from grouping.files.sheets.xlsx import Workbook
from grouping.model.errors import InputError

_NEW_COLUMN_WIDTH = "17"


class XlsxEditor:
    def __init__(self, content: bytes) -> None:
        self._archive = open_archive(content)
        self._book = Workbook(self._archive)
        self._sheets: dict[str, _Sheet] = {}

    def width(self, sheet: str) -> int:
        return self._sheet(sheet).width

    def has_formula(self, sheet: str, position: Position) -> bool:
        cell = self._sheet(sheet).cells(position[0]).get(position[1])
        return cell is not None and cell.find("{*}f") is not None

    def put(self, sheet: str, position: Position, value: str | float) -> None:
        self._sheet(sheet).put(position, value)

    def content(self) -> bytes:
        output = io.BytesIO()
        changed: dict[str, Any] = {}
        with damage_explained(), zipfile.ZipFile(output, "w") as copy:
            for name, sheet in self._sheets.items():
                path = self._book.paths[name]
                parts = {part: self._parsed(part) for part in self._tables_of(path)}
                if sheet.heading:
                    rows = self._book.rows(path, Hazards())
                    headings = next(row.cells for row in rows if row.number == sheet.heading)
                    sheet.take_in_new_columns(list(parts.values()), headings)
                if sheet.is_changed:
                    changed |= parts | {path: sheet.root}
            for member in self._archive.infolist():
                if (root := changed.get(member.filename)) is None:
                    copy.writestr(member, self._archive.read(member))
                else:
                    copy.writestr(member, etree.tostring(root, encoding="UTF-8", standalone=True))
        return output.getvalue()

    def _sheet(self, name: str) -> _Sheet:
        if name not in self._sheets:
            with damage_explained():
                self._sheets[name] = _Sheet(
                    self._parsed(self._book.paths[name]), self._book.formats
                )
        return self._sheets[name]

    def _parsed(self, path: str) -> Any:
        return etree.fromstring(self._archive.read(path), etree.XMLParser(resolve_entities=False))

    def _tables_of(self, path: str) -> list[str]:
        if (part := get_rels_path(path)) not in self._archive.namelist():
            return []
        found = get_dependents(self._archive, part)
        links = getattr(found, "Relationship", found)
        return [link.target for link in links if link.Type.endswith("/table")]


class _Sheet:
    def __init__(self, root: Any, formats: dict[int, NumberFormat]) -> None:
        self.root = root
        self.is_changed = False
        self.heading = 0
        """The row in which columns were added."""
        self._added: dict[int, object] = {}
        """Their headings, by index."""
        self._formats = formats
        self._namespace = root.tag.removesuffix("worksheet")
        self._rows = {}
        number = 0
        for row in root.iterfind("{*}sheetData/{*}row"):
            number = int(float(row.get("r", number + 1)))
            self._rows[number] = row
        filled = (i for n in self._rows for i, cell in self.cells(n).items() if len(cell))
        self.width = self._reach = max(filled, default=-1) + 1

    def cells(self, number: int) -> dict[int, Any]:
        """By index. One without a reference follows the one before it."""
        cells = {}
        index = -1
        for cell in self._rows[number]:
            index = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else index + 1
            cells[index] = cell
        return cells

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
        if style and int(style) in self._formats and _keeps(self._formats[int(style)], value):
            cell.set("s", style)
        if isinstance(value, str):
            cell.set("t", "inlineStr")
            self._add(self._add(cell, "is"), "t").text = value
        else:
            self._add(cell, "v").text = repr(value)
        if is_heading:
            self.heading = number
            self._added[index] = value
            self._widen(index)
        self.is_changed = True

    def take_in_new_columns(self, tables: list[Any], headings: list[Any]) -> None:
        """Into the list's table and filter. Outside those they would stay put when it is sorted."""
        own = [t for t in tables if range_boundaries(t.get("ref"))[1] == self.heading]
        if len(own) > 1:
            raise InputError("two tables stand side by side: give the task list a sheet of its own")
        names = dict(enumerate(headings)) | self._added
        for table in own:
            columns = table.find("{*}tableColumns")
            for index in range(range_boundaries(table.get("ref"))[2], self._reach):
                if not isinstance(name := names.get(index), str) or not name:
                    self.put((self.heading, index), name := f"Column {column_letter(index)}")
                number = 1 + max(int(column.get("id")) for column in columns)
                self._add(columns, "tableColumn", id=str(number), name=name)
            columns.set("count", str(len(columns)))
        filters = (f for part in (self.root, *own) for f in part.iterfind("{*}autoFilter"))
        for part in (*own, *filters):
            if range_boundaries(part.get("ref"))[1] == self.heading:
                last = column_letter(self._reach - 1)
                part.set("ref", re.sub(r":\$?[A-Z]+", f":{last}", part.get("ref")))

    def _widen(self, index: int) -> None:
        self._reach = index + 1
        for dimension in self.root.iterfind("{*}dimension"):
            self.root.remove(dimension)  # It is optional, and a stale one hides the new columns.
        if (columns := self.root.find("{*}cols")) is None:
            columns = etree.Element(f"{self._namespace}cols")
            self.root.find("{*}sheetData").addprevious(columns)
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
