"""The expected cost as a sum over intervals, which is the form that the engines can minimise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.names import lines_of
from grouping.model.plan import Plan
from grouping.results.measures import Measure
from grouping.results.operation import systems_of
from grouping.results.scoring import prices_of
from grouping.timing.downtime import stop_downtime_hours
from grouping.timing.time import time_of
from risk.component import Component
from risk.expected.curves import ALL_COLUMNS, COST, FAILURES, REPAIR_TIME, Curves
from risk.expected.formula import expect
from risk.expected.wearers import Array, wearers_of
from risk.simulation.site import lines_in

_COLUMNS = len((FAILURES, COST, REPAIR_TIME))
_SLICES = 4000
_TABLED_PERIODS = 3
_LEAST_SHARE_OF_RATE = 0.02
"""The engines need downtime to have a price, even where it puts off more than it costs."""


@dataclass(frozen=True)
class AgeCosts:
    """Each activity's cost of failures, by the hours outside shutdowns since its last job.

    What the activities do to each other is held as it is in one plan, so the sum is close to the
    expected cost for plans like that one. Arrays are by activity.
    """

    instance: InstanceData
    components: Sequence[Component]
    weights: Array
    """For each column of the failure curves, what it counts for."""
    pace: Array
    """The share of those hours in which it ages, as other stops and repairs take the rest."""
    per_job: Array
    per_hour: dict[str, float] = field(default_factory=dict)
    """By line: its downtime rate, less the failures that an hour of downtime puts off."""
    overrun_per_hour: float = 0.0
    """What it costs to run on past the horizon until the last stop is over."""
    pays_to_stand: bool = False
    """Whether some line's downtime costs less than the failures that it puts off."""
    spans: Array | None = None
    """Up to which hours the costs are worked out, if not a few periods. They go on straight."""

    @cached_property
    def _wearers(self) -> tuple[Curves, Array]:
        wearers = list(wearers_of(self.components))
        owners = np.array([wearer.owner for wearer in wearers], dtype=int)
        periods = np.array([interval_of(self.instance, a) for a in self.instance.activities])
        spans = _TABLED_PERIODS * periods if self.spans is None else self.spans
        curves = Curves(wearers, spans[owners])
        return curves, np.searchsorted(owners, np.arange(len(periods) + 1))

    def at(self, activity: int, hours: ArrayLike, is_first: bool = False) -> Array:
        """With `is_first`, the hours count from time 0 and the age that it then has."""
        curves, firsts = self._wearers
        ages = self.pace[activity] * np.maximum(hours, 0.0)
        total = np.zeros_like(ages)
        for wearer in range(firsts[activity], firsts[activity + 1]):
            columns = curves.at(ALL_COLUMNS, wearer, is_first, ages)
            total += np.tensordot(self.weights[activity], columns, 1)
        return total


def interval_of(instance: InstanceData, activity: Activity) -> float:
    """The usual hours between its jobs. Those before and after a one-off job end with the plan."""
    return instance.horizon_hours if activity.is_once else activity.period_hours


def alone(instance: InstanceData, components: Sequence[Component]) -> AgeCosts:
    """Without a plan: as if each activity had its lines to itself."""
    weights = np.zeros((len(components), _COLUMNS))
    for row, activity, component in zip(weights, instance.activities, components, strict=True):
        if component.modes:
            row[COST] = 1.0
            row[REPAIR_TIME] = prices_of(instance, *lines_of(activity)).downtime
            costs = map(component.corrective_cost_of, component.modes)
            row[FAILURES] = not (row[REPAIR_TIME] or any(costs))  # Fewer are still better.
    per_job = np.array([component.preventive_cost for component in components], dtype=float)
    return AgeCosts(instance, components, weights, np.ones(len(components)), per_job)


def near(instance: Instance, plan: Plan, measure: Measure) -> AgeCosts:
    """For plans like this one. For expected failures, a failure costs 1 and nothing else does."""
    (system,) = systems_of(instance, [plan])
    is_cost = measure == "expected-cost"
    number = {name: at for at, name in enumerate(instance.by_id)}
    size = len(number)
    weights = np.zeros((size, _COLUMNS))
    weights[:, COST if is_cost else FAILURES] = 1.0
    pace = np.ones(size)
    in_stops = np.zeros(size)
    for stop in plan.stops:
        members = [number[execution.activity] for execution in stop.executions]
        in_stops[members] += stop_downtime_hours(instance, stop)
    per_hour = {}
    overrun = 0.0
    pays_to_stand = False
    for name, line in zip(time_of(instance).lines, lines_in(system), strict=True):
        members = list(getattr(line, "members", range(size)))
        found = expect(line, _SLICES)
        scheduled = line.length - line.shutdown_time
        stopped = max(scheduled - found.planned_uptime, 1e-9)
        own_share = np.minimum(in_stops[members] / stopped, 1.0)
        uptime = max(found.planned_uptime - found.repair_times.sum(), 1e-9)
        pace[members] = (uptime + found.repair_times) / (scheduled - own_share * stopped + 1e-9)
        rate = line.downtime_cost * is_cost
        slopes = found.slopes * [1 - is_cost, is_cost, rate]
        wear = slopes.sum(axis=1) * uptime / max(found.planned_uptime, 1e-9)
        # A job's own stop is not part of its interval, so that puts off only the others' failures.
        net = rate - float(wear @ (1 - own_share))
        pays_to_stand |= is_cost and net < 0
        per_hour[name] = max(net, _LEAST_SHARE_OF_RATE * rate, 1e-10)
        weights[members, REPAIR_TIME] += max(rate - float(wear.sum()), 0.0)
        overrun += float(wear.sum())
    per_job = np.array([part.preventive_cost * is_cost for part in system.components], dtype=float)
    return AgeCosts(
        instance, system.components, weights, pace, per_job, per_hour, overrun, pays_to_stand
    )
