"""A calendar instance with its defaults filled in: working days, lines, covers and due rules."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from grouping.problem import limits, spans
from grouping.problem.activity import UNNAMED, Activity, lines_of
from grouping.problem.calendar.due_dates import Due, DueRule
from grouping.problem.calendar.shifts import week_of
from grouping.problem.calendar.working_days import (
    DAY_HOURS,
    EQUAL_HOURS,
    MARKS_PER_HOUR,
    WorkingDays,
    whole_days,
)
from grouping.problem.line import Line
from grouping.problem.spans import Interval
from grouping.problem.times import Unstated

if TYPE_CHECKING:
    from grouping.problem.calendar.turns import Followed
    from grouping.problem.instance import Instance

STATUTORY_DAY = 1000
"""A statutory job's day late, in those of other jobs, where some statutory job must be late."""


class Pinned(NamedTuple):
    day: int
    start_hours: float | None
    """None leaves the time of day open."""
    owed_for: int | None = None
    """A due date from before the activity's first, which a replan carried over."""


class SiteLine:
    """One line's rules, its own and the site's together."""

    def __init__(self, instance: Instance, name: str) -> None:
        own = instance.lines.get(name) or Line()
        before, after, rate = own.overhead_before_hours, own.overhead_after_hours, None
        if instance.downtime_cost_per_hour is not None:
            rate = instance.downtime_cost_per_hour * own.weight
        self.name, self.weight = name, own.weight
        self.before = instance.overhead_before_hours if before is None else before
        self.after = instance.overhead_after_hours if after is None else after
        self.rate = rate if own.downtime_cost_per_hour is None else own.downtime_cost_per_hour
        self._spans = (instance.blackouts + own.blackouts, instance.shutdowns + own.shutdowns)
        self.has_shutdowns = bool(self._spans[1])
        self._until = -math.inf
        self._blackouts: Sequence[Interval] = ()
        self._shutdowns: Sequence[Interval] = ()

    def blackouts(self, start: float, end: float) -> Sequence[Interval]:
        """Those that reach inside (start, end). They do not apply during a shutdown."""
        self._expand(end)
        return spans.overlapping(self._blackouts, start, end)

    def shutdowns(self, start: float, end: float) -> Sequence[Interval]:
        """The parts of (start, end) in which the line is down anyway."""
        self._expand(end)
        found = spans.overlapping(self._shutdowns, start, end)
        return [(max(first, start), min(last, end)) for first, last in found]

    def downtime(self, start: float, end: float) -> float:
        return end - start - sum(last - first for first, last in self.shutdowns(start, end))

    def _expand(self, until: float) -> None:
        if until > self._until:
            until = 1.5 * max(until, DAY_HOURS)
            blackouts, shutdowns = (spans.expand(kind, until) for kind in self._spans)
            self._blackouts, self._shutdowns = spans.subtract(blackouts, shutdowns), shutdowns
            self._until = until


