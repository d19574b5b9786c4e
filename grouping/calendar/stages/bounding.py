"""The Lagrangian bound as a stage."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.bound import PartBound
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.counting import counting_bound
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock, Interruption
from grouping.engine.kernel import FAR, Flags, Ints

_MOST_PARTS = 32
_ROUNDS_AT_A_TIME = 10
_ROUNDS_NEEDED, _LEAST_NODES = 100, 20_000
"""Floating tasks are left out until the bound has time for so many rounds, or so few nodes."""
_MORE_FREQUENT = 0.9
"""A task always stays if its period is under this share of every longer one's."""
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
        self._is_priced = leading_tasks(graph, max(_LEAST_NODES, size / 2))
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

    @contextmanager
    def meanwhile(self, budget: Budget) -> Iterator[None]:
        """Take half the threads from the search, until the bound stalls or has had its share.

        With more threads than cores, each round of the search would wait for its slowest.
        """
        self.lower_targets()
        planner, has_ended = self.planner, threading.Event()
        if budget.repeats:
            yield
            self.improve(budget, planner.threads)
            return
        threads = max(1, min(planner.threads // 2, len(self.parts)))
        clock = Clock(budget.clock.deadline, interrupted=Interruption(has_ended))

        def work() -> None:
            try:
                self.improve(Budget(clock), threads, most_rounds=1)
                self.improve(Budget(clock.share(2 * self.share)), threads)
            finally:
                planner.busy_threads = 0

        with ThreadPoolExecutor(1) as pool:
            planner.busy_threads = threads
            background = pool.submit(work)
            try:
                yield
            finally:
                has_ended.set()
        background.result()

    def improve(self, budget: Budget, threads: int, most_rounds: int = int(FAR)) -> None:
        """Always the part that has had the fewest rounds. Each thread has its own parts."""

        def work(indices: range, halt: Ints) -> None:
            spent = 0
            while spent < (budget.effort or math.inf) / threads and not halt[0]:
                index = min(filter(self._can_rise, indices), key=self._rounds, default=None)
                if index is None or self._rounds(index) >= most_rounds:
                    return
                spent += self._raise(index, min(_ROUNDS_AT_A_TIME, most_rounds), halt)

        threads = min(threads, len(self.parts))
        if threads and not budget.clock.expired:
            shares = [(range(first, len(self.parts), threads),) for first in range(threads)]
            replace(budget.clock, workers=threads).run(work, shares)

    def _rounds(self, index: int) -> int:
        return self.bounds[index].rounds if index in self.bounds else 0

    def _can_rise(self, index: int) -> bool:
        if not self.planner.holds_all_as_punctual:
            return False
        has_stalled = index in self.bounds and self.bounds[index].has_stalled
        return not has_stalled and self.proved[index] < self.targets[index] - 1e-4

    def _raise(self, index: int, rounds: int, halt: Ints) -> int:
        if index not in self.bounds:
            tasks = [task for task in self.parts[index] if self._is_priced[task]]
            self.bounds[index] = PartBound(self.planner.graph, tasks)
        bound = self.bounds[index]
        bound.improve(self.targets[index], rounds, halt)
        self.raise_part(index, bound.hours)
        return 1 + rounds * bound.size // _SIZE_PER_EFFORT


def leading_tasks(graph: Graph, most_nodes: float) -> Flags:
    """Any task may be left out of a bound. First go those on floating dates that come far more
    seldom than a longer one of their line, since they can mostly keep to its stops."""
    lines = np.array([lines[0] if lines else -1 for lines in graph.stopped_lines])
    sizes = np.diff(graph.sources) * (lines >= 0)
    gaps = graph.periods + [rule.late for rule in graph.rules]
    order = np.lexsort((gaps, -graph.durations, lines))
    ranks = np.zeros(len(lines))
    for own in np.split(order, np.flatnonzero(np.diff(lines[order])) + 1):
        ranks[own[1:]] = gaps[own[1:]] / np.minimum.accumulate(gaps[own[:-1]])
    ranks[[rule.is_fixed for rule in graph.rules]] = 0.0
    order = np.argsort(ranks, kind="stable")
    is_leading = ranks < _MORE_FREQUENT
    is_leading[order] |= np.cumsum(sizes[order]) <= most_nodes
    # A date that is covered needs the jobs of all that cover it.
    for task in np.flatnonzero(is_leading).tolist():
        is_leading[graph.coverers[task]] = True
    return is_leading
