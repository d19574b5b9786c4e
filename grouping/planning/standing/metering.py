"""When a task with a meter falls due, by its latest reading."""

from __future__ import annotations

import math
from collections.abc import Sequence

from grouping.model.activity import Activity
from grouping.model.meters import Trigger
from grouping.model.times import DAY_HOURS
from grouping.planning.standing.facts import Fact

_RESET_SHARE = 1.5
"""A meter that is so many periods' use short of its due reading was reset or replaced."""

Reading = tuple[float, float]
"""When, and what the meter showed."""


def takes_readings(activity: Activity) -> bool:
    """An entry does not say which meter it read, so there must be just one."""
    return sum(trigger.amount is not None for trigger in activity._triggers) == 1


def follows_readings(activity: Activity, facts: Sequence[Fact]) -> bool:
    is_read = takes_readings(activity) and any(fact.reading is not None for fact in facts)
    return is_read or any(trigger.is_undated for trigger in activity._triggers)


def due_by_use(
    activity: Activity, readings: Sequence[Reading], done: float | None, now: float
) -> float | None:
    """After the job at `done`, if any. None where nothing tells."""
    usable = readings if takes_readings(activity) else ()
    dues = (_due(activity, trigger, usable, done, now) for trigger in activity._triggers)
    return min((due for due in dues if due is not None and due < math.inf), default=None)


def _due(
    activity: Activity,
    trigger: Trigger,
    readings: Sequence[Reading],
    done: float | None,
    now: float,
) -> float | None:
    due, due_reading = trigger.due_hours, trigger.due_reading
    if due is not None and trigger.is_undated:
        due += now
    is_listed = done is None or _knows_of(activity, due, done)
    if done is not None and (due is None or not is_listed):
        due = done + trigger.period_hours
    if trigger.amount is None or not readings:
        return due
    if is_listed and trigger.reading is not None:
        read = now if trigger.read_hours is None else trigger.read_hours
        # Meters only rise, so a lower reading without a date is the older one.
        if trigger.read_hours is not None or trigger.reading >= readings[-1][1]:
            readings = sorted([*readings, (read, trigger.reading)])
    hours_per_unit = trigger.period_hours / trigger.amount
    if done is not None and (due_reading is None or not is_listed):
        then = _reading_at(readings, done, hours_per_unit)
        due_reading = None if then is None else then + trigger.amount
    read, value = readings[-1]
    if due_reading is None or (done is not None and read < done):
        return due
    if value < due_reading - _RESET_SHARE * trigger.amount:
        return due
    return read + (due_reading - value) * hours_per_unit


def _knows_of(activity: Activity, due: float | None, done: float) -> bool:
    """Whether the list's figures count from this job, and not from an earlier one."""
    if activity.last_done_hours is not None:
        return done < activity.last_done_hours + DAY_HOURS
    return due is not None and due > done + activity.period_hours / 2


def _reading_at(readings: Sequence[Reading], time: float, hours_per_unit: float) -> float | None:
    """Between those on either side. Without an earlier one it cannot be known."""
    before = [reading for reading in readings if reading[0] <= time]
    if not before:
        return None
    (since, low), after = before[-1], readings[len(before) :]
    if after and after[0][1] >= low:
        return low + (after[0][1] - low) * (time - since) / (after[0][0] - since)
    return low + (time - since) / hours_per_unit
