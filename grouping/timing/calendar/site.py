"""A calendar instance with each task's first due date and due rule."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.times import Unstated, whole_days
from grouping.timing.calendar.due_dates import NEVER_DAYS, DueRule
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
        if activity.is_once:
            return self._one_off_days[activity.id]
        stated, own, last = (
            activity.first_due_hours,
            activity.last_done_hours,
            self.last_done(activity),
        )
        if last is None:
            if not activity.on:
                return None if stated is None else whole_days(stated)
            rule = self.rule(activity, whole_days(stated or 0.0))
            has_choice_of_month = stated is None and rule.has_month_days and rule.months > 1
            return None if has_choice_of_month else rule.first_day
        done = whole_days(last)
        if stated is not None:
            rule = self.rule(activity, whole_days(stated))
            if last == own and (activity.completed or isinstance(stated, Unstated)):
                return rule.first_day
        else:
            since = done if own is None or not self.has_fixed_dates(activity) else whole_days(own)
            first = self.day_after(activity, since)
            if since == done:
                return first
            rule = self.rule(activity, first)
        if done < rule.reach_of(rule.first_day):
            return rule.first_day
        if not rule.is_fixed:
            return rule.periods_after(done, 1)
        later = rule.days_from(max(done, rule.first_day))
        return next(day for day in later if done < rule.reach_of(day))

    def day_after(self, activity: Activity, done: int) -> int:
        """From when it next falls due, with nothing but a job to go by."""
        rule = self.rule(activity, done)
        if not rule.has_month_days:
            return done + 1 if activity.on else rule.periods_after(done, 1)
        near = (day for months in (-1, 0, 1) for day in rule.month_days(done, months))
        met = min(near, key=lambda day: abs(day - done))
        return next(self.rule(activity, met).days_from(met + 1))

    @cached_property
    def _one_off_days(self) -> dict[str, int]:
        """Without a date, the horizon's last day, unless what it waits for comes later."""
        days: dict[str, int] = {}
        tasks = (task for task in self.instance.activities if task.is_once)
        for task in sorted(tasks, key=lambda task: self.depths.get(task.id, 0)):
            if task.completed or task.last_done_hours is not None or task.not_due_hours:
                days[task.id] = NEVER_DAYS
            elif task.first_due_hours is not None:
                days[task.id] = whole_days(task.first_due_hours)
            else:
                waits = [days[n] for n in task.after if days.get(n, NEVER_DAYS) < NEVER_DAYS]
                opens = whole_days(task.not_before_hours or 0.0)
                days[task.id] = max(self.horizon_days - 1, opens, *waits)
        return days

    def is_closed(self, activity: Activity) -> bool:
        """Whether it is a one-off job that has been done, begun or skipped."""
        return activity.is_once and self.first_day(activity) == NEVER_DAYS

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
        rule = self.rule(activity, 0)
        if rule.has_month_days:
            return rule.month_days(rule.first_day, rule.months - 1)[0] + 1
        return rule.periods_after(0, 1)

    def rule(self, activity: Activity, first_day: int) -> DueRule:
        if (activity.id, first_day) not in self._rules:
            self._rules[activity.id, first_day] = DueRule(self, activity, first_day)
        return self._rules[activity.id, first_day]


def site_of(instance: InstanceData) -> Site:
    """For an instance that has shifts."""
    return instance._time.site
