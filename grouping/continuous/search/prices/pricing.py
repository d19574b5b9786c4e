"""Moves the prices of one grid towards where the routes go."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.budgets import CrewBudgets, LevelBudgets
from grouping.continuous.search.prices.grid import SLACK, Grid, idle_between
from grouping.continuous.search.prices.routes import Routes
from grouping.continuous.search.prices.sharing import Multipliers, new_shares, share_out
from grouping.continuous.search.prices.sweeps import (
    BLOCKED,
    HARD,
    SOFT,
    count_use,
    new_sweep,
    sweep_back,
)
from grouping.engine.kernel import Floats, Ints, Records

_PACE = 0.5
_SOFTEST, _HARDEST = 0.15, 0.035
_STEPS_PER_EVALUATION = 10
NO_ROUTE = 1 << 52
_ROUNDING = 1 - 1e-9
"""Takes more off each price than floating point can have added to it."""


class Evaluation(NamedTuple):
    ticks: int
    """The bound."""
    to_pay: Ints
    """By node: the least that the rest of its route pays."""


class Pricing:
    """Prices at which the members of any stop together pay no more than its downtime."""

    def __init__(
        self, line: LineArrays, tasks: Records, grid: Grid, routes: Routes, stops: Floats | None
    ) -> None:
        """`stops` are counts by level to build on. Without them, it builds on the crews."""
        self.grid, self.routes = grid, routes
        self._sweep = new_sweep(routes)
        self._unit = tasks["length"][0]
        least, fits = _least_downtimes(line, tasks, grid, routes)
        self._budgets = (
            CrewBudgets(line, tasks, grid, routes, least)
            if stops is None
            else LevelBudgets(line, grid, least, stops)
        )
        self._edges = np.flatnonzero(np.diff(routes.slot_buckets, prepend=-1, append=-1))
        self._bids = Multipliers(*least.shape)
        self._shares = new_shares(least.shape, len(tasks))
        self._barred = np.where(fits, 0.0, BLOCKED)
        self._use = np.zeros(least.shape)
        self._follow(self._barred, HARD)
        self._is_open = self._use > 0
        self._barred[~self._is_open] = BLOCKED
        self._set_prices(0.0)
        self.best = self._evaluate()

    def _step(self, softness: float) -> None:
        """Spread each task over its cheap routes, and raise the prices where it goes.

        `softness` is the share of a task's mean price by which a route may be dearer, and still
        get 1/e of the weight.
        """
        owners = self.routes.slot_tasks
        tasks = len(self.routes.sources)
        paid = np.bincount(owners, np.einsum("ij,ij->i", self._prices, self._use), tasks)
        jobs = np.bincount(owners, np.einsum("ij->i", self._use), tasks)
        per_tick = jobs / (softness * (paid + 1.0))
        self._follow(self._prices * per_tick[owners, None] + self._barred, SOFT)
        self._set_prices(_PACE * softness)

    def anneal(self, steps: int) -> Iterator[None]:
        """Step from soft to hard, with a pause after each step. `best` keeps the best prices."""
        for step in range(1, steps + 1):
            self._step(_SOFTEST * (_HARDEST / _SOFTEST) ** (step / steps))
            if step % _STEPS_PER_EVALUATION == 0:
                self.best = max(self.best, self._evaluate(), key=lambda found: found.ticks)
            yield

    def _evaluate(self) -> Evaluation:
        """Prices are rounded down to whole ticks, so that their sums are exact."""
        sweep_back(
            self.routes, np.floor(self._prices * _ROUNDING) + self._barred, HARD, self._sweep
        )
        to_pay = np.minimum(self._sweep.to_go, NO_ROUTE).astype(np.int64)
        paid = sum(to_pay[self.routes.sources].tolist())
        return Evaluation(paid + int(self._credit * _ROUNDING), to_pay)

    def _follow(self, costs: Floats, softening: Floats) -> None:
        sweep_back(self.routes, costs, softening, self._sweep)
        self._use[:] = 0.0
        count_use(self.routes, costs, softening, self._sweep, self._use)

    def _set_prices(self, pace: float) -> None:
        division = self._budgets.divide(self._use, self._shares.demand, pace)
        bids = self._bids.grown(self._use, pace) * self._is_open
        share_out(bids, division.budgets, self._use, self._edges, self._shares)
        self._bids.settle(self._shares.prices / self._unit)
        self._prices = self._shares.prices + division.surcharges
        self._credit = division.credit


def _least_downtimes(
    line: LineArrays, tasks: Records, grid: Grid, routes: Routes
) -> tuple[Ints, Ints]:
    """By slot and size: the least downtime of such a stop with the task, and if there is one."""
    buckets, lengths = routes.slot_buckets, tasks["length"][routes.slot_tasks]
    ends_from, ends_to = grid.ends_from[buckets], grid.ends_to[buckets]
    own = lengths - idle_between(line, ends_from - lengths, ends_to)
    least = np.maximum(own[:, None], grid.sizes[:-1])
    room = ends_to[:, None] - grid.starts_from[buckets] + SLACK
    return least, (least <= grid.sizes[1:]) & (np.maximum(least, lengths[:, None]) <= room)
