"""The Lagrangian bound as a stage."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np

from grouping.calendar.search.bound import PartBound
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.counting import counting_bound
from grouping.calendar.stages.planner import Planner
from grouping.clock import new_halt
from grouping.engine.kernel import Ints

_MOST_PARTS = 32
_ROUNDS_AT_A_TIME = 20
_MOST_NODES_FOR_THE_MODEL, _ARCS_PER_FLOATING_NODE = 12_000, 10
_SIZE_PER_EFFORT = 20
"""A round of the bound on this many nodes and needs takes about as long as a unit of effort."""


class Bounding:
    """Parts of a site meet only through crews, which the bound lets each have to itself."""

    def __init__(self, planner: Planner) -> None:
        graph = planner.graph
        self.planner = planner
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

    def improve(self, budget: Budget) -> None:
        with self.meanwhile(budget, waits=True):
            pass

    @contextmanager
    def meanwhile(self, budget: Budget, waits: bool = False) -> Iterator[None]:
        """Raise the bound on other threads. Unless it `waits`, only while the block runs."""
        self.lower_targets()
        halt = new_halt()
        spare = self.planner.threads if waits else self.planner.threads // 2
        threads = max(1, min(spare, len(self.parts)))

        def work(indices: range) -> None:
            spent = 0
            while spent < (budget.effort or math.inf) / threads:
                if not (busy := [index for index in indices if self._can_rise(index)]):
                    return
                for index in busy:
                    if halt[0] or budget.clock.expired:
                        return
                    spent += self._raise(index, halt)

        with ThreadPoolExecutor(threads) as pool:
            shares = (range(first, len(self.parts), threads) for first in range(threads))
            futures = [pool.submit(work, share) for share in shares]
            try:
                yield
                if waits or budget.repeats:
                    wait(futures)
            finally:
                halt[0] = 1
        for future in futures:
            future.result()

    def _can_rise(self, index: int) -> bool:
        if not self.planner.holds_all_as_punctual:
            return False
        has_stalled = index in self.bounds and self.bounds[index].has_stalled
        return not has_stalled and self.proved[index] < self.targets[index] - 1e-4

    def _raise(self, index: int, halt: Ints) -> int:
        if index not in self.bounds:
            self.bounds[index] = PartBound(self.planner.graph, self.parts[index])
        bound = self.bounds[index]
        bound.improve(self.targets[index], _ROUNDS_AT_A_TIME, halt)
        self.raise_part(index, bound.hours)
        return 1 + _ROUNDS_AT_A_TIME * bound.size // _SIZE_PER_EFFORT
