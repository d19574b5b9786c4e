"""How hot and how long a site is searched, and what share of the time its bound gets."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import FOR_DOWNTIME, Cooling
from grouping.calendar.stages import modelling
from grouping.calendar.stages.planner import Planner


class _Pace(NamedTuple):
    """Effort and `paying_seconds` are for each job, on one thread."""

    cooling: Cooling
    most_attempts: int
    effort_before_the_bound: int
    """With less than this, the plan gains more from the time than the bound does."""
    paying_seconds: float
    least_paying_seconds: float


_FIXED_DATES = _Pace(Cooling(0.16, 0.012, FOR_DOWNTIME, running=0.0), 1, 50, 0.0014, 3.0)
_FLOATING_DATES = _Pace(
    Cooling(0.5, 0.022, FOR_DOWNTIME, noise=0.4, running=0.0), 8, 2000, 0.004, 8.0
)
"""Hotter, since a line's whole rhythm has to be able to change."""
_FLOATING_PART = 0.2
"""With more of the stopping jobs than this on floating dates, a site is searched as floating."""
_LONGER_WITH_PAUSES = 1.5
_STRICTNESS = (0.003, 0.02, 0.1, 0.4, 1.0)
"""At first a long job may take a day whose crews are busy, and the other work gives way later."""
_AMPLE_EFFORT_PER_JOB = 150
_ATTEMPT_EFFORT_PER_JOB = 4000
"""A longer attempt stays in the rhythm that it fell into, so the best of several does better."""
_COLDEST_AT_NO_EFFORT, _WARMING_WITH_EFFORT = 0.2, 2
"""The last temperature of a short search, as a share of that of an ample one."""
_LEAST_SHARE_FOR_THE_BOUND, _MOST_SHARE_FOR_THE_BOUND = 0.08, 0.4
_FEW_CHOICES = 1.25
"""Slots for each job."""


def paying_seconds(planner: Planner) -> float:
    """After so long, more time seldom lowers the downtime. The search must hold a plan."""
    if modelling.is_small(planner) or has_few_choices(planner) or planner.archive.days_late:
        return math.inf
    graph, pace = planner.graph, _pace(planner.graph)
    seconds = pace.least_paying_seconds + pace.paying_seconds * planner.jobs / planner.threads
    has_pauses = (graph.slots["day"] < graph.slots["last_day"]).any()
    return seconds * (_LONGER_WITH_PAUSES if has_pauses else 1.0)


def has_few_choices(planner: Planner) -> bool:
    """Whether the jobs that stop a line mostly have one day, as in a planned shutdown."""
    graph = planner.graph
    stops = np.array([bool(lines) for lines in graph.stopped_lines])[graph.slots["task"]]
    return bool(stops.sum() <= _FEW_CHOICES * stops[planner.search.chain.jobs[0]].sum())


def share_for_the_bound(planner: Planner, budget: Budget) -> float:
    ease = _effort_per_job(planner, budget) / _pace(planner.graph).effort_before_the_bound
    return max(_LEAST_SHARE_FOR_THE_BOUND, _MOST_SHARE_FOR_THE_BOUND * min(1.0, ease))


def cooling_for(planner: Planner, budget: Budget) -> Cooling:
    """A search that is short for its size starts cooler, or it would end worse than it began."""
    cooling = _pace(planner.graph).cooling
    share = min(1.0, _effort_per_job(planner, budget) / _AMPLE_EFFORT_PER_JOB)
    coldest = cooling.coldest * min(1.0, _COLDEST_AT_NO_EFFORT + _WARMING_WITH_EFFORT * share)
    hottest = coldest * (cooling.hottest / coldest) ** share**0.5
    strictness = _STRICTNESS if share == 1 else cooling.strictness
    return replace(cooling, hottest=hottest, coldest=coldest, strictness=strictness)


def attempts_for(planner: Planner, budget: Budget) -> int:
    attempts = budget.likely_effort // (_ATTEMPT_EFFORT_PER_JOB * max(1, planner.jobs))
    return min(max(1, attempts), _pace(planner.graph).most_attempts)


def _effort_per_job(planner: Planner, budget: Budget) -> float:
    return budget.likely_effort * planner.threads / max(1, planner.jobs)


def _pace(graph: Graph) -> _Pace:
    stopping = [rule for rule, lines in zip(graph.rules, graph.stopped_lines, strict=True) if lines]
    rates = [(1 / rule.period_days, rule.is_fixed) for rule in stopping]
    floating = sum(rate for rate, is_fixed in rates if not is_fixed)
    floats = floating > _FLOATING_PART * sum(rate for rate, _ in rates)
    return _FLOATING_DATES if floats else _FIXED_DATES
