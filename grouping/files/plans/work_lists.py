"""Reads back a work list that a planner may have edited and a spreadsheet may have reformatted.

Only the starts are read. The `as_issued` stamp tells an edit from mere rounding, so that untouched
rows keep their exact times.
"""

from __future__ import annotations

import bisect
import dataclasses
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime

from grouping.files.options import PLAN_PREFIX, Account, ReadOptions, options_for
from grouping.files.plans.basis import basis_in_stamps
from grouping.files.plans.form import FORM, SUSPICIONS, tables_in
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.sheet import Sheet
from grouping.files.tables.mapping import confirmed, note_guesses
from grouping.files.tables.table import Table
from grouping.files.tables.task_ids import activity_finder
from grouping.files.values.dates import DateOrder, looks_like_date, parse_date
from grouping.files.values.fields import Entry, Fields, quote
from grouping.files.values.notation import Habits
from grouping.files.values.timeline import Timeline
from grouping.files.values.units import DAY, MINUTE, is_number, parse_hours, parse_time
from grouping.planning.under_way import finish_of
from grouping.problem import limits
from grouping.problem.basis import Basis
from grouping.problem.calendar.site import site_of
from grouping.problem.calendar.working_days import MARKS_PER_HOUR
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.plan import Execution, JobStart, Plan
from grouping.problem.times import EQUAL_HOURS
from grouping.problem.trace import trace
from grouping.problem.violation import describe_time

_READ_KEYS = ("activity", "start", "start_hours", "end", "end_hours", "as_issued", "uid")
_STAMP = re.compile(r"hour\s(\S+)(?:\sfrom\s(\S+))?(?:\s(\S+=\S+))?", re.IGNORECASE)
_UID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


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
class Line:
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
class Clock:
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


class WorkList:
    """The work list among a file's sheets."""

    def __init__(self, sheets: list[Sheet], options: ReadOptions, account: Account) -> None:
        self.sheets, self.account, options = sheets, account, options_for(options, PLAN_PREFIX)
        named = [sheet for sheet in sheets if sheet.name.lower() == "work list"]
        shown = [sheet for sheet in sheets if not sheet.hidden]
        tried = (
            list(tables_in(own, options, account, "activity", "start"))
            for own in (named, shown, sheets)
        )
        if not (found := next(filter(None, tried), None)):
            raise InputError(FORM.lacks_headings, *flaws_in(named or shown))
        if len(found) > 1:
            raise InputError("several sheets hold work lists: name the right one 'Work list'")
        self.table = table = found[0]
        table.vet(table.columns.of(*_READ_KEYS))
        note_guesses(table, SUSPICIONS)
        self.records = confirmed(table, lambda: list(table.entries()))
        limits.enforce(len(self.records), limits.EXECUTIONS, "jobs")
        stamps = (_STAMP.fullmatch(str(record.get("as_issued"))) for record in self.records)
        self.start = next((parse_date(stamp[2]) for stamp in stamps if stamp and stamp[2]), None)
        texts = ("activity", "description", "line", "craft", "as_issued", "uid")
        self.habits = table.habits(c for c in table.columns if c.key not in (None, *texts))

    def further(self, name: str, *needed: str) -> Iterator[Table]:
        """The table in another of its sheets, if that is there."""
        sheets = (sheet for sheet in self.sheets if sheet.name.lower() == name)
        return tables_in(sheets, ReadOptions(), self.account, *needed)

    def basis(self, edited: Collection[int] = ()) -> Basis:
        """`edited` has the numbers of the rows that were moved."""
        found = ((_STAMP.fullmatch(str(r.get("as_issued"))), r.row) for r in self.records)
        stamps = ((stamp[3], row not in edited) for stamp, row in found if stamp and stamp[3])
        try:
            return basis_in_stamps(stamps, self.start)
        except InputError as error:
            raise InputError(f"a cell under as_issued was changed: {error}") from None

    def lines(self, instance: Instance) -> tuple[list[Line], Clock]:
        clock = self._clock(instance)
        find = activity_finder(instance)
        faults: list[str] = []
        read = (_line(r, find, clock, instance, faults) for r in self.records)
        lines = [line for line in read if line]
        if faults:
            raise InputError(*faults)
        return _snapped(instance, lines), clock

    def _clock(self, instance: Instance) -> Clock:
        """Where no date shows the order of day and month, the stamps do."""
        start = instance.start or self.start
        clock = Clock(self.habits, start)
        if self.habits.date_order or not start:
            return clock
        orders: tuple[DateOrder, ...] = ("day-first", "month-first")
        clocks = [Clock(dataclasses.replace(self.habits, date_order=o), start) for o in orders]
        hits = [sum(_is_as_issued(record, each) for record in self.records) for each in clocks]
        return clock if hits[0] == hits[1] else clocks[hits.index(max(hits))]


def plan_of(
    instance: Instance, lines: Iterable[Line], first_due: tuple[tuple[str, date], ...] = ()
) -> Plan:
    executions = [Execution(line.activity, line.start_hours) for line in lines]
    plan = Plan.from_executions(instance, executions, touch_hours=EQUAL_HOURS)
    return dataclasses.replace(plan, first_due=first_due)


