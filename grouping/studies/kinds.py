"""Picks what studies do differently in each kind of time. Nothing else here asks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.kind import Kind
from grouping.model.names import lines_of
from grouping.model.plan import Stop
from grouping.model.times import DAY_HOURS, HOURS_PER_WEEK, MONTH_HOURS
from grouping.results.operated_site import site_notes
from grouping.results.scoring import prices_of
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.trace import first_renewal
from risk.expected.wearers import Array
from risk.score import Exposure, Prices

PricedStops = tuple[tuple[tuple[Exposure, ...], ...], Prices]

_STEP, _STEPS_DOWN, _STEPS_UP = 1.04, 70, 150
"""The periods that are tried on a line: their ratio, and how many lie on each side at most."""
_IN_WEEKS_FROM, _IN_DAYS_FROM = 20 * HOURS_PER_WEEK, 10 * DAY_HOURS
_SITE_PERIODS = np.concatenate(
    [
        DAY_HOURS * np.array([1, 2, 3]),
        HOURS_PER_WEEK * np.array([1, 2, 3, 4, 6, 8]),
        MONTH_HOURS * np.array([1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48, 60, 72, 96, 120]),
    ]
)


class Study:
    """Of an instance in continuous time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def round_periods(self, now: float, longest: float) -> Array:
        """Those worth trying for a task whose period is `now`: in hours, days or weeks by size."""
        powers = np.arange(-_STEPS_DOWN, min(math.log(longest / now, _STEP), _STEPS_UP) + 1)
        steps = now * _STEP**powers
        units = np.select(
            [steps >= _IN_WEEKS_FROM, steps >= _IN_DAYS_FROM],
            [HOURS_PER_WEEK, DAY_HOURS],
            10 ** np.minimum(np.floor(np.log10(steps)) - 1, 0),
        )
        return np.unique(np.round(np.round(steps / units) * units, 9))

    def cycles(self, activity: Activity, periods: Array) -> Array:
        """From one job to the next. A period counts from the end of the work."""
        return periods + activity.duration_hours

    def without_jobs(self, activity: Activity) -> Activity:
        return replace(activity, executions=0)

    def with_period(self, activity: Activity, period: float) -> Activity:
        """Still of the same age at the start."""
        if (activity.first_due_hours, activity.last_done_hours) == (None, None):
            return replace(activity, period_hours=period)
        due = self.instance.first_due_hours(activity) + period - activity.period_hours
        return replace(activity, period_hours=period, first_due_hours=due, last_done_hours=None)

    def crews(self, stops: Sequence[Stop]) -> Mapping[str, Sequence[float]]:
        """For each craft with a limit, its people in each stop."""
        return {craft: [people] * len(stops) for craft, people in self.instance.crews.items()}

    def priced(self, stops: Iterable[Sequence[Exposure]]) -> PricedStops:
        """A score's stops under one set of prices, for the simulator to check its risk."""
        return tuple(map(tuple, stops)), prices_of(self.instance)

    def simulation_notes(self) -> Iterable[str]:
        return ()


class SiteStudy(Study):
    def round_periods(self, now: float, longest: float) -> Array:
        """Those that maintenance systems use, which keep falling on the same days."""
        return _SITE_PERIODS

    def cycles(self, activity: Activity, periods: Array) -> Array:
        """Fixed dates count from start to start."""
        return periods

    def without_jobs(self, activity: Activity) -> Activity:
        return replace(activity, until_hours=-DAY_HOURS)

    def with_period(self, activity: Activity, period: float) -> Activity:
        site = site_of(self.instance)
        changed = replace(activity, period_hours=period, counted_from_hours=None, not_due_hours=())
        if (first_day := site.first_day(activity)) is None:
            return changed
        if activity.last_done_hours is not None and not activity.statutory:
            return replace(changed, first_due_hours=None)
        rule = site.rule(activity, first_day)
        due = rule.periods_after(first_day, -1) * DAY_HOURS + period
        return replace(changed, first_due_hours=due, renewed_hours=first_renewal(rule))

    def crews(self, stops: Sequence[Stop]) -> Mapping[str, Sequence[float]]:
        """A stop of several days counts with its largest."""
        site = site_of(self.instance)
        days = [{site.days.day_at(job.start_hours) for job in stop.executions} for stop in stops]
        return {
            craft: [max((site.crews.size(craft, day) for day in own), default=0) for own in days]
            for craft in site.crews.crafts
        }

    def priced(self, stops: Iterable[Sequence[Exposure]]) -> PricedStops:
        """Each stop has its own downtime rate, so its durations are given in money."""
        instance, priced = self.instance, []
        for members in stops:
            rate = prices_of(instance, lines_of(instance.by_id[members[0].name])[0]).downtime
            priced.append(tuple(replace(each, duration=rate * each.duration) for each in members))
        return tuple(priced), replace(prices_of(instance), downtime=1.0)

    def simulation_notes(self) -> Iterable[str]:
        return site_notes(self.instance)


_STUDIES: Mapping[Kind, type[Study]] = {Kind.CONTINUOUS: Study, Kind.CALENDAR: SiteStudy}


def study_of(instance: Instance) -> Study:
    return _STUDIES[instance._kind](instance)
