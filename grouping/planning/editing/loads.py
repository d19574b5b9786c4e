"""Each craft's work against its crew, by day and by week."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from grouping.model.activity import Activity
from grouping.model.names import needs_of
from grouping.model.times import EQUAL_HOURS
from grouping.planning.drafts.draft import Draft


def capacity(draft: Draft, craft: str, days: Iterable[int]) -> float | None:
    """Each day's crew times its working hours. A craft without a limit has none."""
    return draft.days.crew_hours(craft, days)


def hours_on(draft: Draft, day: int) -> dict[str, float]:
    """Person-hours by craft."""
    hours: dict[str, float] = defaultdict(float)
    for job in draft.jobs_on(day):
        worked = sum(end - start for on, start, end in draft.days.pieces(job) if on == day)
        for craft, people in needs_of(job.activity):
            hours[craft] += people * worked
    return hours


def weekly_hours(draft: Draft, tasks: Iterable[Activity], craft: str | None = None) -> list[float]:
    """The person-hours of these tasks, of one craft or of all."""
    hours = [0.0] * draft.weeks
    for week, start, end, people in _pieces(draft, tasks, craft):
        hours[week] += people * (end - start)
    return hours


def weekly_peaks(draft: Draft, tasks: Iterable[Activity], craft: str | None = None) -> list[int]:
    """The most people that these tasks hold at any one moment."""
    steps: list[list[tuple[float, int]]] = [[] for _ in range(draft.weeks)]
    for week, start, end, people in _pieces(draft, tasks, craft):
        steps[week] += [(start + EQUAL_HOURS, people), (end, -people)]
    return [max(itertools.accumulate(n for _, n in sorted(own)), default=0) for own in steps]


def _pieces(
    draft: Draft, tasks: Iterable[Activity], craft: str | None
) -> Iterator[tuple[int, float, float, int]]:
    """The week, start, end and people of each day's part of each job."""
    for task in tasks:
        people = sum(n for own, n in needs_of(task) if craft in (None, own))
        for job in draft.by_task[task.id]:
            for day, start, end in draft.days.pieces(job):
                yield draft.days.week_of(max(day, 0)), start, end, people
