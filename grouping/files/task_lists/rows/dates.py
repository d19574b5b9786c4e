"""Tasks that are given by their dates: a row for each, the months named, or a series' start."""

from __future__ import annotations

import copy
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from grouping.files.tables.cells import is_date
from grouping.files.tables.columns import Column
from grouping.files.tables.table import Table
from grouping.files.task_lists.hints import may_tell_apart
from grouping.files.task_lists.rows import first_due
from grouping.files.task_lists.rows.task import Task
from grouping.model.errors import Choice
from grouping.rules.weekdays import parse_on
from grouping.values.dates import MONTHS, parse_date
from grouping.values.fields import Given, attempt, quote
from grouping.values.units import DAY, MONTH, YEAR

_DATE_KEYS = ("next_due", "starts", "last_done")
_DUE_KEYS = ("first_due", "next_due", "last_done")


class Repetitions:
    """Rows that differ only in their date are one task."""

    def __init__(self, table: Table) -> None:
        self._table, columns = table, table.columns
        self._dated, self._is_asked = columns.of(*_DATE_KEYS), False
        varying = (None, "counter", "active", "id", "first_due", *_DATE_KEYS)
        self._fixed = [
            c for c in columns if c.key not in varying or (not c.key and may_tell_apart(c))
        ]
        self._unused = [c for c in columns.of(None) if not c.mostly(is_date)]
        self._has_names = bool(columns.of("name", "description", "asset"))

    def merged(self, tasks: list[Task]) -> list[Task]:
        if not self._may_repeat(tasks):
            return tasks
        alike: dict[object, list[Task]] = defaultdict(list)
        for task in (task for task in tasks if not task.is_once):
            name = None if self._has_names else task.value("id")
            alike[name, task.group, _cells(task, self._fixed)].append(task)
        gone: set[int] = set()
        for group in (group for group in alike.values() if len(group) > 1):
            by_id = defaultdict(list)
            for task in group:
                by_id[task.value("id")].append(task)
            for same in by_id.values() if len(by_id) < len(group) else [group]:
                if len(same) > 1 and self._merge(same, has_one_id=len(by_id) < len(group)):
                    gone.update(task.row for task in same[1:])
        return [task for task in tasks if task.row not in gone]

    def _may_repeat(self, tasks: list[Task]) -> bool:
        """A quick test, which most long lists fail."""
        if any(column.key != "last_done" for column in self._dated):
            return True
        return bool(self._dated) and len({task.value("id") for task in tasks}) < len(tasks)

    def _merge(self, same: list[Task], has_one_id: bool) -> bool:
        first = same[0]
        key = next((key for key in _DATE_KEYS if _dates(same, key)), None)
        if key is None or (key == "last_done" and not has_one_id):
            return False
        dates = _dates(same, key)
        period = first.period_hours if "period" in first else _spacing(dates)
        is_spaced = period is not None and _are_spaced(dates, period)
        is_alike = len({_cells(task, self._unused) for task in same}) == 1
        if not has_one_id and not (is_spaced and self._is_one_task(same)):
            return False
        if not (is_spaced or is_alike):
            return False
        if "period" not in first and period:
            first.set_period(period, "the dates of its rows")
            self._table.remark("the period is the time between the dates of its rows", first.source)
        elif first.period_hours and not is_spaced and key != "last_done":
            self._table.remark(
                "its rows' dates are not a period apart; the next is used", first.source
            )
        if done := [d for task in same if isinstance(d := task.value("last_done"), date)]:
            first["last_done"] = Given(last := max(done, key=parse_date), last)
        if key != "last_done":
            del first[key]
            first["first_due"] = Given(first_due.upcoming(dates), dates[0])
        for task in same[1:]:
            self._table.remark(
                "one task with an earlier row, from which only the date differs", task.source
            )
        return True

    def _is_one_task(self, same: list[Task]) -> bool:
        """Rows with ids of their own, a period apart, may be the work orders of one task."""
        if self._table.options.repeats is None and not self._is_asked:
            self._is_asked = True
            choices = (
                Choice("they are the jobs of one task", {"repeats": "same"}),
                Choice("each is a task of its own", {"repeats": "separate"}),
            )
            rows = tuple(task.row for task in same)
            sentence = (
                f"{same[0].place} and row {rows[1]} differ only in their id and their date, "
                "which is one period later"
            )
            self._table.faults.append(
                self._table.doubt(sentence, "repeated-jobs", choices, rows=rows)
            )
        return self._table.options.repeats == "same"


