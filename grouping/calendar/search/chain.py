"""One solution, and the kernels that change it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from grouping.calendar.search.annealing import (
    ANNEAL,
    LOAD,
    PACK,
    ROUTE,
    Heat,
    Request,
    Solution,
    act,
)
from grouping.calendar.search.packing import KEEP_ALL, TIDY_AFRESH
from grouping.calendar.search.site_arrays import SiteArrays
from grouping.calendar.search.state import LOST, OUT, UNPLACED, Prices, new_state
from grouping.engine.kernel import Floats, Ints

THRIFT = 0.05
GREEDY = Heat(0.0, 0.0, 0.01, THRIFT, math.inf)


class Chain:
    def __init__(self, arrays: SiteArrays, prices: Prices, dice: Ints, **weights: float) -> None:
        self.arrays = arrays
        self.state = new_state(arrays, prices, dice)
        self.everyone = np.arange(len(arrays.tasks) - 1)
        self.reset(None, prices, **weights)

    @property
    def totals(self) -> Any:
        return self.state.work.totals[0]

    @property
    def lost(self) -> Ints:
        """The tasks for which no route is known."""
        return np.flatnonzero(self.state.work.lengths == LOST)

    @property
    def is_valid(self) -> bool:
        is_packed = self.state.weights["is_packed"][0]
        return bool(is_packed and self.totals["unplaced"] < 0.5 and not len(self.lost))

    @property
    def solution(self) -> Solution:
        work = self.state.work
        return Solution(work.routes.copy(), work.lengths.copy(), work.starts.copy())

    @property
    def jobs(self) -> tuple[Ints, Ints]:
        """The slots in use, and their starts."""
        slots = np.flatnonzero(self.state.work.status != OUT)
        return slots, self.state.work.starts[slots]

    def reset(self, solution: Solution | None, prices: Prices, **weights: float) -> None:
        """Start over from a solution, under other prices. Weights that are not named are 0."""
        self.state = self.state._replace(prices=prices)
        work = self.state.work
        for array in (self.state.weights, work.status, *work[work._fields.index("stops") :]):
            array.view(np.uint8).fill(0)
        work.loads["crew"] = self.arrays.crews.ravel()
        work.team_days["crew"] = self.arrays.crews.T[self.arrays.team_crafts].ravel()
        work.lengths.fill(LOST)
        work.starts.fill(UNPLACED)
        for name, weight in weights.items():
            self.state.weights[name] = weight
        self.totals["value"] = weights["lost"] * len(self.everyone)
        if solution is not None:
            self.load(solution, self.everyone)
            if weights.get("is_packed"):
                self.pack(1)

    def load(self, solution: Solution, tasks: Ints) -> None:
        act(self.state, Request(LOAD, tasks, solution))

    def route(self, heat: Heat = GREEDY) -> None:
        """Every task anew: first those that stop a line most often, and so set its rhythm.

        One-off jobs that are in order come last, and in that order.
        """
        tasks = self.arrays.tasks[:-1]
        turn = np.where(tasks["is_once"] & tasks["is_linked"], 1 + tasks["depth"], 0)
        keys = (-tasks["duration"], tasks["period"], tasks["is_running"], turn, tasks["rank"])
        act(self.state, Request(ROUTE, np.lexsort(keys), heat=heat))

    def pack(self, tries: int) -> None:
        act(self.state, Request(PACK, ways=(KEEP_ALL, tries)))

    def tidy(self) -> None:
        """Make the days read well, wherever that costs nothing."""
        act(self.state, Request(PACK, ways=(TIDY_AFRESH, KEEP_ALL + 1)))

    def anneal(self, tasks: Ints, odds: Floats, heat: Heat, effort: int, halt: Ints) -> int:
        return act(
            self.state, Request(ANNEAL, tasks, odds=odds, heat=heat, effort=effort, halt=halt)
        )

    def anneal_in_turn(
        self, parts: Sequence[Ints], odds: Floats, heat: Heat, effort: int, halt: Ints
    ) -> None:
        """One line at a time, since that fits in the processor's cache and a site does not."""
        draws = sum(map(len, parts))
        for tasks in parts:
            self.anneal(tasks, odds, heat, 1 + effort * len(tasks) // draws, halt)
