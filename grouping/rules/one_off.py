"""Jobs that are done once, between `not_before` and their due date."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping.model.names import name_some
from grouping.model.times import DAY_HOURS, whole_days
from grouping.model.violation import describe_day
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, CONTINUOUS, NEEDS_SHIFTS, Rule, TaskKey
from grouping.timing import calendar

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time

_MOST_DAYS_PUT_OFF = 84


class OneOffsNeedShifts(Rule):
    kinds = CONTINUOUS

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        if task := next((task for task in instance.activities if task.is_once), None):
            yield f"task {task.id!r}: " + NEEDS_SHIFTS.format("period 'once'")


class OneOffs(Rule):
    kinds = CALENDAR
    code, bluntness = "window", 2

    def faults(self, instance: InstanceData) -> Iterator[str]:
        for task in (task for task in instance.activities if task.is_once):
            for key in (key for key in ("season", "on") if getattr(task, key)):
                yield f"task {task.id!r}: a one-off job has no {key}; give it a due date"

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        """No remedy may let statutory work be later."""
        site, names = calendar.site_of(instance), {*bottleneck.suspects, *bottleneck.stuck_later}
        tasks = (t for t in instance.activities if t.id in names and t.is_once and not t.statutory)
        last = site.horizon_days - 1
        dues = {task.id: due for task in tasks if (due := site.first_day(task) or 0) < last}

        def later(days: int) -> Remedy:
            def put_off(task: Activity) -> Activity:
                due = min(max(dues[task.id], 0) + days, last)
                return dataclasses.replace(task, first_due_hours=due * DAY_HOURS)

            text = (
                f"put off the due date of {name_some(list(dues))} by {days} day{'s' * (days > 1)}"
            )
            tasks = [put_off(task) if task.id in dues else task for task in instance.activities]
            return Remedy(self.code, text, {"activities": tasks}, tuple(dues))

        if dues:
            yield Remedies(1, _MOST_DAYS_PUT_OFF, later)


class NotBefore(TaskKey):
    key, is_time = "not_before", True

    def task_faults(self, task: Activity) -> Iterator[str]:
        if not task.is_once:
            yield "not_before is for a job whose period is 'once'; give this one a first_due"

    def timing_faults(self, time: Time) -> Iterator[str]:
        for task in self.users(time.instance):
            opens, due = whole_days(task.not_before_hours or 0.0), task.first_due_hours
            if due is not None and opens > whole_days(due):
                days = (describe_day(time.instance, day) for day in (opens, whole_days(due)))
                fault = "not_before, {}, is after its due date, {}".format(*days)
                yield f"task {task.id!r}: {fault}"

    def remark(self, task: Activity, instance: InstanceData) -> str:
        return f"not before {instance.date_at(task.not_before_hours or 0.0):%Y-%m-%d}"
