"""The Lagrangian bound as a stage."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.bound import PartBound
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.counting import counting_bound
from grouping.calendar.stages.planner import Planner
from grouping.engine.kernel import Flags, Ints

_MOST_PARTS = 32
_ROUNDS_AT_A_TIME = 10
_ROUNDS_NEEDED, _LEAST_NODES = 250, 20_000
"""Tasks are left out of the bound until it has time for so many rounds, or has so few nodes."""
_LEAST_SLICE_SECONDS = 0.12
_MOST_NODES_FOR_THE_MODEL, _ARCS_PER_FLOATING_NODE = 12_000, 10
_SIZE_PER_EFFORT = 20
"""A round of the bound on this many nodes and needs takes about as long as a unit of effort."""


class Bounding:
    """Parts of a site meet only through crews, which the bound lets each have to itself."""

    def __init__(self, planner: Planner, budget: Budget, share: float) -> None:
        """It is to get a `share` of the budget."""
        graph = planner.graph
        self.planner, self.share = planner, share
        size = share * budget.likely_effort * planner.threads * _SIZE_PER_EFFORT / _ROUNDS_NEEDED
        self._is_priced = _leading_tasks(graph, max(_LEAST_NODES, size / 2))
        self._served_until = time.monotonic() - _LEAST_SLICE_SECONDS
        self.bounds = dict[int, PartBound]()
        parts = [part for part in graph.parts() if any(graph.stopped_lines[task] for task in part)]
        count = min(len(parts), _MOST_PARTS)
        self.parts = [
            sorted(task for part in parts[at::count] for task in part) for at in range(count)
        ]
        self.proved = [0.0] * count
        """For each part, the best bound from any engine."""
        self.targets = self.hours_by_part()
        planner.run.raise_bound(counting_bound(graph))

    def hours_by_part(self) -> list[float]:
        """In the search's present plan."""
        graph, stops = self.planner.graph, self.planner.search.chain.state.work.stops
        hours = stops["hours"].reshape(-1, len(graph.days)).sum(axis=1)[:-1] * graph.weights
        lines = (
            {line for task in part for line in graph.stopped_lines[task]} for part in self.parts
        )
        return [float(hours[list(own)].sum()) for own in lines]

    def raise_part(self, index: int, hours: float) -> None:
        self.proved[index] = max(self.proved[index], hours)
        if self.planner.holds_all_as_punctual:
            self.planner.run.raise_bound(math.fsum(self.proved))

    def lower_targets(self) -> None:
        self.targets = list(map(min, self.targets, self.hours_by_part()))

    def parts_for_the_model(self) -> list[int]:
        """Those on fixed dates, where its relaxation is tight, and small enough to build."""
        graph = self.planner.graph
        sizes = np.diff(graph.sources)

        def suits(part: list[int]) -> bool:
            stopping = [task for task in part if graph.stopped_lines[task]]
            touches = any(
                graph.cells.may_touch[graph.stopped_lines[task]].any() for task in stopping
            )
            floating = [task for task in stopping if not graph.rules[task].is_fixed]
            nodes = sizes[stopping].sum() + _ARCS_PER_FLOATING_NODE * sizes[floating].sum()
            return not touches and bool(nodes <= _MOST_NODES_FOR_THE_MODEL)

        return [] if graph.most_late else [at for at, part in enumerate(self.parts) if suits(part)]

    def keep_up(self, budget: Budget) -> None:
        """Between two rounds of a search: take the bound's share of the time since its last turn.

        A thread beside the search would leave cores idle, as the search waits for its slowest.
        """
        seconds = (time.monotonic() - self._served_until) * self.share / (1 - self.share)
        if seconds >= _LEAST_SLICE_SECONDS or not self.bounds:
            self.improve(Budget(budget.clock.within(max(seconds, _LEAST_SLICE_SECONDS))))
            self._served_until = time.monotonic()

    def improve(self, budget: Budget) -> None:
        """Always the part that has had the fewest rounds. Each thread has its own parts."""
        self.lower_targets()
        rising = [index for index in range(len(self.parts)) if self._can_rise(index)]
        threads = min(self.planner.threads, len(rising))

        def work(indices: list[int], halt: Ints) -> None:
            spent = 0
            while spent < (budget.effort or math.inf) / threads and not halt[0]:
                if not (busy := list(filter(self._can_rise, indices))):
                    return
                spent += self._raise(min(busy, key=self._rounds), halt)

        if threads and not budget.clock.expired:
            clock = replace(budget.clock, workers=threads)
            clock.run(work, [(rising[first::threads],) for first in range(threads)])

    def _rounds(self, index: int) -> int:
        return self.bounds[index].rounds if index in self.bounds else 0

    def _can_rise(self, index: int) -> bool:
        if not self.planner.holds_all_as_punctual:
            return False
        has_stalled = index in self.bounds and self.bounds[index].has_stalled
        return not has_stalled and self.proved[index] < self.targets[index] - 1e-4

    def _raise(self, index: int, halt: Ints) -> int:
        if index not in self.bounds:
            tasks = [task for task in self.parts[index] if self._is_priced[task]]
            self.bounds[index] = PartBound(self.planner.graph, tasks)
        bound = self.bounds[index]
        bound.improve(self.targets[index], _ROUNDS_AT_A_TIME, halt)
        self.raise_part(index, bound.hours)
        return 1 + _ROUNDS_AT_A_TIME * bound.size // _SIZE_PER_EFFORT


def _leading_tasks(graph: Graph, most_nodes: float) -> Flags:
    """Any task may be left out of a bound. First go those that come far more seldom than a longer
    one of their line, since they mostly fit into its stops."""
    lines = np.array([lines[0] if lines else -1 for lines in graph.stopped_lines])
    sizes = np.diff(graph.sources) * (lines >= 0)
    if sizes.sum() <= most_nodes:
        return np.ones(len(lines), dtype=bool)
    horizon = graph.site.horizon_days
    gaps = np.array([min(horizon, rule.period_days + rule.late) for rule in graph.rules], float)
    is_covered = np.array(list(map(bool, graph.coverers)))
    order = np.lexsort((gaps, -graph.durations, lines))
    order = order[~is_covered[order] & (lines[order] >= 0)]
    ranks, is_leading = np.zeros(len(lines)), np.zeros(len(lines), dtype=bool)
    for own in np.split(order, np.flatnonzero(np.diff(lines[order])) + 1):
        ranks[own] = gaps[own] / np.minimum.accumulate(np.append(np.inf, gaps[own]))[:-1]
    order = order[np.argsort(ranks[order], kind="stable")]
    is_leading[order] = (np.cumsum(sizes[order]) <= most_nodes) | (ranks[order] < 0.9)
    return is_leading
