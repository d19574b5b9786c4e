"""Checks on an instance's values. Messages use the keys of the instance file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from numbers import Integral, Real
from typing import Any, NamedTuple

from grouping.problem import limits
from grouping.problem.activity import Activity
from grouping.problem.calendar.validation import calendar_faults, keys_that_need_shifts
from grouping.problem.errors import InputError
from grouping.problem.instance_fields import InstanceFields
from grouping.problem.line import Line
from risk.errors import BadValue

SHORTEST_HOURS = 0.01


class _Range(NamedTuple):
    holds: Callable[[Any], bool]
    wanted: str
    show: Callable[[Any], str] = "{:g}".format


def _is_whole(value: object) -> bool:
    return type(value) is int or isinstance(value, Integral)


_hours = "{:g} h".format
_LONGEST = f"the limit of {limits.HOURS:,} h"
_TIME = _Range(lambda x: abs(x) <= limits.HOURS, f"a time within {_LONGEST}", _hours)
_LENGTH = _Range(
    lambda x: SHORTEST_HOURS <= x <= limits.HOURS,
    f"a positive time, from {SHORTEST_HOURS} h up to {_LONGEST}",
    _hours,
)
_WAIT = _Range(lambda x: 0 <= x <= limits.HOURS, f"a time from 0 up to {_LONGEST}", _hours)
_SCALE = _Range(lambda x: x > 0, "a positive time", _hours)
_FRACTION = _Range(lambda x: 0 <= x < 1, "at least 0% and below 100%", lambda x: f"{x * 100:g}%")
_POSITIVE = _Range(lambda x: x > 0, "a positive number")
_MONEY = _Range(lambda x: 0 <= x <= 1e15, "a number from 0 to 1e15")
_COUNT = _Range(lambda x: _is_whole(x) and x >= 0, "a whole number, 0 or more")
_HEADS = _Range(lambda x: _is_whole(x) and 1 <= x <= 1e6, "a whole number, 1 or more")

_ACTIVITY_RANGES = {
    "period_hours": _LENGTH,
    "duration_hours": _LENGTH,
    "tolerance": _FRACTION,
    "early_tolerance": _FRACTION,
    "late_tolerance": _FRACTION,
    "first_due_hours": _TIME,
    "until_hours": _TIME,
    "last_done_hours": _TIME,
    "renewed_hours": _TIME,
    "counted_from_hours": _TIME,
    "executions": _COUNT,
    "completed": _COUNT,
    "people": _HEADS,
    "weibull_scale_hours": _SCALE,
    "weibull_shape": _POSITIVE,
    "corrective_cost": _MONEY,
    "preventive_cost": _MONEY,
}
_STOP_RANGES = {
    "downtime_cost_per_hour": _MONEY,
    "overhead_before_hours": _WAIT,
    "overhead_after_hours": _WAIT,
}
_INSTANCE_RANGES = _STOP_RANGES | {
    "horizon_hours": _LENGTH,
    "tolerance": _FRACTION,
    "useful_life_cost_per_hour": _MONEY,
    "catch_up_days": _Range(lambda x: _is_whole(x) and 1 <= x <= 3660, "1 to 3,660 whole days"),
}
_LINE_RANGES = _STOP_RANGES | {"weight": _Range(lambda x: 0 <= x <= 1e6, "a number from 0 to 1e6")}
_CHOICES = {"executions": ("horizon", "pessimistic"), "lone_risk": ("corrective", "preventive")}


def validate(instance: InstanceFields) -> None:
    """Raise one `InputError` that lists every bad value."""
    limits.enforce(len(instance.activities), limits.ACTIVITIES, "tasks")
    faults = [*_setting_faults(instance), *_site_faults(instance)]
    for activity in instance.activities:
        faults += [f"task {activity.id!r}: {fault}" for fault in activity_faults(activity)]
    faults = faults or list(
        (calendar_faults if instance.shifts else keys_that_need_shifts)(instance)
    )
    if faults:
        raise InputError(*faults)


def activity_faults(activity: Activity) -> Iterator[str]:
    """What is wrong with one activity's own values."""
    if not isinstance(activity.id, str) or not activity.id.strip():
        yield f"id must be some text, not {activity.id!r}"
    yield from list(_range_faults(activity, _ACTIVITY_RANGES)) or activity.failure_model_faults()


def _range_faults(holder: object, ranges: dict[str, _Range]) -> Iterator[str]:
    for name, allowed in ranges.items():
        value = getattr(holder, name)
        # Nearly all values are plain and in range, and a long list has many.
        is_plain = value is not None and type(value) in (int, float) and abs(value) < 1e300
        if value is not None and not (is_plain and allowed.holds(value)):
            key = name.removesuffix("_hours").removesuffix("_per_hour").removesuffix("_days")
            yield from _fault(key, value, allowed)


def _fault(key: str, value: Any, allowed: _Range) -> Iterator[str]:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number:
        yield BadValue(key, allowed.wanted, repr(value))
    elif not -1e300 < value < 1e300:  # NaN fails this too.
        yield BadValue(key, allowed.wanted, str(value))
    elif not allowed.holds(value):
        yield BadValue(key, allowed.wanted, allowed.show(value))


def _setting_faults(instance: InstanceFields) -> Iterator[str]:
    yield from _range_faults(instance, _INSTANCE_RANGES)
    for key, choices in _CHOICES.items():
        if (value := getattr(instance, key)) not in choices:
            yield f"{key} must be {' or '.join(map(repr, choices))}, not {value!r}"
    if not instance.activities:
        yield "'activities' is empty: there is nothing to plan"
    for name, uses in Counter(activity.id for activity in instance.activities).items():
        if uses > 1:
            yield f"task {name!r}: duplicate id, used {uses} times"


def _site_faults(instance: InstanceFields) -> Iterator[str]:
    ids = {activity.id for activity in instance.activities}
    for craft, people in instance.crews.items():
        yield from _fault(f"crews: {craft!r}", people, _HEADS)
    for pair in instance.incompatible:
        if len(pair) != 2 or pair[0] == pair[1]:
            yield f"incompatible: {list(pair)} must name two different tasks"
        for name in pair:
            if name not in ids:
                yield f"incompatible: there is no task {name!r}"
    yield from _span_faults(instance)
    for name, line in instance.lines.items():
        if not isinstance(line, Line):
            yield f"lines: {name!r} must be a Line, not {line!r}"
            continue
        faults = (*_range_faults(line, _LINE_RANGES), *_span_faults(line))
        yield from (f"lines: {name!r}: {fault}" for fault in faults)
    for (name, number), uses in Counter((p.activity, p.number) for p in instance.pins).items():
        if name not in ids:
            yield f"pins: there is no task {name!r}"
        if uses > 1:
            yield f"pins: job {number} of {name!r} is pinned {uses} times"
    for pin in instance.pins:
        ranges = {"number": _HEADS, "start_hours": _WAIT, "due_hours": _TIME}
        for fault in _range_faults(pin, ranges):
            yield f"pins: {pin.activity!r}: {fault}"


def _span_faults(holder: InstanceFields | Line) -> Iterator[str]:
    for key in ("blackouts", "shutdowns"):
        for number, span in enumerate(getattr(holder, key), start=1):
            ranges = {"start_hours": _TIME, "end_hours": _TIME, "every_hours": _LENGTH}
            faults = list(_range_faults(span, ranges))
            if not faults and span.end_hours <= span.start_hours:
                faults = [
                    f"end ({span.end_hours:g} h) must be after start ({span.start_hours:g} h)"
                ]
            yield from (f"{key} entry {number}: {fault}" for fault in faults)
