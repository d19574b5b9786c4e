"""Places a metered task's first due date by its meter's readings."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from grouping.files.tables.cells import is_blank, is_date, is_day_number
from grouping.files.tables.columns import CHOSEN, Column
from grouping.files.tables.table import Table
from grouping.files.task_lists.form import READING_KEYS
from grouping.files.task_lists.rows import first_due
from grouping.files.task_lists.rows.periods import Paced
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.values import Cells
from grouping.model.errors import InputError
from grouping.model.meters import Trigger
from grouping.model.times import Unstated
from grouping.values.fields import Given, attempt, quote
from grouping.values.meters import Limit, meter_named, parse_amount, ratio
from grouping.values.timeline import Timeline
from grouping.values.units import is_number, parse_number

_IN_PLACE_OF_DATES = {"last_done": "last_reading", "next_due": "next_reading"}
Reading = tuple[str, Limit]
"""One of `READING_KEYS` and its value, whose meter is "" where none is named."""


class _Meter(NamedTuple):
    """What a row says of one meter. At the time `since`, so much was `left` until it is due."""

    since: object = None
    left: float = 0.0
    reading: float | None = None
    due_reading: float | None = None


def _trigger(timeline: Timeline, paced: Paced, meter: _Meter, since: object) -> Trigger:
    """A limit without a reading counts from `since`, if that is given."""
    period, amount = (
        paced.hours(paced.limit.amount),
        paced.limit.amount if paced.limit.meter else None,
    )
    if not meter.since:
        due = first_due.after(since, period)(timeline) if since else None
        return Trigger(period, due, False, amount, meter.due_reading)
    due, is_undated = (
        first_due.after(meter.since, paced.hours(meter.left))(timeline),
        meter.since == first_due.NOW,
    )
    read = None if is_undated else timeline.hours(meter.since)
    return Trigger(period, due, is_undated, amount, meter.due_reading, meter.reading, read)


class Readings:
    def __init__(self, table: Table, cells: Cells) -> None:
        self._table, self._cells = table, cells
        self._columns, self._dated = (
            table.columns.of(*READING_KEYS),
            table.columns.of(*_IN_PLACE_OF_DATES),
        )

    def fill(self, task: Task, paced: list[Paced]) -> None:
        """Of the limits, the first to fall due counts, and so does a due date that is stated."""
        read_on = task.pop("reading_date", None)
        metered = [one for one in paced if one.limit.meter]
        if not metered:
            return
        found: list[Reading] | InputError
        found = attempt(list, chain(self._in_columns(task), self._in_place_of_dates(task)))
        if read_on and isinstance(read_on.value, InputError):
            found = read_on.value
        if isinstance(found, InputError):
            task["first_due"] = Given(found, "")
            return
        meters = {
            one: self._meter(task, one, _on_meter(found, one.limit, len(metered) == 1), read_on)
            for one in metered
        }
        keys = [key for key in ("first_due", "next_due") if key in task]
        if any(task.value(key) is None for key in keys):
            return
        stated, done = [task.value(key) for key in keys], task.value("last_done")
        is_read = any(meter.since for meter in meters.values())

        def triggers(timeline: Timeline) -> tuple[Trigger, ...]:
            since = None if keys or not (done or is_read) else done or first_due.NOW
            limits = (_trigger(timeline, one, meters.get(one, _Meter()), since) for one in paced)
            return (*limits, *(Trigger(math.inf, timeline.hours(due)) for due in stated))

        def first(timeline: Timeline) -> float:
            return Unstated(min(t.due_hours for t in triggers(timeline) if t.due_hours is not None))

        task.triggers = triggers
        if is_read:
            for key in keys:
                del task[key]
            task["first_due"] = Given(first, "the meter's readings")
        elif found and not (keys or "last_done" in task):
            remark = "the readings give no due date without the current and the last or next"
            self._table.remark(remark, task.source)

    def _meter(
        self, task: Task, paced: Paced, known: dict[str, float], read_on: Given | None
    ) -> _Meter:
        amount, last, now = paced.limit.amount, known.get("last_reading"), known.get("reading")
        target = known.get("next_reading", None if last is None else last + amount)
        at = read_on.value if read_on else first_due.NOW
        if None not in (last, now) and known["reading"] < known["last_reading"]:
            remark = "the current reading is below the last, so the readings are not used"
            self._table.remark(remark, task.source)
            return _Meter()
        if now is not None and target is not None:
            left = target - now
        elif "remaining" in known or "used" in known:
            left = known["remaining"] if "remaining" in known else amount - known["used"]
        elif last is not None and target is not None:
            left, now = target - last, last
            if not read_on and left >= amount:  # Otherwise the "last reading" is the current one.
                at = task.value("last_done")
        else:
            return _Meter(due_reading=target)
        if left > 1.5 * amount and known.keys() != {"remaining"}:
            remark = "the readings put it more than a period ahead, so they are not used"
            self._table.remark(remark, task.source)
            return _Meter()
        if not at:
            return _Meter(due_reading=target)
        return _Meter(at, left, now, target if now is None else now + left)

    def _in_columns(self, task: Task) -> Iterator[Reading]:
        for column in self._columns:
            if not is_blank(cell := task.source.at(column.index)):
                unit = column.unit_in(task.source)
                if (amount := self._amount(cell, unit)) is None:
                    raise InputError(f"needs a reading in {column.label}, not {quote(cell)}")
                yield str(column.key), amount

    def _in_place_of_dates(self, task: Task) -> Iterator[Reading]:
        """One column "Last done" may have dates for some tasks and hours for others."""
        for column in self._dated:
            cell = task.source.at(column.index)
            is_dated = is_date(cell) or ("date" in column.heading.lower() and is_day_number(cell))
            if _is_settled(column) or is_dated or column.key not in task:
                continue
            if (amount := self._amount(cell, column.unit)) and not (
                column.unit and not amount.meter
            ):
                del task[str(column.key)]
                yield _IN_PLACE_OF_DATES[str(column.key)], amount

    def _amount(self, cell: object, unit: str) -> Limit | None:
        number = self._cells.habits.settled_numbers(cell, is_large=True)
        if is_number(number):
            return Limit(parse_number(number), meter_named(unit) or "")
        return parse_amount(str(number))


def _is_settled(column: Column) -> bool:
    is_ours = column.heading in (column.key, f"{column.key}_hours")
    return column.rank == CHOSEN or is_ours or "ago" in column.heading.lower()


def _on_meter(found: list[Reading], limit: Limit, is_only_meter: bool) -> dict[str, float]:
    shares = ((k, x, ratio(x.meter, limit.meter) if x.meter else is_only_meter) for k, x in found)
    return {key: reading.amount * share for key, reading, share in shares if share}
