"""What a user's constraints imply for one planned job or two, from the rows that name just them.

Such rows mostly have a big-M, and say little to a relaxation. The limits say it without one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from grouping.clock import Clock
from grouping.engine.milp.backend import Expression
from grouping.engine.milp.extension import DOWNTIME, Extension, Row
from grouping.engine.milp.highs_backend import HighsBackend
from grouping.instance import Instance
from grouping.model.plan import JobKey
from grouping.model.times import EQUAL_HOURS

Lags = Mapping[tuple[JobKey, JobKey], float]
"""The least hours from one job's start to another's, if that is no sooner; infinite if it must be.

A pair is there in both orders or in neither.
"""
_FAR = 1e7
"""Hours beyond any plan."""


class _Times(NamedTuple):
    start: Expression
    stop_start: Expression
    stop_end: Expression
    planned: int = 1


class Probes:
    """Once the clock has run out, they imply nothing more."""

    def __init__(self, instance: Instance, extension: Extension | None, clock: Clock) -> None:
        self.instance, self.extension, self.clock = instance, extension, clock
        self.rows: dict[tuple[JobKey, ...], list[Row]] = defaultdict(list)
        for row in extension.rows if extension else ():
            if extension and DOWNTIME not in row.factors:
                jobs = {key for name, key in row.factors if (name, key) in extension.documented}
                self.rows[tuple(sorted(jobs))].append(row)
        self.lags = self._lags()

    def start(self, job: JobKey) -> tuple[float, float]:
        soonest = self._least([job], lambda own: own.start)
        return soonest, -self._least([job], lambda own: -1 * own.start)

    def longest_stop(self, job: JobKey) -> float:
        return -self._least([job], lambda own: own.stop_start - own.stop_end)

    def _lags(self) -> Lags:
        lags: dict[tuple[JobKey, JobKey], float] = {}
        for jobs in self.rows:
            if len(jobs) == 2 and jobs[0][0] != jobs[1][0]:
                orders = (jobs[0], jobs[1]), (jobs[1], jobs[0])
                both = {o: self._least([*o], lambda a, b: b.start - a.start, 0.0) for o in orders}
                lags |= both if max(both.values()) > 0 else {}
        return lags

    def _least(
        self, jobs: list[JobKey], figure: Callable[..., Expression], floor: float = -_FAR
    ) -> float:
        """A bound on a figure of the jobs' times, where it is no lower than the floor."""
        rows = self.rows.get(tuple(sorted(jobs)))
        if not (rows and self.extension) or self.clock.expired:
            return floor
        model, times = HighsBackend(), {}
        for job in jobs:
            start, before, after = (model.variable("hours", (0, math.inf), False) for _ in range(3))
            finish = start + self.instance.by_id[job[0]].duration_hours
            times[job] = _Times(start, start - before, finish + after)
        self.extension.only(rows).impose(model, lambda symbol: getattr(times[symbol[1]], symbol[0]))
        value = figure(*times.values())
        model.add("floor", [value >= floor])
        model.minimise(value)
        return max(floor, model.solve(self.clock).bound - EQUAL_HOURS)
