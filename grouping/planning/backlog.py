"""Each craft's open work, against the hours that its crew has for planned work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from grouping.model.activity import Activity
from grouping.model.names import needs_of
from grouping.planning.drafts.days import Days

WEEKS_AHEAD = 4


class Backlog(NamedTuple):
    """One craft's, in person-hours."""

    craft: str
    overdue_hours: float
    """Of one job for each overdue task."""
    one_off_hours: float
    """Of the open one-off jobs that are not overdue."""
    weekly_capacity_hours: float | None
    """What the roster and the load limit let be planned: the mean of the next four weeks."""
    weeks: float | None
    """The work over that capacity. None where the crew has no limit, or nobody."""


def person_hours(task: Activity) -> float:
    """Of one job, over all its crafts."""
    return task.duration_hours * sum(people for _, people in needs_of(task))


def backlogs(
    days: Days, today: int, overdue: Iterable[Activity], one_offs: Iterable[Activity]
) -> list[Backlog]:
    """For the crafts that have such work, the furthest behind first."""
    late, waiting = _hours_by_craft(overdue), _hours_by_craft(one_offs)
    share = (days.instance.load_limit or 1.0) / WEEKS_AHEAD

    def backlog(craft: str) -> Backlog:
        hours = days.crew_hours(craft, range(today, today + 7 * WEEKS_AHEAD))
        capacity = hours and round(share * hours, 6)
        weeks = (late[craft] + waiting[craft]) / capacity if capacity else None
        return Backlog(craft, late[craft], waiting[craft], capacity, weeks)

    rows = map(backlog, sorted({*late, *waiting}))
    return sorted(rows, key=lambda row: (row.weekly_capacity_hours != 0, -(row.weeks or 0.0)))


def _hours_by_craft(tasks: Iterable[Activity]) -> dict[str, float]:
    hours: dict[str, float] = defaultdict(float)
    for task in tasks:
        for craft, people in needs_of(task):
            hours[craft] += people * task.duration_hours
    return hours
