"""All that a plan's figures owe to the kind of time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from grouping import results
from grouping.instance import Instance
from grouping.model.basis import Series
from grouping.model.due import cycle_hours
from grouping.model.kind import Kind
from grouping.model.plan import Plan
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.workload import capacity, workload
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import first_days_of
from grouping.timing.continuous.trace import next_dues
from grouping.timing.downtime import line_hours

if TYPE_CHECKING:
    from risk.simulation.line import Line
    from risk.simulation.site import Site


class Scorer:
    """For continuous time. `CalendarScorer` says what differs."""

    optional_columns: Sequence[str] = ("line", "days_late")
    """A table has these only if some row fills them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def systems(self, plans: Sequence[Plan], length: float) -> Sequence[Line | Site]:
        """Each plan as the simulator runs it, from time 0 to `length` hours."""
        return [results.operated_line.line_of(self.instance, plan, length) for plan in plans]

    def lead_hours(self) -> float:
        """How early a punctual job seems by its `shift`, since its stop begins before it."""
        return self.instance.overhead_before_hours

    def unplanned_due(self, visits: Sequence[Visit]) -> int:
        """How many jobs fall due before the horizon and are left out by fixed counts."""
        missed = 0
        for name, due in next_dues(self.instance, visits).items():
            time_left = self.instance.horizon_hours - EQUAL_HOURS - max(due, 0.0)
            missed += max(0, math.ceil(time_left / cycle_hours(self.instance.by_id[name])))
        return missed

    def series(self, plan: Plan) -> Iterable[Series]:
        """The due dates that the plan sets for tasks that state none."""
        return ()

    def own_keys(self, plan: Plan, visits: Sequence[Visit]) -> dict[str, Any]:
        """Those that only this format of plan file has."""
        return {}


class CalendarScorer(Scorer):
    optional_columns = ()

    def systems(self, plans: Sequence[Plan], length: float) -> Sequence[Site]:
        return results.operated_site.sites_of(self.instance, plans, length)

    def lead_hours(self) -> float:
        return 0.0

    def unplanned_due(self, visits: Sequence[Visit]) -> int:
        return 0

    def series(self, plan: Plan) -> Iterable[Series]:
        site = site_of(self.instance)
        chosen = first_days_of(site, plan)
        for task in self.instance.activities:
            is_undated = task.first_due_hours is None and not task.is_once
            if is_undated and (task.id in chosen or site.has_fixed_dates(task)):
                rule = site.rule(task, chosen.get(task.id, site.first_day(task) or 0))
                yield Series(task.id, rule.first_day * DAY_HOURS, rule.anchor * DAY_HOURS)

    def own_keys(self, plan: Plan, visits: Sequence[Visit]) -> dict[str, Any]:
        site = site_of(self.instance)
        hours = workload(site, visits)
        return {
            "lines": line_hours(self.instance, plan),
            "workload": hours,
            "capacity": {
                craft: [capacity(site, craft, week) for week in range(len(weeks))]
                for craft, weeks in hours.items()
            },
            "load_limit": self.instance.load_limit,
            "first_due": {},  # The plan fills it, if it chose any.
        }


_SCORERS: Mapping[Kind, type[Scorer]] = {Kind.CONTINUOUS: Scorer, Kind.CALENDAR: CalendarScorer}


def scorer_of(instance: Instance) -> Scorer:
    return _SCORERS[instance._kind](instance)
