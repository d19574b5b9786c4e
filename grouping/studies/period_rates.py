"""A task's cost per hour in the long run, at each period that it might have."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from grouping.instance import Instance
from grouping.model.names import lines_of
from grouping.model.plan import Plan
from grouping.model.times import DAY_HOURS, HOURS_PER_WEEK, MONTH_HOURS
from grouping.results.age_costs import near
from grouping.studies.period_sharing import Sharing
from risk.component import Component
from risk.durations import INSTANT
from risk.expected.curves import REPAIR_TIME
from risk.expected.wearers import Array

_SHORTEST_SHARE, _STEP = 0.1, 1.04
_LIVES_TO_SETTLE, _MOST_HAZARD = 16, 60.0
_MOST_SIMULATED, _RUNS = 24, 12
_SITE_PERIODS = np.concatenate(
    [
        DAY_HOURS * np.array([1, 2, 3]),
        HOURS_PER_WEEK * np.array([1, 2, 3, 4, 6, 8]),
        MONTH_HOURS * np.array([1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48, 60, 72, 96, 120]),
    ]
)
"""The periods that maintenance systems use, which keep falling on the same days."""


class Rates(NamedTuple):
    periods: Array
    """The first is the present one."""
    per_hour: Array
    without_jobs: float
    is_free: bool
    """Whether nothing puts a price on a job."""


class PeriodRates:
    """Each task by itself, with the others' stops and failures held as they are in the plan."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        costs = near(instance, plan, "expected-cost")
        pairs = zip(costs.components, instance.activities, strict=True)
        self.spans = np.array([max(_settled_age(c), 4 * a.period_hours) for c, a in pairs])
        self.instance, self.costs = instance, replace(costs, spans=self.spans)
        self.sharing = {line: Sharing(instance, plan, line) for line in costs.per_hour}
        self._simulations: dict[int, tuple[Array, float]] = {}

    def of(self, index: int, keeps_fit: bool) -> Rates:
        """`keeps_fit` suits a change of one period, and its opposite a change of most."""
        activity, costs, span = self.instance.activities[index], self.costs, self.spans[index]
        periods = self._candidates(activity.period_hours, activity.duration_hours, span / 4)
        if costs.components[index].preventive_recovery < 1:
            periods = np.append(periods[0], periods[1 :: math.ceil(len(periods) / _MOST_SIMULATED)])
            if index not in self._simulations:
                self._simulations[index] = self._simulated(index, periods)
            failures, never = self._simulations[index]
        else:
            failures = costs.at(index, periods)
            never = float(np.diff(costs.at(index, [span / 2, span]))[0]) / (span / 2)
        lines = () if activity.running else lines_of(activity)
        stops = sum(
            costs.per_hour[line] * self.sharing[line].hours_per_job(activity, periods, keeps_fit)
            for line in lines
        )
        # Fixed dates count from start to start, and other periods from the end of the work.
        cycles = periods + (0.0 if self.instance.shifts else activity.duration_hours)
        is_free = not costs.per_job[index] and all(costs.per_hour[line] < 1e-9 for line in lines)
        return Rates(periods, (costs.per_job[index] + stops + failures) / cycles, never, is_free)

    def _candidates(self, now: float, duration: float, longest: float) -> Array:
        """Round periods, in hours, days or weeks by their size."""
        shortest = max(_SHORTEST_SHARE * now, 2 * duration)
        if self.instance.shifts:
            ladder = _SITE_PERIODS
        else:
            steps = now * _STEP ** np.arange(-70, min(math.log(longest / now, _STEP), 150) + 1)
            units = np.select(
                [steps >= 20 * HOURS_PER_WEEK, steps >= 10 * DAY_HOURS],
                [HOURS_PER_WEEK, DAY_HOURS],
                10 ** np.minimum(np.floor(np.log10(steps)) - 1, 0),
            )
            ladder = np.unique(np.round(np.round(steps / units) * units, 9))
        return np.append(now, ladder[(ladder >= shortest) & (ladder <= longest)])

    def _simulated(self, index: int, periods: Array) -> tuple[Array, float]:
        """Where a job leaves some wear, an interval's failures depend on all those before it."""
        from risk.intervals.search import best_interval

        pace, price = self.costs.pace[index], self.costs.weights[index, REPAIR_TIME]
        component = replace(self.costs.components[index], maintenance=INSTANT, preventive_cost=0.0)
        ages = (pace * periods).tolist()
        found = best_interval(component, "block", downtime_cost=price, intervals=ages, runs=_RUNS)
        rates = {point.interval: point.cost_rate for point in found.points}
        return np.array([rates[age] * age for age in ages]), pace * found.run_to_failure.cost_rate


def _settled_age(component: Component) -> float:
    """By then a component without jobs fails at its lasting rate, or far too often."""
    laws = [mode.mean_law for mode in component.modes]
    ages = [_LIVES_TO_SETTLE * law.age_at(1.0) for law in laws]
    if component.recovery < 1:
        ages = [min(age, law.age_at(_MOST_HAZARD)) for age, law in zip(ages, laws, strict=True)]
    return (min if component.repair_renews else max)(ages, default=0.0)
