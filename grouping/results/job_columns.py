"""A plan's jobs as arrays, since each pass over a large plan's objects takes long."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.visit import Visit
from risk.score import Risk

Column = NDArray[Any]
RUNNING = -1
RISK_COLUMNS = ("tentative_risk", "grouping_risk", "useful_life_cost", "total_risk")


class TaskTotal(NamedTuple):
    task: Activity
    jobs: int
    next_due: float | None
    """After the plan. None for a one-off job that is planned, and where `until` comes first."""
    risk: Risk


class JobColumns:
    """Each has a value for each visit."""

    def __init__(self, instance: Instance, visits: Sequence[Visit]) -> None:
        self.visits = visits
        self._activities = instance.activities
        places = {name: place for place, name in enumerate(instance.by_id)}
        self.task = np.array([places[visit.activity.id] for visit in visits], dtype=int)
        """Its place among the activities."""
        self.stop = np.array([RUNNING if v.stop is None else v.stop for v in visits], dtype=int)
        self.shift = np.array([visit.shift for visit in visits], dtype=float)
        self.recurs = self.of_task(lambda activity: not activity.is_once).astype(bool)

    def of_task(self, value: Callable[[Activity], float | None]) -> Column:
        """A figure of each job's activity; 0 where it has none."""
        figures = [value(activity) or 0.0 for activity in self._activities]
        return np.array(figures, dtype=float)[self.task]

    def counts(self) -> list[int]:
        """Each activity's jobs."""
        return list(np.bincount(self.task, minlength=len(self._activities)).tolist())

    def failure_probabilities(self) -> Column:
        """At each job's age; 0 where the lifetime is unknown."""
        order = np.argsort(self.task, kind="stable")
        ages = np.array([visit.age for visit in self.visits], dtype=float)[order]
        edges = itertools.pairwise(itertools.accumulate(self.counts(), initial=0))
        found = np.zeros(len(ages))
        for activity, (first, end) in zip(self._activities, edges, strict=True):
            if activity.lifetime:
                found[order[first:end]] = activity.lifetime.failure_probability(ages[first:end])
        return found


def summed_risks(rows: Column, groups: Column, count: int) -> list[Risk]:
    """The risk of each of `count` groups, given each job's parts of the risk and its group."""
    parts = (np.bincount(groups, part, count).astype(float).tolist() for part in rows.T)
    return list(map(Risk, *parts))