class Site:
    """What the checker, the engines and the reports all take as given."""

    def __init__(self, instance: Instance) -> None:
        assert instance.start is not None
        self.instance = instance
        self.days = WorkingDays(instance.start.date(), week_of(instance.shifts), instance.holidays)
        self.horizon_days = math.ceil(instance.horizon_hours / DAY_HOURS - 1e-9)
        used = (name for activity in instance.activities for name in lines_of(activity))
        self.lines = {name: SiteLine(instance, name) for name in dict.fromkeys(used)}
        self.dates_by_rule: dict[object, list[Due]] = {}
        self.clocks_by_rule: dict[object, dict[int, Due]] = {}
        self.windows_by_rule: dict[object, dict[int, Due]] = {}
        self._rules: dict[tuple[str, int], DueRule] = {}
        self.slipped = instance._basis.slipped if instance._basis else frozenset()
        self.last_followed: Followed | None = None

    @cached_property
    def catch_up_window(self) -> tuple[int, int]:
        opens, closes = self.working_days(0, self.instance.catch_up_days - 1)
        return opens, max(opens, closes)

    def working_days(self, first: int, last: int) -> tuple[int, int]:
        """The first working day from `first` on, and the last up to `last`."""
        return self.days.on_or_after(first), self.days.on_or_before(last)

    def has_fixed_dates(self, activity: Activity) -> bool:
        default = "completion" if activity.statutory else self.instance.due_from
        return bool(activity.on) or (activity.due_from or default) == "schedule"

    def last_done(self, activity: Activity) -> float | None:
        """By the list: the end of its last job, or of one that covers it."""
        tasks = (
            activity,
            *map(self.instance.by_id.__getitem__, self.coverers.get(activity.id, ())),
        )
        return max(
            (t.last_done_hours for t in tasks if t.last_done_hours is not None), default=None
        )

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

    def crew_size(self, activity: Activity) -> int | None:
        """None where its craft has no limit."""
        return self.instance.crews.get(craft_of(activity))

    @cached_property
    def coverers(self) -> Mapping[str, Sequence[str]]:
        """For each covered activity, all that stand in for it. Coverers come before the covered."""
        direct: dict[str, list[str]] = {}
        for activity in self.instance.activities:
            for name in activity.covers:
                direct.setdefault(name, []).append(activity.id)
        found: dict[str, Sequence[str]] = {}
        for name in graphlib.TopologicalSorter(direct).static_order():
            if name in direct:
                higher = (other for near in direct[name] for other in found.get(near, ()))
                found[name] = list(dict.fromkeys([*direct[name], *higher]))
        return found

    @cached_property
    def pins(self) -> Mapping[str, Mapping[int, Pinned]]:
        """By activity and number. A pin at a midnight when nobody works stands for that day."""
        pins: dict[str, dict[int, Pinned]] = {}
        for pin in self.instance.pins:
            day = self.days.day_at(pin.start_hours)
            is_day = (
                self.days.working_day_at(pin.start_hours) is None
                and abs(pin.start_hours - day * DAY_HOURS) < EQUAL_HOURS
            )
            start = None if is_day else pin.start_hours
            owed_for = None if pin.due_hours is None else whole_days(pin.due_hours)
            pins.setdefault(pin.activity, {})[pin.number] = Pinned(day, start, owed_for)
        return pins

    def committed(self, activity: Activity) -> int:
        """How many jobs are pinned from the first on. These pins stand in for their windows.

        Of a statutory task only the first does, which may not be after its due date.
        """
        pins, count = self.pins.get(activity.id, {}), 0
        while count + 1 in pins:
            count += 1
        return min(count, 1) if activity.statutory else count

    def pin_faults(self) -> Iterator[str]:
        """The pins that this calendar cannot hold."""
        instance = self.instance
        for name, pins in self.pins.items():
            activity = instance.by_id[name]
            first_day = self.first_day(activity)
            has_dates = first_day is not None and self.has_fixed_dates(activity)
            for number, (day, start, owed_for) in pins.items():
                label = f"pins: job {number} of {name!r}"
                marks = (start or 0.0) * MARKS_PER_HOUR
                if day > self.horizon_days + limits.CALENDAR_YEARS * 366:
                    yield f"{label} is over {limits.CALENDAR_YEARS} years past the horizon"
                elif abs(owed_for or 0) > limits.CALENDAR_REACH_YEARS * 366:
                    yield f"{label} is due over {limits.CALENDAR_REACH_YEARS} years from the start"
                elif self.days.stretch(day) is None:
                    date = self.days.date_of(day)
                    yield f"{label} is on {date:%A %Y-%m-%d}, which is no working day"
                elif start is not None and (day < 0 or self.days.working_day_at(start) is None):
                    moment = instance.date_at(start)
                    yield f"{label} is at {moment:%Y-%m-%d %H:%M}, outside the shifts"
                elif abs(marks - round(marks)) > EQUAL_HOURS * MARKS_PER_HOUR:
                    yield f"{label} must start on a five-minute mark"
                elif activity.statutory and number == 1 and self._is_past_its_date(activity, day):
                    yield f"{label} is after its due date, and the task is statutory"
                elif owed_for is not None and not has_dates:
                    yield f"{label} has a due date, which needs fixed dates and a first due date"
                elif owed_for is not None and number > 1 and not _is_owed(pins.get(number - 1)):
                    yield f"{label} has a due date, so job {number - 1} needs a pin with one too"
                elif first_day is not None and has_dates:
                    if number > (count := len(self.rule(activity, first_day).fixed_dates)):
                        yield f"{label}: only {count} of its dates fall before the horizon"
                elif number > self.horizon_days:
                    yield f"{label}: there are not that many days before the horizon"

    def _is_past_its_date(self, activity: Activity, day: int) -> bool:
        """Work that is overdue may be pinned, as it is late on any day."""
        first_day = self.first_day(activity)
        due = self.rule(
            activity, self.first_period_days(activity) if first_day is None else first_day
        ).first_due
        return day > due.last and not due.overdue


def _is_owed(pin: Pinned | None) -> bool:
    return pin is not None and pin.owed_for is not None


def site_of(instance: Instance) -> Site:
    """For an instance that has shifts."""
    return instance._site


def craft_of(activity: Activity) -> str:
    return activity.craft or UNNAMED
