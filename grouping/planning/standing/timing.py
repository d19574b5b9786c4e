"""One task's due rule in hours from the list's start, alike in both kinds of time."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import due_after
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, whole_days
from grouping.timing.calendar.due_dates import Due, DueRule
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.working_days import MARKS_PER_HOUR
from grouping.timing.continuous.windows import day_of

_UNDATED_START = datetime(2001, 1, 1)
"""A Monday, so that weeks begin at hour 0."""
_HOUR = timedelta(hours=1)
_SHORTEST_MONTH = 28
_WEEK_DAYS = 7


def hours_at(instance: Instance, when: date) -> float:
    """An instance without a start date gets a stand-in, which no user sees."""
    moment = when if isinstance(when, datetime) else datetime.combine(when, time())
    return (moment - (instance.start or _UNDATED_START)) / _HOUR


def moment_at(instance: Instance, hours: float) -> datetime:
    return instance.date_at(hours) or _UNDATED_START + hours * _HOUR


class Timing:
    """Without shifts, every task falls due one period after its last job."""

    is_fixed = False
    owed_by_pins: Sequence[float] = ()
    """The fixed dates before its first, for which the list holds a job."""

    def __init__(self, instance: Instance, activity: Activity) -> None:
        self.instance, self.activity = instance, activity

    def assumed_due(self) -> float | None:
        """Where neither the list nor the record gives a date. None leaves it to the plan."""
        return self.instance.first_due_hours(self.activity)

    def tells_the_time(self, last_done: float) -> bool:
        """Whether the list's `last_done` stands for a time of day, and not just for a date."""
        return moment_at(self.instance, last_done).time() != time()

    def counts_from(self, ended: float, is_timed: bool) -> float:
        """The time that the due rule takes for work that ended then."""
        return ended

    def rounded(self, due: float) -> float:
        return due

    def after(self, done: float) -> float:
        return due_after(self.activity, done)

    def on_its_day(self, due: float) -> float:
        """The date for which a stated one stands."""
        return due

    def first_named_date(self, now: float) -> float | None:
        """Where its dates begin if `on` leaves no choice of them, and nothing else tells."""
        return None

    def is_same_date(self, one: float, other: float) -> bool:
        """A due date may be given without its time of day."""
        is_near = abs(one - other) < self.activity.period_hours / 2
        return is_near and day_of(self.instance, one) == day_of(self.instance, other)

    def is_wanted(self, due: float) -> bool:
        return True

    def reach(self, due: float) -> float:
        """From when a job meets this date."""
        return due - self.instance._reach_hours(self.activity)

    def last_day(self, due: float) -> int:
        """Of its window."""
        return day_of(self.instance, self._latest(due))

    def has_closed(self, due: float, now: float) -> bool:
        return self._latest(due) < now

    def is_on_time(self, due: float, ended: float, is_timed: bool) -> bool:
        """A job may start at its latest, and a time of day is that at which its stop ended."""
        instance = self.instance
        work = instance._longest_duration if is_timed else self.activity.duration_hours
        latest_end = self._latest(due) + work + instance.overhead_after_hours
        return day_of(instance, ended) <= day_of(instance, latest_end)

    def series(self, first: float, anchor: float, through: float) -> list[float]:
        """The fixed dates that each ask for a job, from `first` to the one after `through`."""
        return []

    def renewal_to_state(self, renewed: float | None, last_done: float | None) -> float | None:
        """What a later instance must say of it. None where that follows from the rest."""
        return renewed

    def anchor_to_state(self, anchor: float | None, due: float | None) -> float | None:
        """The same, for the day from which fixed dates are counted."""
        return None

    def _latest(self, due: float) -> float:
        return due + self.instance.allowance_hours(self.activity)[1]


