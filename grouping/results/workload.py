"""The hours that a calendar plan asks of each craft."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.model.names import craft_of
from grouping.model.visit import Visit
from grouping.timing.calendar.site import Site


def workload(site: Site, visits: Sequence[Visit]) -> dict[str, list[float]]:
    """Each craft's person-hours by week. Weeks run from Monday, the first holding the start."""
    days = site.days
    finishes = {visit.finish for visit in visits}
    last = max([site.horizon_days - 1, *(days.day_at(finish - 0.01) for finish in finishes)])
    crafts = sorted({craft_of(activity) for activity in site.instance.activities})
    hours = {craft: [0.0] * (days.week_of(last) + 1) for craft in crafts}
    for visit in visits:
        activity = visit.activity
        for day, start, end in days.work(visit.start, activity.duration_hours):
            hours[craft_of(activity)][days.week_of(max(day, 0))] += activity.people * (end - start)
    return {craft: [round(week, 6) for week in weeks] for craft, weeks in hours.items()}
