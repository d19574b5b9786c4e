"""Finds the rows and columns of a spreadsheet's tasks, and the cells that their laws go into.

Periods and durations are not read, so the questions that they may raise need no answer here.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from grouping.files.lifetimes.forms import ORDERS
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.reading import read_sheets
from grouping.files.sheets.sheet import Position, Row
from grouping.files.tables.cells import is_ticked
from grouping.files.tables.table import Table
from grouping.files.task_lists.columns import map_columns
from grouping.files.task_lists.reading import task_tables
from grouping.files.task_lists.rows.layout import Layout
from grouping.files.task_lists.rule_sheets import read_rule_sheets
from grouping.fitting import copies
from grouping.fitting.copies.delimited import DelimitedEditor
from grouping.fitting.copies.figures import LAW_KEYS, figure_text, law_cells, rounded
from grouping.fitting.handover import CLASHING_KEYS, Handover, Law, obstacle_in
from grouping.fitting.matching import Candidate, Matches
from grouping.model.errors import InputError
from grouping.model.kind import Kind
from grouping.values.fields import name_in
from grouping.values.frequencies import says_once
from grouping.values.units import unit_hours
from grouping.values.words import words_of

_EVERY_LIST = ReadOptions(sheets=["all"])


class Editor(Protocol):
    """Changes single cells of a file."""

    def width(self, sheet: str) -> int:
        """The columns that are taken, by whatever the rows do not show too."""

    def has_formula(self, sheet: str, position: Position) -> bool: ...

    def put(self, sheet: str, position: Position, value: str | float) -> None: ...

    def content(self) -> bytes: ...


def spreadsheet_with_laws(content: bytes, fits: Handover) -> tuple[bytes, Matches]:
    account = Account()
    sheets = read_sheets(content, _EVERY_LIST, account)
    editor = _editor(content, account)
    _, others, _ = read_rule_sheets(sheets, Kind.CALENDAR, account, [])
    lists = [_TaskSheet(table, editor) for table in task_tables(others, [], _EVERY_LIST, account)]
    tasks = [(own, row, task) for own in lists for row, task in own.candidates(fits)]
    laws, matches = fits.matched([task for _, _, task in tasks])
    for (own, row, _), law in zip(tasks, laws, strict=True):
        if law:
            own.write(row, law, fits.unit)
    return editor.content(), matches


def _editor(content: bytes, account: Account) -> Editor:
    if account.kind == "csv":
        return DelimitedEditor(content, account.separator or ",")
    if account.kind == "xlsx":
        return copies.XlsxEditor(content)
    if account.kind == "ods":
        return copies.OdsEditor(content)
    raise InputError("a copy of an .xls file cannot be written: save it as .xlsx")


class _TaskSheet:
    def __init__(self, table: Table, editor: Editor) -> None:
        map_columns(table)
        self._sheet = table.sheet
        self._editor = editor
        self._columns = table.columns
        self._heading = table.columns.headings[-1].number
        self._layout = Layout(table)
        self._own = {str(column.key): column for column in table.columns.of(*LAW_KEYS)}
        self._indices = {key: column.index for key, column in self._own.items()}
        self._width = max(editor.width(table.sheet.name), len(table.columns))
        self._decimal_mark = "," if "," in table.habits(self._layout.valued).decimal_marks else "."

    def candidates(self, fits: Handover) -> Iterator[tuple[Row, Candidate]]:
        columns = self._columns
        asset = ""
        naming = columns.of("id", "name", "description")
        assets = [column for column in columns if ORDERS.knows(column, "asset")]
        assets = assets or columns.of("asset")
        parts = [column for column in columns if ORDERS.knows(column, "component")]
        alike = {
            by: c for by in fits.evidence.by for c in columns if words_of(c.heading) == words_of(by)
        }
        for row, section in self._layout.task_rows():
            own = [name_in(cell) for c in (*naming, *parts) if (cell := row.at(c.index)) != ""]
            places = [name_in(cell) for c in assets if (cell := row.at(c.index)) != ""]
            asset = places[0] if places else asset  # Reports name it only in its first row.
            place = asset or section
            has_id = any(row.at(column.index) != "" for column in columns.of("id"))
            told = [own[0], place, *own[1:2]] if has_id else [_joined(place, *own[:1]), *own[1:2]]
            cells = {by: name_in(row.at(column.index)) for by, column in alike.items()}
            names = (*own, *places, place)
            task = Candidate(told[0], _joined(*told[1:]), names, cells, place, self._obstacle(row))
            yield row, task

    def write(self, row: Row, law: Law, unit: str) -> None:
        cells = law_cells(law, unit, self._decimal_mark)
        cells["weibull_shape"] = self._figure(law.weibull_shape)
        column = self._own.get("weibull_scale")
        if column and (size := unit_hours(column.unit)) and not column.unit_columns:
            cells["weibull_scale"] = self._figure(law.weibull_scale_hours / size)
        for key, value in cells.items():
            if key not in self._indices:
                self._indices[key] = self._width
                self._width += 1
                self._editor.put(self._sheet.name, (self._heading, self._indices[key]), key)
            self._editor.put(self._sheet.name, (row.number, self._indices[key]), value)

    def _figure(self, value: float) -> str | float:
        return figure_text(value, self._decimal_mark) if not self._sheet.name else rounded(value)

    def _obstacle(self, row: Row) -> str:
        positions = ((row.number, column.index) for column in self._own.values())
        if any(self._editor.has_formula(self._sheet.name, position) for position in positions):
            return "a formula gives its law"
        clashing = self._columns.of(*CLASHING_KEYS)
        is_once = any(says_once(row.at(column.index)) for column in self._columns.of("period"))
        return obstacle_in([str(c.key) for c in clashing if is_ticked(row.at(c.index))], is_once)


def _joined(*names: str) -> str:
    return ": ".join(dict.fromkeys(filter(None, names)))
