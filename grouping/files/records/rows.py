"""Reads the rows of a record or a work-order export as entries."""

import functools
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import cast

from grouping.files.lifetimes.forms import ORDERS
from grouping.files.lifetimes.orders import kind_said, status_reader
from grouping.files.notation import NO_DATE
from grouping.files.records.columns import naming_columns
from grouping.files.records.names import TaskNames
from grouping.files.sheets.sheet import Row
from grouping.files.tables.cells import is_blank
from grouping.files.tables.table import Table
from grouping.files.tables.work_words import Kind, Status, event_in, status_in
from grouping.model.errors import InputError
from grouping.model.record import Entry, Event
from grouping.values import units
from grouping.values.fields import attempt, name_in

_EVENTS = {Kind.FAILURE: "failed", Kind.PREVENTIVE: "done", Kind.OTHER: "done"}
_EVENT_CHOICES = {"done": "the task was done", "failed": "the part failed", "cancelled": "neither"}
_NO_ENTRY = "none"


class Rows:
    """`origin` is the time from which a cell such as "120 h" counts, where that is allowed."""

    def __init__(self, table: Table, origin: datetime | None) -> None:
        self._table, self._origin, columns = table, origin, table.columns
        self.unfinished: list[int] = []
        """The rows of orders that were cancelled or are still open."""
        self._habits = table.habits(columns.of("date", "due", "hours", "reading"))
        self._status = status_reader(table)
        self._event = table.meanings(
            "event", self._event_in, "unknown-kind", _EVENT_CHOICES, self._is_done
        )
        table.require_no_faults()
        self._ended, self._due = table.reader("date", self._date), table.reader("due", self._date)
        self._hours = table.reader("hours", self._taken)
        self._reading = table.reader(
            "reading", functools.partial(self._habits.reading, is_large=False)
        )
        self._index = {
            str(column.key): column.index for column in reversed(columns.of(*columns.by_key))
        }
        self._naming = columns.of("task") or naming_columns(table)
        self._others = [column for column in columns.of(None) if column.heading]

    def entries(self, names: TaskNames) -> list[Entry]:
        """Raises every fault that is found, so that nothing is planned without an entry."""
        name_of = functools.cache(functools.partial(self._name, names))
        self.unfinished.clear()
        return list(filter(None, self._table.read_rows(functools.partial(self._entry, name_of))))

    def _is_done(self, row: Row) -> bool:
        return self._status(row) == Status.DONE

    def _name(self, names: TaskNames, *cells: object) -> str:
        """Where no task has it, the row's own name is kept."""
        pairs = zip(self._naming, cells, strict=True)
        assets = [cell for column, cell in pairs if ORDERS.knows(column, "asset")]
        found = names.by_id(cells[0]) if "task" in self._index else names.by_names(cells, assets)
        return found or " ".join(name_in(cell) for cell in cells if cell != "")

    def _entry(self, name_of: Callable[..., str], row: Row) -> Entry | None:
        event = self._event(row) if self._is_done(row) else _NO_ENTRY
        if event == _NO_ENTRY or ("task" not in self._index and self._awaits_its_date(row)):
            self.unfinished.append(row.number)
            return None
        name, ended = name_of(*[row.at(column.index) for column in self._naming]), self._ended(row)
        if not name or ended is None:
            raise InputError(f"{'date' if name else 'task'} is missing")
        note = row.at(self._index.get("note"))
        others = [(c.name, cell) for c in self._others if (cell := row.at(c.index)) != ""]
        return Entry(
            name,
            ended,
            cast(Event, event),
            due=self._due(row),
            hours=self._hours(row),
            reading=self._reading(row),
            note=note and name_in(note),
            _columns=tuple(others),
            _place=self._table.sheet.place(row),
        )

    def _awaits_its_date(self, row: Row) -> bool:
        """An order without a status is finished once it has a date for that."""
        ended = row.at(self._index["date"])
        is_undated = is_blank(ended) or bool(NO_DATE.fullmatch(str(ended)))
        return is_undated and is_blank(row.at(self._index.get("status")))

    def _event_in(self, cell: object) -> str | None:
        """An order may be no job and no failure, as an installation is."""
        said, kind = self._table.meant(cell), kind_said(self._table, "event", cell)
        if event := event_in(said):
            return event
        if kind:
            return _EVENTS.get(kind, _NO_ENTRY)
        return _NO_ENTRY if status_in(said) in (Status.CANCELLED, Status.OPEN) else None

    def _date(self, cell: object) -> date | None:
        is_hours = self._table.columns.of("date")[0].parsed.words in ("done hours", "done h")
        hours = attempt(units.parse_hours if is_hours else units.parse_time, cell)
        if self._origin and isinstance(hours, float) and not NO_DATE.fullmatch(str(cell)):
            return self._origin + timedelta(hours=hours)
        found = self._habits.day(cell)
        if isinstance(found, datetime) and found.time() == time():  # As a spreadsheet keeps a day.
            return found.date()
        return found

    def _taken(self, cell: object) -> float:
        return units.parse_time(self._habits.settled_numbers(cell), units.HOUR, m=units.MINUTE)
