"""How far a job may be from its due time: its window."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, whole_days
from grouping.model.violation import Violation, describe_day, describe_span
from grouping.rules.base import ranges
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, CONTINUOUS, Fact, Rule, Setting
from grouping.rules.base.scope import Scope
from grouping.rules.base.violations import of_job
from grouping.rules.pins import committed_jobs
from grouping.values import units

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData
    from grouping.timing.calendar.turns import Course
    from grouping.timing.time import Time
    from grouping.timing.work import Work


TOLERANCE_KEYS = ("tolerance", "early_tolerance", "late_tolerance")
_MOST_WIDENED_ALONE = 3
_WIDEST_PERCENT = 95
_WIDEST_DAYS = 21


class Tolerance(Setting):
    key, label = "tolerance", "Tolerance"
    metavar, help = "SHARE", "For tasks that give none, such as 10%."
    note = "How far work may move, for tasks that give none: 10% or 3 days."
    hint = "Such as 10% or 3 days"
    allowed = {"tolerance": ranges.FRACTION}

    def read(self, value: Any, scope: Scope) -> float | None:
        """None for a time, which is another share of each period and so goes to the tasks."""
        try:
            share = units.parse_tolerance(value)
        except InputError:
            return None
        return share if 0 <= share < 1 else None

    def write(self, value: Any, instance: InstanceData) -> str | float:
        return write_share(value)

    def facts(self, time: Time) -> Iterable[Fact]:
        return ()


class _Side(Setting):
    """Only a task can hold one side, so it is handed to each that gives no tolerance."""

    metavar, hint = "SHARE", "If that side differs"
    fields = ()


class EarlyTolerance(_Side):
    key, label = "early_tolerance", "At most early"
    help = 'The early side alone: 20% or "5 days".'


class LateTolerance(_Side):
    key, label = "late_tolerance", "At most late"
    help = "The late side alone."


class WindowsInHours(Rule):
    kinds = CONTINUOUS
    code, cause, bluntness = "window", "the tolerance windows", 2

    def check(self, work: Work) -> Iterator[Violation]:
        instance, committed = work.instance, committed_jobs(work.instance)
        for visit in work.visits:
            earliest, latest, _ = visit.window
            if earliest - EQUAL_HOURS <= visit.start <= latest + EQUAL_HOURS:
                continue
            if visit.number > committed[visit.activity.id]:  # Otherwise its pin is its window.
                fault = f"starts outside its window, {describe_span(instance, earliest, latest)}"
                yield of_job(instance, visit, self.code, fault)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        stuck = bottleneck.stuck
        yield from (wider_by_percent(instance, [name]) for name in stuck[:_MOST_WIDENED_ALONE])
        if len(stuck) > _MOST_WIDENED_ALONE:
            yield wider_by_percent(instance, stuck)


class WindowsInDays(Rule):
    kinds = CALENDAR
    code, cause, bluntness = "window", "their windows", 2

    def check(self, work: Work) -> Iterator[Violation]:
        instance = work.instance
        courses: Iterable[Course] = work.courses
        for course in courses:
            task = course.rule.activity
            committed = course.rule.site.committed(task)
            for number, due, job, is_wanted in course.turns:
                if job is None or not is_wanted or number <= committed:
                    continue
                is_early = job.day < due.first and job.activity is task
                if is_early or (job.day > due.last and not instance.allow_late):
                    days = " to ".join(describe_day(instance, day) for day in (due.first, due.last))
                    fault = f"is outside its window, {days}"
                    if job.activity is not task:
                        fault = f"comes too late to cover {task.id}, whose window is {days}"
                    yield of_job(instance, job, self.code, fault)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        names = {*bottleneck.suspects, *bottleneck.stuck_later}
        tasks = [task for task in instance.activities if task.id in names and not task.is_once]

        def wider(days: int) -> Remedy:
            shares = {
                task.id: days * DAY_HOURS / task.period_hours
                for task in tasks
                if days < whole_days(task.period_hours)
                and min(instance.allowance_hours(task)[: 2 - task.statutory]) < days * DAY_HOURS
            }
            least = f"{days} day{'s' * (days > 1)}"
            text = f"give {name_some(list(shares))} a tolerance of at least {least}"
            return Remedy(self.code, text, _widened(instance, shares))

        periods = (whole_days(task.period_hours) for task in tasks)
        if tasks:
            yield Remedies(
                1, min([_WIDEST_DAYS, *(days - 1 for days in periods if days > 1)]), wider
            )


def wider_by_percent(instance: InstanceData, names: Sequence[str]) -> Remedies:
    who = "every task" if len(names) == len(instance.activities) > 1 else name_some(list(names))

    def wider(percent: int) -> Remedy:
        changes = _widened(instance, dict.fromkeys(names, percent / 100))
        text = f"give {who} a tolerance of at least {percent}%"
        return Remedy("window", text, changes, tuple(names))

    lead = max(instance.overhead_before_hours / instance.by_id[name].period_hours for name in names)
    return Remedies(1, int(_WIDEST_PERCENT - 100 * lead), wider)


def _widened(instance: InstanceData, shares: Mapping[str, float]) -> dict[str, Any]:
    """With at least these tolerances. No remedy may let statutory work be later."""

    def widened(task: Activity) -> Activity:
        early, late = (max(side, shares[task.id]) for side in instance.tolerances(task))
        own_late = task.late_tolerance if task.statutory else late
        return dataclasses.replace(task, early_tolerance=early, late_tolerance=own_late)

    return {"activities": [widened(t) if t.id in shares else t for t in instance.activities]}


def write_share(share: float, period_hours: float | None = None) -> str | float:
    """Per cent, or else a time, where that reads back exactly."""
    texts = [f"{share * 100:.4g}%"]
    if period_hours:
        texts.append(units.format_time(round(share * period_hours, 2)))
    exact = (text for text in texts if units.parse_tolerance(text, period_hours) == share)
    return next(exact, float(share))
