"""Loads a record: a sheet of entries, a work-order export, or a work list with ticks."""

from __future__ import annotations

from datetime import datetime

from grouping.clock import without_collection
from grouping.files.lifetimes.table import find_table, rows_named
from grouping.files.lifetimes.unsure import confirmed
from grouping.files.options import RECORD_PREFIX, Account, ReadOptions
from grouping.files.plans.earlier import earlier_plan
from grouping.files.plans.reading import PlanFile
from grouping.files.records.columns import columns_of, guesses_in
from grouping.files.records.names import TaskNames
from grouping.files.records.rows import Rows
from grouping.files.sheets.fixed_headings import headings_in
from grouping.files.sheets.hazards import Use, vet
from grouping.files.sheets.reading import read_sheets
from grouping.files.text import Source, blaming, issue_warnings, read_bytes
from grouping.problem import limits
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.record import Entry, Record

NO_HEADINGS = "no row has the headings of a record: task and date"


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
        self.path, self.account = path, Account()
        # The other options are about the list's file.
        self._options = ReadOptions(
            accept=options.accept,
            date_order=options.date_order,
            decimal=options.decimal,
            encoding=options.encoding,
            meanings=options.meanings,
        )
        with blaming(path):
            self._content = read_bytes(path)
            self.sheets = read_sheets(self._content, self._options, self.account)
            self.is_work_list = any(
                headings_in(s, ("activity",), ("as_issued",)) for s in self.sheets
            )
            if self.is_work_list:
                return
            self.table = table = find_table(self.sheets, self._options, NO_HEADINGS)
            limits.enforce(len(table.rows), limits.ENTRIES, "entries")
            prefixed = (key for key in options.columns if key.startswith(RECORD_PREFIX))
            chosen = {key.removeprefix(RECORD_PREFIX): options.columns[key] for key in prefixed}
            self.columns = columns_of(table, chosen)
            found = {key: [column] for key, column in self.columns.by_key.items()}
            confirmed(table, found, list(guesses_in(table, self.columns, chosen)), list)
            read = (column for key, column in self.columns.by_key.items() if key != "note")
            used = {column.index for column in (*read, *self.columns.dates)}
            vet(Use(table.sheet, table.heading, table.rows, used, table.left_out), self.account)
            self.rows = Rows(table, self.columns, self.account, origin)

    @without_collection()
    def readings(self) -> list[Entry]:
        if self.is_work_list or "reading" not in self.columns.by_key:
            return []
        index = self.columns.by_key["reading"].index
        with blaming(self.path):
            return self.rows.entries(
                TaskNames(None), [r for r in self.table.rows if r.at(index) != ""]
            )

    @without_collection()
    def record_for(self, instance: Instance | None) -> Record:
        with blaming(self.path):
            if not self.is_work_list:
                entries = self.rows.entries(TaskNames(instance), self.table.rows)
                if rows := self.rows.unfinished:
                    self.account.warnings.append(
                        f"{rows_named(rows)}: no finished work, so no entry"
                    )
                return Record(entries)
            if instance is None:
                raise InputError("a work list can only be read together with its instance")
            return Record(
                earlier_plan(PlanFile(self._content, self._options), instance, Record())[1].entries
            )