def _cells(task: Task, columns: Sequence[Column]) -> tuple[object, ...]:
    return tuple([task.source.at(column.index) for column in columns])


def _dates(tasks: list[Task], key: str) -> list[date]:
    """In order. Empty unless each task has a date of its own."""
    dates = {parse_date(d): d for task in tasks if isinstance(d := task.value(key), date)}
    return [dates[moment] for moment in sorted(dates)] if len(dates) == len(tasks) else []


def _gaps(dates: list[date]) -> list[float]:
    moments = map(parse_date, dates)
    return [(later - one) / timedelta(hours=1) for one, later in itertools.pairwise(moments)]


def _are_spaced(dates: list[date], period: float) -> bool:
    """Allowing for dates that were moved off a weekend."""
    slack = min(period / 2, max(period / 10, 3 * DAY)) if period > DAY else 2 * DAY
    return all(abs(gap - period) <= slack for gap in _gaps(dates))


def _spacing(dates: list[date]) -> float | None:
    gaps = _gaps(dates)
    if len(set(gaps)) == 1 and gaps[0] % (7 * DAY) == 0 and dates[0].day != dates[1].day:
        return gaps[0]
    months = round(sum(gaps) / len(gaps) / MONTH)
    if months and all(abs(gap - months * MONTH) <= 4 * DAY for gap in gaps):
        return months * MONTH
    return gaps[0] if len(set(gaps)) == 1 else None


def by_months(task: Task, table: Table) -> Iterator[Task]:
    """Months that are unevenly spread give a yearly task each."""
    if not (months := task.pop("months", None)):
        yield task
        return
    written = ", ".join(MONTHS[month - 1] for month in months)
    gaps = {(later - one) % 12 or 12 for one, later in itertools.pairwise([*months, months[0]])}
    if "period" not in task and len(gaps) > 1:
        table.remark("its months are unevenly spread, so each is a yearly task", task.source)
        for month in months:
            part = copy.copy(task)
            part["months"] = [month]
            if task.value("id"):
                part["id"] = f"{task['id']} ({MONTHS[month - 1]})"
            yield from by_months(part, table)
        return
    if "period" not in task:
        task.set_period(min(gaps) * MONTH, written)
    period = task.period_hours or MONTH
    is_dated = any(key in task for key in _DUE_KEYS)
    if (
        MONTH * 0.9 <= period <= YEAR
        and any(abs(gap * MONTH - period) > MONTH / 2 for gap in gaps)
        and len(months) > 1
    ):
        table.remark("the months named are not a period apart; the period counts", task.source)
    if period < MONTH * 0.9 and len(months) < 12:
        table.remark("it is planned all year, though only some months are named", task.source)
    elif period >= MONTH * 0.9 and not is_dated:
        task["first_due"] = Given(first_due.in_months(months, written, _month_days(task)), written)
    yield task


def _month_days(task: Task) -> list[str]:
    days = attempt(parse_on, task.value("on") or ())
    return [day for day in days if isinstance(day, str)] if isinstance(days, tuple) else []


def from_start(task: Task, table: Table) -> None:
    """A date on which a series starts counts only for a task with no other date."""
    start = task.pop("starts", None)
    if start and task.is_once:
        task.setdefault("not_before", start)
    if start is None or task.is_once or any(key in task for key in _DUE_KEYS):
        return
    if not isinstance(start.value, date | str) or (task.period_hours or 0) <= 0:
        task["first_due"] = start
        return
    (column, *_) = table.columns.of("starts")
    # The "start of cycle" is when the clock began, so the first job is one period later.
    skipped = int(column.says("cycle"))
    due = first_due.in_series(start.value, task.period_hours or 0, skipped, _month_days(task))
    task["first_due"] = Given(due, start.written, start.column)
    remark = f"due dates count from {quote(column.name)}, and none before the plan's start is owed"
    table.remark(remark, task.source)