def written_uids(lines: Iterable[Line]) -> dict[JobStart, str]:
    """Of two rows with one id, the one that was not edited comes first."""
    uids = {
        (line.activity, line.start_hours): parse_uid(line.record.get("uid"))
        for line in sorted(lines, key=lambda line: line.issued_hours != line.start_hours)
    }
    return {job: uid for job, uid in uids.items() if uid}


def issued_dues(lines: Iterable[Line], clock: Clock) -> dict[JobStart, float]:
    """A row shows the date that it was issued for. A copy of a row is for none."""
    jobs = {}
    for line in sorted(lines, key=lambda line: not line.is_edited):
        if line.issued_hours is not None:
            for shown in clock.both(Fields(line.record, "", []), "due")[:1]:
                jobs[line.activity, line.issued_hours] = (
                    (line.activity, line.start_hours),
                    shown.hours,
                )
    return dict(jobs.values())


def parse_uid(value: object) -> str | None:
    """Anything but a UUID is another tool's note."""
    return value if isinstance(value, str) and _UID.fullmatch(value) else None


def as_issued(lines: Iterable[Line]) -> list[Line]:
    """The rows as they were before any edit."""
    return [
        dataclasses.replace(line, start_hours=line.issued_hours)
        for line in lines
        if line.issued_hours is not None
    ]


def _issued_hours(cell: object) -> float:
    stamp = _STAMP.fullmatch(str(cell))
    if not stamp:
        raise InputError(f"{quote(cell)} was changed: empty the cell, and edit start instead")
    return parse_hours(stamp[1])


def _is_as_issued(record: Entry, clock: Clock) -> bool:
    try:
        cell = record.get("start")
        return looks_like_date(cell) and clock.shown(cell).matches(
            _issued_hours(record["as_issued"])
        )
    except (InputError, KeyError):
        return False


def _line(
    record: Entry,
    find: Callable[[object], str],
    clock: Clock,
    instance: Instance,
    faults: list[str],
) -> Line | None:
    before = len(faults)
    fields = Fields(record, record.place, faults)
    fields.allow(record, ("activity",) if "start_hours" in record else ("activity", "start"))
    activity, issued = fields.get("activity", find), fields.get("as_issued", _issued_hours)
    starts, ends = clock.both(fields, "start"), clock.both(fields, "end")
    if activity is None or len(faults) > before:
        return None
    starts = [_as_day(instance, start) for start in starts]
    edits = [start for start in starts if issued is None or not start.matches(issued)]
    start = edits[0] if edits else Shown(issued or 0.0, 0.0)
    if not all(edit.matches(start.hours) for edit in edits[1:]):
        fields.fault(
            f"start {quote(record['start'])} and start_hours {quote(record['start_hours'])} "
            "disagree: make them agree, or empty one"
        )
    start = _on_a_mark(instance, start) if instance.shifts else start
    task = instance.by_id[activity]
    finish = finish_of(instance, task, start.hours)
    for end in ends:
        follows = Shown(
            end.hours, end.blur if end.blur == DAY else end.blur + min(start.blur, MINUTE)
        )
        if not follows.matches(finish) and not (
            issued is not None and end.matches(finish_of(instance, task, issued))
        ):
            fields.fault(
                f"end {describe_time(instance, end.hours)} is not start + {task.duration_hours:g} h"
                f"{' of working time' if instance.shifts else ''}, "
                f"the duration of {quote(activity)}: edit start, or the duration in the instance"
            )
    return Line(record, activity, start.hours, issued, start.blur)


def _as_day(instance: Instance, start: Shown) -> Shown:
    """A date typed into a cell that shows times becomes its midnight, when nobody is at work."""
    is_midnight = instance.shifts and start.hours % DAY == 0
    if is_midnight and site_of(instance).days.working_day_at(start.hours) is None:
        return Shown(start.hours, DAY)
    return start


def _on_a_mark(instance: Instance, start: Shown) -> Shown:
    """A day alone is its opening, and a rounded time is the five-minute mark that it shows."""
    if start.blur == DAY:
        stretch = site_of(instance).days.stretch(round(start.hours / DAY))
        marks = math.ceil((stretch[0] if stretch else start.hours) * MARKS_PER_HOUR - 1e-6)
        return Shown(marks / MARKS_PER_HOUR, 0.0)
    mark = round(start.hours * MARKS_PER_HOUR) / MARKS_PER_HOUR
    return Shown(mark, start.blur) if abs(mark - start.hours) < start.blur - 1e-6 else start


def _snapped(instance: Instance, lines: list[Line]) -> list[Line]:
    """A start copied from a rounded cell, such as another row's end, gets its exact time."""
    if instance.shifts or not any(line.blur for line in lines):
        return lines
    visits = trace(instance, plan_of(instance, as_issued(lines)))
    marks = sorted(
        {t for v in visits for t in (v.start, v.finish, v.due, v.window.earliest, v.window.latest)}
    )
    snapped = []
    for line in lines:
        at = bisect.bisect(marks, line.start_hours)
        near = marks[max(0, at - 1) : at + 1] or [line.start_hours]
        nearest = min(near, key=lambda mark: abs(mark - line.start_hours))
        is_copy = line.blur < DAY and abs(nearest - line.start_hours) < line.blur - 1e-6
        snapped.append(dataclasses.replace(line, start_hours=nearest) if is_copy else line)
    return snapped
