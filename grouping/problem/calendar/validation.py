"""Checks on the keys of a calendar instance. Messages use the keys of the instance file."""

from __future__ import annotations

import difflib
import graphlib
from collections.abc import Collection, Iterator
from datetime import date, datetime, time

from grouping.problem import limits
from grouping.problem.activity import Activity, lines_of
from grouping.problem.calendar.public_holidays import public_holidays
from grouping.problem.calendar.shifts import week_of
from grouping.problem.calendar.working_days import (
    DAY_HOURS,
)
from grouping.problem.errors import InputError
from grouping.problem.instance_fields import InstanceFields
from grouping.problem.later_fields import calendar_fields_in_use

DUE_FROM = ("schedule", "completion")


def keys_that_need_shifts(instance: InstanceFields) -> Iterator[str]:
    """For an instance without shifts."""

    def keys(holder: object) -> str:
        names = calendar_fields_in_use(holder)
        return ", ".join(name.removesuffix("_hours").removesuffix("_days") for name in names)

    advice = "only a site with shifts has that; give shifts, such as 'Mon-Fri 06:00-16:00'"
    if found := keys(instance) or ("crews as one number" if "" in instance.crews else ""):
        yield f"{found}: {advice}"
    if any(keys(pin) for pin in instance.pins):
        yield f"pins: due: {advice}"
    if first := next((activity for activity in instance.activities if keys(activity)), None):
        yield f"task {first.id!r}: {keys(first)}: {advice}"


def calendar_faults(instance: InstanceFields) -> Iterator[str]:
    """For an instance with shifts, whose numbers are in range."""
    faults = [*_calendar_faults(instance), *_line_faults(instance), *_cover_faults(instance)]
    for activity in instance.activities:
        faults += [f"task {activity.id!r}: {f}" for f in _activity_faults(activity)]
    yield from faults


def _calendar_faults(instance: InstanceFields) -> Iterator[str]:
    try:
        week_of(instance.shifts)
    except InputError as error:
        yield from error.causes
    if instance.start is None:
        yield "shifts need a start date: give start"
    elif instance.start.time() != time():
        yield "start must be a date without a time of day, since the shifts say when work begins"
    if instance.horizon_hours > limits.CALENDAR_YEARS * 366 * DAY_HOURS:
        yield f"horizon is over the limit of {limits.CALENDAR_YEARS} years for a site with shifts"
    for holiday in instance.holidays:
        try:
            if isinstance(holiday, str):
                public_holidays(holiday, instance.start.year if instance.start else 2000)
            elif isinstance(holiday, datetime) or not isinstance(holiday, date):
                yield f"holidays: {holiday!r} is neither a date nor a country code"
        except InputError as error:
            yield from error.causes
    if instance.due_from not in DUE_FROM:
        yield f"due_from must be 'schedule' or 'completion', not {instance.due_from!r}"
    if instance.common_start:
        yield "common_start cannot go with shifts: crews work through a stop's jobs in turn"
    if instance.executions != "horizon" or any(
        a.executions is not None for a in instance.activities
    ):
        yield "'executions' cannot be fixed with shifts: every date before the horizon is planned"


def _line_faults(instance: InstanceFields) -> Iterator[str]:
    used = {name for activity in instance.activities for name in lines_of(activity)}
    for name in instance.lines:
        if name not in used:
            yield f"lines: unknown line {name!r}, which no task names{_meant(name, used)}"
    for pair in instance.never_down_together:
        if len(pair) != 2 or pair[0] == pair[1]:
            yield f"never_down_together: {list(pair)} must name two different lines"
            continue
        for name in pair:
            if name not in used:
                yield f"never_down_together: unknown line {name!r}{_meant(name, used)}"
        for activity in instance.activities:
            if not activity.running and set(pair) <= set(activity.line):
                yield (
                    f"task {activity.id!r} stops both {pair[0]!r} and {pair[1]!r}, "
                    "which are never_down_together"
                )


def _cover_faults(instance: InstanceFields) -> Iterator[str]:
    ids = dict.fromkeys(activity.id for activity in instance.activities)
    covers = {activity.id: activity.covers for activity in instance.activities if activity.covers}
    for name, covered in covers.items():
        for other in covered:
            if other not in ids:
                advice = _meant(other, ids)
                yield f"task {name!r}: covers {other!r}, which is no task{advice}"
    try:
        graphlib.TopologicalSorter(covers).prepare()
    except graphlib.CycleError as error:
        yield f"covers form a cycle: {' covers '.join(map(repr, reversed(error.args[1])))}"


def _activity_faults(activity: Activity) -> Iterator[str]:
    if not all(isinstance(name, str) and name.strip() for name in activity.line):
        yield f"line must be a name or a list of names, not {list(activity.line)}"
    if activity.due_from not in (None, *DUE_FROM):
        yield f"due_from must be 'schedule' or 'completion', not {activity.due_from!r}"
    season = activity.season
    if season is not None and (len(season) != 2 or not set(season) <= set(range(1, 13))):
        yield f"season must be its first and last month, from 1 to 12, not {season!r}"
    if not set(activity.on) <= set(range(7)):
        yield f"on must be weekdays, from 0 for Monday to 6, not {list(activity.on)}"
    if activity.on and activity.period_hours % (7 * DAY_HOURS):
        yield "on names weekdays, so the period must be whole weeks, such as '1 week'"
    if activity.on and activity.due_from == "completion":
        yield "on fixes the weekdays, so due_from cannot be 'completion'"
    times = {
        "period": activity.period_hours,
        "duration": 10 * activity.duration_hours,
        "first_due": activity.first_due_hours,
        "last_done": activity.last_done_hours,
        "renewed": activity.renewed_hours,
        "counted_from": activity.counted_from_hours,
    }
    for key, hours in times.items():
        if abs(hours or 0.0) > limits.CALENDAR_REACH_YEARS * 366 * DAY_HOURS:
            yield f"{key} reaches over {limits.CALENDAR_REACH_YEARS} years, too far for shifts"


def _meant(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(str(name), known, n=1)
    return f"; did you mean {close[0]!r}?" if close else ""
