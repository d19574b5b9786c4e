"""Each craft's work against its crew, by day and by week."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from grouping.model.activity import Activity
from grouping.model.names import craft_of
from grouping.model.times import EQUAL_HOURS
from grouping.planning.drafts.draft import Draft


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
    hours = [0.0] * draft.weeks
    for week, start, end, people in _pieces(draft, tasks):
        hours[week] += people * (end - start)
    return hours


def weekly_peaks(draft: Draft, tasks: Iterable[Activity]) -> list[int]:
    """The most people that these tasks hold at any one moment."""
    steps: list[list[tuple[float, int]]] = [[] for _ in range(draft.weeks)]
    for week, start, end, people in _pieces(draft, tasks):
        steps[week] += [(start + EQUAL_HOURS, people), (end, -people)]
    return [max(itertools.accumulate(n for _, n in sorted(own)), default=0) for own in steps]


def _pieces(draft: Draft, tasks: Iterable[Activity]) -> Iterator[tuple[int, float, float, int]]:
    """The week, start, end and people of each day's part of each job."""
    for task in tasks:
        for job in draft.by_task[task.id]:
            for day, start, end in draft.days.pieces(job):
                yield draft.days.week_of(max(day, 0)), start, end, task.people
