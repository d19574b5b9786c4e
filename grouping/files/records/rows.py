"""Reads the rows of a record or a work-order export as entries."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from operator import itemgetter
from typing import Any

from grouping.files.lifetimes.orders import STATUS_CHOICES, unknown_word
from grouping.files.lifetimes.table import Table
from grouping.files.lifetimes.vocabulary import rank_of
from grouping.files.lifetimes.words import (
    Kind,
    Status,
    event_in,
    kind_in,
    meaning_given,
    status_in,
    switch_in,
)
from grouping.files.options import Account
from grouping.files.records.columns import Columns
from grouping.files.records.names import TaskNames
from grouping.files.sheets.sheet import Row
from grouping.files.task_lists.cells import is_blank
from grouping.files.task_lists.rows.layout import TOTAL
from grouping.files.task_lists.rows.values import NO_DATE
from grouping.files.values import units
from grouping.files.values.fields import attempt, name_in
from grouping.files.values.meters import parse_amount
from grouping.files.values.notation import find_habits
from grouping.files.values.words import words_of
from grouping.problem.errors import InputError, prefixed
from grouping.problem.record import Entry, Event

_KEYS = ("status", "event", "note", "due", "hours", "reading")
_EVENTS: dict[Kind, Event] = {Kind.FAILURE: "failed", Kind.PREVENTIVE: "done", Kind.OTHER: "done"}
_EVENT_CHOICES = {"done": "the task was done", "failed": "the part failed", "cancelled": "neither"}


class Rows:
    """`origin` is the time from which a cell such as "120 h" counts, where that is allowed."""

    def __init__(
        self, table: Table, columns: Columns, account: Account, origin: datetime | None = None
    ) -> None:
        self._table, self._columns, self._origin = table, columns, origin
        self._index = {key: column.index for key, column in columns.by_key.items()}
        places = [*(self._index.get(key, -1) for key in _KEYS), *(c.index for c in columns.dates)]
        self._keyed = itemgetter(*places)
        self._blanks = [""] * (len(table.columns) + 1)
        """Added to a row, so that a short one has every column, and place -1 is empty."""
        valued = set(places[_KEYS.index("due") :]) - {-1}
        cells = (row.at(index) for index in valued for row in table.rows)
        self._habits = find_habits(cells, table.options, account)
        self.unfinished: list[int] = []
        """The rows of orders that were cancelled or are still open."""
        self._unknown: dict[tuple[str, str], list[int]] = defaultdict(list)
        # Most cells repeat down their column.
        readers: dict[str, Callable[[Any], Any]] = {
            "date": self._date,
            "due": self._date,
            "hours": self._hours,
            "reading": self._reading,
            "event": self._event,
            "status": self._status,
        }
        self._read = {
            key: functools.cache(functools.partial(attempt, read)) for key, read in readers.items()
        }

    def entries(self, names: TaskNames, rows: Sequence[Row]) -> list[Entry]:
        """Raises every fault that is found, so that nothing is planned without an entry."""
        faults, entries = {}, []
        name_of = functools.cache(functools.partial(self._name, names))
        naming = [self._index.get("task"), *(column.index for column in self._columns.names)]
        self.unfinished.clear()
        for row in rows:
            try:
                if entry := self._entry(row, name_of(tuple(map(row.at, naming)))):
                    entries.append(entry)
            except InputError as error:
                faults[row.number] = [
                    prefixed(f"{self._table.sheet.place(row)}: ", error.causes[0])
                ]
        if doubts := list(self._doubts()):
            raise InputError(*doubts)
        self._table.refuse(faults, may_leave_out=False)
        return entries

    def _name(self, names: TaskNames, cells: tuple[object, ...]) -> str:
        """Where no task has it, the row's own name is kept."""
        own, *others = cells
        if "task" in self._index:
            return names.by_id(own) or ("" if own == "" else name_in(own))
        pairs = zip(self._columns.names, others, strict=True)
        assets = [cell for column, cell in pairs if rank_of(column.heading, "asset") is not None]
        return names.by_names(others, assets) or " ".join(name_in(c) for c in others if c != "")

    def _entry(self, row: Row, name: str) -> Entry | None:
        if not self._table.sheet.name and any(row.cells[len(self._table.columns) :]):
            raise InputError("there are more cells than headings")
        cells = [*row.cells, *self._blanks]
        status, kind, note, due, hours, reading, *dates = self._keyed(cells)
        event = None
        if self._word("status", status, row) == Status.DONE:
            event = self._word("event", kind, row)
        # An order without a status is finished once it has a date for that.
        needs_its_date = "task" not in self._index and is_blank(status)
        if event is None or (needs_its_date and self._value("date", dates[0]) is None):
            self.unfinished.append(row.number)
            return None
        ended = next(filter(None, map(functools.partial(self._value, "date"), dates)), None)
        if ended is None and TOTAL.fullmatch(str(row.filled[0]).lower()):
            self.unfinished.append(row.number)
            return None
        if not name or ended is None:
            raise InputError(f"{'date' if name else 'task'} is missing")
        return Entry(
            name,
            ended,
            event,
            due=self._value("due", due),
            hours=self._value("hours", hours),
            reading=self._value("reading", reading),
            note=note and name_in(note),
            _columns=tuple(
                (c.name, cells[c.index]) for c in self._columns.others if cells[c.index] != ""
            ),
            _place=self._table.sheet.place(row),
        )

    def _value(self, key: str, cell: object) -> Any:
        if cell == "":
            return None
        if isinstance(value := self._read[key](cell), InputError):
            raise InputError(prefixed(f"{key} ", value.causes[0]))
        return value

    def _word(self, key: str, cell: object, row: Row) -> Any:
        if isinstance(value := self._read[key](cell), InputError):
            self._unknown[key, name_in(cell)].append(row.number)
            return None
        return value

    def _doubts(self) -> Iterator[str]:
        for (key, text), rows in self._unknown.items():
            labels = STATUS_CHOICES if key == "status" else _EVENT_CHOICES
            yield unknown_word(self._table, self._columns.by_key[key], key, text, rows, labels)

    def _status(self, cell: object) -> Status:
        if is_blank(cell):
            return Status.DONE
        if (status := status_in(meaning_given(cell, self._table.options))) is None:
            raise InputError("unknown")
        return status

    def _event(self, cell: object) -> Event | None:
        """None for an order that is no job and no failure, such as an installation."""
        said = meaning_given(cell, self._table.options)
        column = self._columns.by_key.get("event")
        if column and rank_of(column.heading, "kind") == 2 and switch_in(said) is not None:
            return "failed" if switch_in(said) else "done"  # A heading such as "Breakdown".
        if event := event_in(said):
            return event
        if kind := Kind(str(said)) if said in list(Kind) else kind_in(said):
            return _EVENTS.get(kind)
        if status_in(said) in (Status.CANCELLED, Status.OPEN):
            return None
        raise InputError("unknown")

    def _date(self, cell: object) -> date | None:
        if is_blank(cell) or NO_DATE.fullmatch(str(cell)):
            return None
        is_hours = words_of(self._columns.dates[0].heading) in ("done hours", "done h")
        found = cell if is_hours else self._habits.date(cell)
        if isinstance(found, datetime) and found.time() == datetime.min.time():
            return found.date()  # As a spreadsheet keeps a date.
        if isinstance(found, date):
            return found
        hours = attempt(units.parse_hours if is_hours else units.parse_time, cell)
        if self._origin and isinstance(hours, float):
            return self._origin + timedelta(hours=hours)
        return units.parse_date(cell)

    def _hours(self, cell: object) -> float | None:
        if is_blank(cell):
            return None
        number = self._habits.settled_numbers(cell)
        return (
            units.parse_number(number)
            if units.is_number(number)
            else units.parse_time(number, m=units.MINUTE)
        )

    def _reading(self, cell: object) -> float | None:
        if is_blank(cell):
            return None
        number = self._habits.settled_numbers(cell)
        amount = parse_amount(str(number))
        return amount.amount if amount else units.parse_number(number)