class SiteTiming(Timing):
    """Every time is the 00:00 of a day."""

    def __init__(self, instance: Instance, activity: Activity) -> None:
        super().__init__(instance, activity)
        self.site = site_of(instance)
        own_day = whole_days(activity.first_due_hours or 0.0) if activity.is_once else 0
        self.rule = DueRule(self.site, activity, own_day)
        self.is_fixed = self.rule.is_fixed
        pins = self.site.pins.get(activity.id, {}).values()
        self.owed_by_pins = sorted(p.owed_for * DAY_HOURS for p in pins if p.owed_for is not None)

    def assumed_due(self) -> float | None:
        return None

    def tells_the_time(self, last_done: float) -> bool:
        return False

    def counts_from(self, ended: float, is_timed: bool) -> float:
        day = self.site.days.day_at(ended - 2 * EQUAL_HOURS) if is_timed else whole_days(ended)
        return day * DAY_HOURS

    def rounded(self, due: float) -> float:
        day = whole_days(due)
        return DAY_HOURS * (day if self.is_fixed else self.rule.in_season(day))

    def after(self, done: float) -> float:
        day = whole_days(done)
        if self.rule.has_month_days:
            return self.site.day_after(self.activity, day) * DAY_HOURS
        following = day + 1 if self.activity.on else self.rule.periods_after(day, 1)
        return self.rounded(following * DAY_HOURS)

    def on_its_day(self, due: float) -> float:
        day = whole_days(due)
        if not self.rule.has_month_days:
            return due
        return min(self.rule.month_days(day), key=lambda own: abs(own - day)) * DAY_HOURS

    def first_named_date(self, now: float) -> float | None:
        rule, today = self.rule, whole_days(now)
        if not rule.has_month_days:
            return now if self.activity.on else None
        ahead = (day for months in (0, 1) for day in rule.month_days(today, months) if day >= today)
        return next(ahead) * DAY_HOURS if rule.months == 1 else None

    def is_wanted(self, due: float) -> bool:
        return whole_days(due) <= self.rule.last_day

    def reach(self, due: float) -> float:
        return self.rule.reach_of(whole_days(due)) * DAY_HOURS

    def last_day(self, due: float) -> int:
        window = self._window(due)
        return window.last if window.closed is None else window.closed

    def has_closed(self, due: float, now: float) -> bool:
        return self.rule.has_closed(self._window(due), whole_days(now))

    def is_on_time(self, due: float, ended: float, is_timed: bool) -> bool:
        """Windows are for a job's first day, and a long one ends on a later."""
        days, duration = self.site.days, self.activity.duration_hours
        last = max(self.last_day(due), whole_days(due) + self.rule.late)
        if ended < last * DAY_HOURS:
            return True
        if days.may_pause(duration):
            last = job_at(self.site, self.activity, days.closes(last) - 1 / MARKS_PER_HOUR).last_day
        return (days.day_at(ended - duration) if is_timed else whole_days(ended)) <= last

    def series(self, first: float, anchor: float, through: float) -> list[float]:
        rule = DueRule(self.site, self.activity, whole_days(first))
        rule.anchor = whole_days(anchor)
        # Whether a date on a day off counts depends on the next working day.
        far = self.site.days.on_or_after(whole_days(max(first, through)) + 1) + _WEEK_DAYS
        days, later = itertools.tee(rule.days_from(whole_days(first)))
        near = list(itertools.takewhile(lambda day: day <= far, days))
        near += itertools.islice(later, len(near), len(near) + 1)
        return [due.day * DAY_HOURS for due in rule.distinct(near, rule.window_of)]

    def renewal_to_state(self, renewed: float | None, last_done: float | None) -> float | None:
        return None if renewed == last_done else renewed

    def anchor_to_state(self, anchor: float | None, due: float | None) -> float | None:
        """From the 28th, or by a period that is not whole days, dates would otherwise drift."""
        if anchor is None or anchor == due or self.rule.has_month_days:
            return None
        day_of_month = self.site.days.date_of(round(anchor / DAY_HOURS)).day
        drifts = day_of_month > _SHORTEST_MONTH if self.rule.months else self.rule.period_days % 1
        return anchor if drifts else None

    def _window(self, due: float) -> Due:
        return self.rule.window_of(whole_days(due))
