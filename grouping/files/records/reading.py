"""Loads a record: a sheet of entries, a work-order export, or a work list with ticks."""

from __future__ import annotations

from datetime import datetime

from grouping.clock import without_collection
from grouping.files.options import RECORD_PREFIX, Account, ReadOptions, options_for
from grouping.files.plans.earlier import earlier_plan
from grouping.files.plans.form import is_issued
from grouping.files.plans.reading import PlanFile
from grouping.files.records.columns import FORM, map_columns, merit
from grouping.files.records.names import TaskNames
from grouping.files.records.rows import Rows
from grouping.files.sheets.reading import read_sheets
from grouping.files.tables.finding import find_tables
from grouping.files.tables.mapping import confirmed
from grouping.files.tables.table import Table, rows_named
from grouping.files.text import Source, blaming, issue_warnings, read_bytes
from grouping.instance import Instance
from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.record import Entry, Record


def load_record(
    path: Source, instance: Instance | None = None, options: ReadOptions | None = None
) -> Record:
    """The record in a spreadsheet. Rows that are left out are issued as Python warnings.

    Args:
        path: A record, a work-order export or a filled-in work list: its path, its bytes, or the
            file opened in binary mode.
        instance: The list, whose tasks the rows are matched with. A work list needs it.
        options: How to read its dates, numbers, text and words. The columns that it names begin
            with "record_", as in {"record_date": "Finish"}.

    Raises:
        InputError: With the row of each entry that cannot be read.
    """
    file = RecordFile(path, options or ReadOptions())
    record = file.record_for(instance)
    issue_warnings(path, file.account.warnings)
    return record


class RecordFile:
    """Its readings are known before it is set against a list, which may need them for its rates."""

    @without_collection()
    def __init__(self, path: Source, options: ReadOptions, origin: datetime | None = None) -> None:
        self.path, self.account, self._options = path, Account(), options
        options = options_for(options, RECORD_PREFIX)
        with blaming(path):
            self._content = read_bytes(path)
            self.sheets = read_sheets(self._content, options, self.account)
            self.is_work_list = any(map(is_issued, self.sheets))
            if self.is_work_list:
                return
            ((sheet, headings),) = find_tables(self.sheets, (), FORM, options, merit)
            limits.enforce(len(sheet.rows) - len(headings), limits.ENTRIES, "entries")
            self.table = table = Table(sheet, headings, sheet.rows, FORM, options, self.account)
            map_columns(table)
            table.leave_out_unwanted()
            table.vet(column for column in table.columns if column.key not in (None, "note"))
            self.rows = confirmed(table, lambda: Rows(table, origin))

    @without_collection()
    def readings(self) -> list[Entry]:
        if self.is_work_list or not any(c.counts for c in self.table.columns.of("reading")):
            return []
        return self.entries()

    def entries(self) -> list[Entry]:
        """Under the names that the file gives them. A work list has none without its instance."""
        if self.is_work_list:
            return []
        with blaming(self.path):
            return self.rows.entries(TaskNames(None))

    @without_collection()
    def record_for(self, instance: Instance | None) -> Record:
        with blaming(self.path):
            if self.is_work_list:
                if instance is None:
                    raise InputError("a work list can only be read together with its instance")
                _, ticks = earlier_plan(PlanFile(self._content, self._options), instance, Record())
                return Record(ticks.entries)
            entries = self.rows.entries(TaskNames(instance))
        if rows := self.rows.unfinished:
            self.account.warnings.append(f"{rows_named(rows)}: no finished work, so no entry")
        return Record(entries)
