"""What a plan asks of each craft, and what a site's crafts have to give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from grouping.model.activity import Activity
from grouping.model.names import crafts_in, needs_of
from grouping.model.visit import Visit
from grouping.timing.calendar.site import Site


def people_of(task: Activity) -> int:
    """Over all its crafts."""
    return sum(people for _, people in needs_of(task))


def craft_names(task: Activity) -> str | None:
    """For one cell of a table."""
    return ", ".join(craft for craft, _ in needs_of(task)) or None


def describe_needs(needs: Iterable[tuple[str, int]]) -> str:
    """Such as "2 fitter + 1 crane", which a task list may hold too."""
    return " + ".join(f"{people} {craft}".strip() for craft, people in needs)


def workload(site: Site, visits: Sequence[Visit]) -> dict[str, list[float]]:
    """Each craft's person-hours by week. Weeks run from Monday, the first holding the start."""
    days = site.days
    finishes = {visit.finish for visit in visits}
    last = max([site.horizon_days - 1, *(days.day_at(finish - 0.01) for finish in finishes)])
    crafts = sorted(crafts_in(site.instance.activities))
    hours = {craft: [0.0] * (days.week_of(last) + 1) for craft in crafts}
    for visit in visits:
        for day, start, end in days.work(visit.start, visit.activity.duration_hours):
            week = days.week_of(max(day, 0))
            for craft, people in needs_of(visit.activity):
                hours[craft][week] += people * (end - start)
    return {craft: [round(week, 6) for week in weeks] for craft, weeks in hours.items()}


def capacity(site: Site, craft: str, week: int) -> float | None:
    """Its people times their working hours. None where it has no limit."""
    hours = site.crews.hours_in_week(craft, week) if craft in site.crews.crafts else math.inf
    return None if hours == math.inf else round(float(hours), 6)
