"""A calendar plan over its whole horizon: by line, by craft, and the jobs that need a look."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import UNNAMED, lines_of
from grouping.model.visit import Visit
from grouping.results.scoring import Score
from grouping.results.weeks import Week
from grouping.timing.calendar.site import site_of
from grouping.timing.downtime import line_weight
from grouping.timing.time import time_of


class LineTotal(NamedTuple):
    name: str
    weight: float
    tasks: int
    jobs: int
    stops: int
    hours: float
    risk: float
    """A job that stops several lines counts under the first that it names."""


class CraftTotal(NamedTuple):
    name: str
    fewest: float
    most: float
    """Its people on a working day. `math.inf` is no limit."""
    hours: float
    busiest: Week
    """By the share of its capacity, or by hours where it has none."""

    @property
    def is_limited(self) -> bool:
        return self.fewest < math.inf


def line_totals(score: Score) -> list[LineTotal]:
    instance = score.instance
    tasks = tasks_by_line(instance)
    hours = score._line_hours
    jobs = Counter(name for visit in score.visits for name in lines_of(visit.activity))
    stops = Counter(stop.line or UNNAMED for stop in score.plan.stops)
    risks: dict[str, float] = defaultdict(float)
    for total in score._task_totals:
        risks[lines_of(total.task)[0]] += total.risk.total
    return [
        LineTotal(
            name,
            line_weight(instance, name),
            len(tasks.get(name, ())),
            jobs[name],
            stops[name],
            hours[name],
            risks[name],
        )
        for name in {**tasks, **hours}
    ]


def craft_totals(instance: Instance, weeks: Sequence[Week]) -> list[CraftTotal]:
    crews = site_of(instance).crews
    days = [day.number for week in weeks for day in week.days if day.stretch] or [0]

    def total(craft: str) -> CraftTotal:
        sizes = [crews.size(craft, day) for day in days]
        busiest = max(weeks, key=lambda w: (w.loads[craft].share or 0.0, w.loads[craft].hours))
        hours = sum(week.loads[craft].hours for week in weeks)
        return CraftTotal(craft, min(sizes), max(sizes), hours, busiest)

    return list(map(total, weeks[0].loads))


def tasks_by_line(instance: Instance) -> Mapping[str, Sequence[Activity]]:
    """A task that stops two lines is under both."""
    tasks: dict[str, list[Activity]] = {name: [] for name in _lines_in_order(instance)}
    for activity in instance.activities:
        for name in lines_of(activity):
            tasks[name].append(activity)
    return tasks


def _lines_in_order(instance: Instance) -> list[str]:
    """As the task list has them if it goes line by line, or else by name with 2 before 10."""

    def by_name(name: str) -> list[str]:
        return [p.zfill(20) if p.isdigit() else p.casefold() for p in re.split(r"(\d+)", name)]

    names = list(time_of(instance).lines)
    runs = [name for name, _ in itertools.groupby(lines_of(a)[0] for a in instance.activities)]
    return names if len(runs) == len(set(runs)) else sorted(names, key=by_name)


def is_weighted(instance: Instance) -> bool:
    return any(line.weight != 1 for line in instance.lines.values())


def overdue_jobs(score: Score) -> list[Visit]:
    """The jobs that catch up on a date whose window closed before the start, in order of time."""
    return sorted((visit for visit in score.visits if visit.overdue), key=lambda v: v.start)
