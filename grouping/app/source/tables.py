"""A draft's file as tables of text, with its corrections, for a person to read and correct."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from grouping.app.source.drafts import Draft
from grouping.files.instances.activity_rows import FIRST_ROW, activity_rows
from grouping.files.instances.reading import document_kind, read_document
from grouping.files.options import Account, ReadOptions
from grouping.files.sheets.corrections import corrected
from grouping.files.sheets.reading import read_sheets
from grouping.files.sheets.sheet import Flaw, Hazards, Row, Sheet, column_letter
from grouping.files.tables.columns import Columns
from grouping.files.tables.finding import find_headings
from grouping.files.task_lists.form import FORM
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.kind import Kind
from grouping.values.dates import format_date
from grouping.values.fields import name_in

_MOST_ROWS = 2 * limits.ACTIVITIES


class SourceColumn(NamedTuple):
    heading: str
    use: str | None
    """The key that it is read as, or "" for none. None where that is not known, or plain to see."""


class SourceTable(NamedTuple):
    columns: Sequence[SourceColumn]
    rows: Mapping[int, Sequence[str]]
    """By number. Those that are left out are here too, and the last is empty, to add to."""
    has_headings: bool


def sheet_names(draft: Draft) -> list[str]:
    """First those that hold the tasks. Empty if the file cannot be opened."""
    used = {column.sheet for column in draft.outcome.account.columns}
    used |= {getattr(cause, "sheet", "") for cause in draft.outcome.causes}
    sheets = sorted(_sheets(draft)[0], key=lambda sheet: (sheet.name not in used, sheet.hidden))
    return [sheet.name for sheet in sheets]


def source_table(draft: Draft, name: str, as_it_came: bool = False) -> SourceTable:
    sheets, keys = _sheets(draft)
    typed = [c for c in draft.corrections if c.column is not None and not as_it_came]
    sheet = corrected(next(sheet for sheet in sheets if sheet.name == name), typed)
    columns, first = [SourceColumn(key, None) for key in keys], FIRST_ROW
    if not keys:
        columns, first = _headings(draft, sheet)
    rows = {
        row.number: list(map(_text, row.cells))
        for row in sheet.source(Hazards())
        if row.number >= first
    }
    rows[max(rows, default=first - 1) + 1] = []
    width = max(map(len, rows.values()))
    unheaded = [SourceColumn(column_letter(i), None) for i in range(len(columns), width)]
    return SourceTable([*columns, *unheaded], rows, bool(columns) and not keys)


def _headings(draft: Draft, sheet: Sheet) -> tuple[list[SourceColumn], int]:
    """The columns, and the number of the row below their headings."""
    account = draft.outcome.account
    uses = {column.letter: column for column in account.columns if column.sheet == sheet.name}
    is_other = account.columns and not uses
    if is_other or not (found := find_headings(sheet, FORM, draft.options)):
        return [], 1
    columns = []
    for column in Columns(found, ()):
        use = uses.get(letter := column_letter(column.index))
        columns.append(SourceColumn(column.heading or letter, (use.key or "") if use else None))
    return columns, found[-1].number + 1


def _sheets(draft: Draft) -> tuple[list[Sheet], list[str]]:
    return _parsed(draft.name, draft.content, draft.options.encoding)


@functools.lru_cache(maxsize=2)
def _parsed(name: str, content: bytes, encoding: str | None) -> tuple[list[Sheet], list[str]]:
    """The sheets, and for TOML or JSON the keys of its only one."""
    file, options = Draft(name, content).file, ReadOptions(encoding=encoding)
    try:
        if document_kind(file, content) is None:
            return list(map(_read_once, read_sheets(content, options, Account()))), []
        keys, rows = activity_rows(read_document(file, options, Kind.CONTINUOUS, Account(), []))
    except InputError:
        return [], []
    return [Sheet("", lambda _: iter(rows))], keys


def _read_once(sheet: Sheet) -> Sheet:
    @functools.cache
    def rows() -> list[Row]:
        found: list[Row] = []
        with contextlib.suppress(InputError):  # The reading of the draft tells of it.
            found += itertools.islice(sheet.source(Hazards()), _MOST_ROWS)
        return [row for row in found if row.filled]

    def copies(_: Hazards) -> Iterator[Row]:
        return (Row(row.number, list(row.cells)) for row in rows())

    return Sheet(sheet.name, copies, sheet.hidden)


def _text(cell: object) -> str:
    if isinstance(cell, Flaw):
        return cell.text or "(no value)"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return format_date(cell) if isinstance(cell, datetime) else name_in(cell)
