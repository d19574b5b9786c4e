"""One row of a work list, and the times that its cells show."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from grouping.files.notation import Habits
from grouping.instance import Instance
from grouping.model.plan import Execution, Plan
from grouping.model.times import EQUAL_HOURS
from grouping.values.dates import parse_date
from grouping.values.fields import Entry, Fields
from grouping.values.timeline import Timeline
from grouping.values.units import DAY, MINUTE, is_number, parse_hours, parse_time


@dataclass(frozen=True)
class Shown:
    """A time as a cell shows it, which may be rounded by up to `blur` hours."""

    hours: float
    blur: float

    def matches(self, hours: float) -> bool:
        if self.blur == DAY:
            return self.hours <= hours < self.hours + DAY
        return abs(hours - self.hours) <= self.blur


@dataclass(frozen=True)
class WorkRow:
    """One row of the work list."""

    record: Entry
    activity: str
    start_hours: float
    issued_hours: float | None
    blur: float = 0.0

    @property
    def is_edited(self) -> bool:
        return self.issued_hours not in (None, self.start_hours)


@dataclass(frozen=True)
class TimeCells:
    """Reads the times in one file's cells."""

    habits: Habits
    start: datetime | None

    def shown(self, cell: object) -> Shown:
        """For a column of dates, in which a time such as "120 h" is taken too."""
        moment = self.habits.date(cell)
        if not isinstance(moment, date):
            return Shown(parse_hours(parse_time(cell)), 0.0)
        hours = Timeline(self.start).hours_to(parse_date(moment), cell)
        return Shown(hours, MINUTE + 1e-9 if isinstance(moment, datetime) else DAY)

    def shown_hours(self, cell: object) -> Shown:
        """For a column of hours, which ours show to two decimals."""
        if not is_number(cell):
            return self.shown(cell)
        return Shown(parse_hours(self.habits.settled_numbers(cell)), 0.005 + 1e-9)

    def both(self, fields: Fields, time: str) -> list[Shown]:
        """The time as a date and in hours, as far as the row gives them."""
        found = (fields.get(f"{time}_hours", self.shown_hours), fields.get(time, self.shown))
        return [shown for shown in found if shown]


def plan_of(
    instance: Instance, lines: Iterable[WorkRow], first_due: tuple[tuple[str, date], ...] = ()
) -> Plan:
    executions = [Execution(line.activity, line.start_hours) for line in lines]
    plan = Plan.from_executions(instance, executions, touch_hours=EQUAL_HOURS)
    return dataclasses.replace(plan, first_due=first_due)


def as_issued(lines: Iterable[WorkRow]) -> list[WorkRow]:
    """The rows as they were before any edit."""
    return [
        dataclasses.replace(line, start_hours=line.issued_hours)
        for line in lines
        if line.issued_hours is not None
    ]
