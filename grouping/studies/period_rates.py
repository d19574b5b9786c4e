"""A task's cost per hour in the long run, at each period that it might have."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import risk
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import lines_of
from grouping.model.plan import Plan
from grouping.results.age_costs import interval_of, near
from grouping.studies.kinds import study_of
from grouping.studies.period_sharing import Sharing
from risk.component import Component
from risk.durations import INSTANT
from risk.expected.curves import REPAIR_TIME
from risk.expected.wearers import Array

_SHORTEST_SHARE = 0.1
"""No period is tried that is less of the present one."""
_PERIODS_IN_SPAN = 4
"""A task's failures are worked out over so many of its longest periods."""
_LIVES_TO_SETTLE, _MOST_HAZARD = 16, 60.0
_MOST_SIMULATED, _RUNS = 24, 12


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
        spans = [
            max(_settled_age(c), _PERIODS_IN_SPAN * interval_of(instance, a)) for c, a in pairs
        ]
        self.spans = np.array(spans)
        self.instance, self.costs = instance, replace(costs, spans=self.spans)
        self.sharing = {line: Sharing(instance, plan, line) for line in costs.per_hour}
        self._study = study_of(instance)
        self._simulations: dict[int, tuple[Array, float]] = {}

    def of(self, index: int, keeps_fit: bool) -> Rates:
        """`keeps_fit` suits a change of one period, and its opposite a change of most."""
        activity, costs, span = self.instance.activities[index], self.costs, self.spans[index]
        periods = self._candidates(activity, span / _PERIODS_IN_SPAN)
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
        cycles = self._study.cycles(activity, periods)
        is_free = not costs.per_job[index] and all(costs.per_hour[line] < 1e-9 for line in lines)
        return Rates(periods, (costs.per_job[index] + stops + failures) / cycles, never, is_free)

    def _candidates(self, activity: Activity, longest: float) -> Array:
        now = activity.period_hours
        shortest = max(_SHORTEST_SHARE * now, 2 * activity.duration_hours)
        periods = self._study.round_periods(now, longest)
        return np.append(now, periods[(periods >= shortest) & (periods <= longest)])

    def _simulated(self, index: int, periods: Array) -> tuple[Array, float]:
        """Where a job leaves some wear, an interval's failures depend on all those before it."""
        pace, price = self.costs.pace[index], self.costs.weights[index, REPAIR_TIME]
        component = replace(self.costs.components[index], maintenance=INSTANT, preventive_cost=0.0)
        ages = (pace * periods).tolist()
        found = risk.best_interval(
            component, "block", downtime_cost=price, intervals=ages, runs=_RUNS
        )
        rates = {point.interval: point.cost_rate for point in found.points}
        return np.array([rates[age] * age for age in ages]), pace * found.run_to_failure.cost_rate


def _settled_age(component: Component) -> float:
    """By then a component without jobs fails at its lasting rate, or far too often."""
    laws = [mode.mean_law for mode in component.modes]
    ages = [_LIVES_TO_SETTLE * law.age_at(1.0) for law in laws]
    if component.recovery < 1:
        ages = [min(age, law.age_at(_MOST_HAZARD)) for age, law in zip(ages, laws, strict=True)]
    return (min if component.repair_renews else max)(ages, default=0.0)
