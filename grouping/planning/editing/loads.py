"""Each craft's work against its crew, by day and by week."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable

from grouping.model.activity import Activity
from grouping.model.names import craft_of
from grouping.model.times import EQUAL_HOURS
from grouping.planning.editing.draft import Draft


def capacity(draft: Draft, craft: str, days: Iterable[int]) -> float | None:
    """The crew times the working hours. A craft without a crew has none."""
    if craft not in draft.instance.crews:
        return None
    stretches = filter(None, map(draft.days.stretch, days))
    return draft.instance.crews[craft] * sum(closes - opens for opens, closes in stretches)


def hours_on(draft: Draft, day: int) -> dict[str, float]:
    """Person-hours by craft."""
    hours: dict[str, float] = defaultdict(float)
    for job in draft.jobs_on(day):
        worked = sum(end - start for on, start, end in draft.days.pieces(job) if on == day)
        hours[craft_of(job.activity)] += job.activity.people * worked
    return hours


def weekly_hours(draft: Draft, tasks: Iterable[Activity]) -> list[float]:
    """The person-hours of these tasks."""
    days, hours = draft.days, [0.0] * draft.weeks
    for task in tasks:
        for job in draft.by_task[task.id]:
            for day, start, end in days.pieces(job):
                hours[days.week_of(max(day, 0))] += task.people * (end - start)
    return hours


def weekly_peaks(draft: Draft, tasks: Iterable[Activity]) -> list[int]:
    """The most people that these tasks hold at any one moment."""
    days = draft.days
    steps: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for task in tasks:
        for job in draft.by_task[task.id]:
            for day, start, end in days.pieces(job):
                week = days.week_of(max(day, 0))
                steps[week] += [(start + EQUAL_HOURS, task.people), (end, -task.people)]
    return [
        max(itertools.accumulate(people for _, people in sorted(steps[week])), default=0)
        for week in range(draft.weeks)
    ]
