"""The tasks' own values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping.model import limits
from grouping.model.names import name_some
from grouping.model.times import DAY_HOURS
from grouping.rules.base import ranges
from grouping.rules.base.rule import CALENDAR, Rule
from grouping.values.fields import quote

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData

_ONE_OFF_RANGES = {
    "duration_hours": ranges.LENGTH,
    "tolerance": ranges.FRACTION,
    "early_tolerance": ranges.FRACTION,
    "late_tolerance": ranges.FRACTION,
    "first_due_hours": ranges.TIME,
    "until_hours": ranges.TIME,
    "last_done_hours": ranges.TIME,
    "renewed_hours": ranges.TIME,
    "counted_from_hours": ranges.TIME,
    "not_before_hours": ranges.TIME,
    "executions": ranges.COUNT,
    "completed": ranges.COUNT,
    "people": ranges.HEADS,
    "weibull_scale_hours": ranges.SCALE,
    "weibull_shape": ranges.POSITIVE,
    "corrective_cost": ranges.MONEY,
    "preventive_cost": ranges.MONEY,
}
_RANGES = {"period_hours": ranges.LENGTH, **_ONE_OFF_RANGES}


class Tasks(Rule):
    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        if not instance.activities:
            yield "'activities' is empty: there is nothing to plan"
        for name, uses in Counter(task.id for task in instance.activities).items():
            if uses > 1:
                yield f"task {name!r}: duplicate id, used {uses} times"
        for task in instance.activities:
            yield from (f"task {task.id!r}: {fault}" for fault in activity_faults(task))


class TasksInDays(Rule):
    kinds = CALENDAR

    def faults(self, instance: InstanceData) -> Iterator[str]:
        years = limits.CALENDAR_REACH_YEARS
        for task in instance.activities:
            times = {
                "period": None if task.is_once else task.period_hours,
                "duration": 10 * task.duration_hours,
                "first_due": task.first_due_hours,
                "last_done": task.last_done_hours,
                "renewed": task.renewed_hours,
                "counted_from": task.counted_from_hours,
                "not_before": task.not_before_hours,
            }
            for key, hours in times.items():
                if hours and abs(hours) > years * 366 * DAY_HOURS:
                    yield f"task {task.id!r}: {key} reaches over {years} years, too far for shifts"

    def cautions(self, instance: InstanceData) -> Iterator[str]:
        if short := [quote(t.id) for t in instance.activities if t.period_hours < DAY_HOURS]:
            yield f"a period under one day counts as one day, for {name_some(short)}"


def activity_faults(activity: Activity) -> Iterator[str]:
    """What is wrong with one activity's own values."""
    if not isinstance(activity.id, str) or not activity.id.strip():
        yield f"id must be some text, not {activity.id!r}"
    allowed = _ONE_OFF_RANGES if activity.is_once else _RANGES
    yield from list(ranges.faults_of(activity, allowed)) or activity.failure_model_faults()
