"""A calendar instance with each task's first due date and due rule."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.times import Unstated, whole_days
from grouping.timing.calendar.due_dates import DueRule
from grouping.timing.calendar.site_data import SiteData

STATUTORY_DAY = 1000
"""A statutory job's day late, in those of other jobs, where some statutory job must be late."""


class Site(SiteData):
    """What the checker, the engines and the reports all take as given."""

    def __init__(self, instance: InstanceData) -> None:
        super().__init__(instance)
        self._rules: dict[tuple[str, int], DueRule] = {}
        self.last_followed: Any = None

    def first_day(self, activity: Activity) -> int | None:
        """The first due date that the list's jobs have not met; None where the plan chooses it."""
        stated, own, last = (
            activity.first_due_hours,
            activity.last_done_hours,
            self.last_done(activity),
        )
        if last is None:
            if stated is None:
                return 0 if activity.on else None
            return whole_days(stated)
        done = whole_days(last)
        if stated is not None:
            rule = self.rule(activity, whole_days(stated))
            if last == own and (activity.completed or isinstance(stated, Unstated)):
                return rule.first_day
        else:
            since = done if own is None or not self.has_fixed_dates(activity) else whole_days(own)
            first = since + 1 if activity.on else self.rule(activity, since).periods_after(since, 1)
            if since == done:
                return first
            rule = self.rule(activity, first)
        if done < rule.reach_of(rule.first_day):
            return rule.first_day
        if not rule.is_fixed:
            return rule.periods_after(done, 1)
        later = rule.days_from(max(done, rule.first_day))
        return next(day for day in later if done < rule.reach_of(day))

    @cached_property
    def has_overdue_statutory_work(self) -> bool:
        dated = ((a, self.first_day(a)) for a in self.instance.activities if a.statutory)
        return any(day is not None and self.rule(a, day).first_due.overdue for a, day in dated)

    @property
    def has_work_that_may_wait(self) -> bool:
        """Such work is as early as it can be, and within the days for catching up."""
        return bool(self.slipped) or self.has_overdue_statutory_work

    def late_weight(self, activity: Activity) -> int:
        """What one of its days late counts for."""
        others_may_be_late = self.instance.allow_late or self.slipped
        return STATUTORY_DAY if activity.statutory and others_may_be_late else 1

    def first_period_days(self, activity: Activity) -> int:
        """An undated activity's first due date comes before this day."""
        return self.rule(activity, 0).periods_after(0, 1)

    def rule(self, activity: Activity, first_day: int) -> DueRule:
        if (activity.id, first_day) not in self._rules:
            self._rules[activity.id, first_day] = DueRule(self, activity, first_day)
        return self._rules[activity.id, first_day]


def site_of(instance: InstanceData) -> Site:
    """For an instance that has shifts."""
    return instance._time.site
