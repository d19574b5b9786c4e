"""Moves the prices of one grid towards where the routes go."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.budgets import CrewBudgets, hold_back
from grouping.continuous.search.prices.grid import SLACK, Grid, idle_between
from grouping.continuous.search.prices.routes import Routes
from grouping.continuous.search.prices.sharing import new_market, share_out
from grouping.continuous.search.prices.sweeps import BLOCKED, HARD, SOFT, new_sweep, sweep_back
from grouping.engine.kernel import Floats, Ints, Records

_SOFTEST, _HARDEST = 0.35, 0.002
_LEAST_PRICE = 0.05
"""Of a task's length. One that pays nothing must stay warm enough for its prices to rise."""
_MOMENTUM, _MEMORY = 0.7, 0.8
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
        """`stops` are for `hold_back`, and do not go with loads on the crews."""
        self.grid, self.routes = grid, routes
        self._least, fits = _least_downtimes(line, tasks, grid, routes)
        self._barred = np.where(fits, 0.0, BLOCKED)
        left, self._credit = self._least.astype(float), 0.0
        if stops is not None:
            left, self._credit = hold_back(line.tasks["length"], stops, self._least)
        self._budgets = CrewBudgets(line, tasks, grid, routes, left)
        width = max(1, (grid.ends_to - grid.ends_from).max(initial=0))
        self._sweep = new_sweep(routes)
        self._market = new_market(routes, tasks["earliest"] // width)
        self._earlier_shares = np.zeros(left.shape)
        self._least_prices = _LEAST_PRICE * tasks["length"]
        self._mean_prices = tasks["length"] / len(tasks)
        self.best = self._evaluate(self._step(_SOFTEST))

    def anneal(self, steps: int) -> Iterator[int]:
        """Step from soft to hard, and yield the bound after each. `best` keeps its prices."""
        for step in range(1, steps + 1):
            prices = self._step(_SOFTEST * (_HARDEST / _SOFTEST) ** (step / steps))
            if (steps - step) % _STEPS_PER_EVALUATION == 0:
                self.best = max(self.best, self._evaluate(prices), key=lambda found: found.ticks)
            yield self.best.ticks

    def stops_lasting(self, lengths: Ints) -> Floats:
        """How many stops the routes take, in fractions, that are at least so long."""
        levels, ranks = np.unique(self._least, return_inverse=True)
        counts = np.bincount(ranks.ravel(), self._market.demand.ravel(), len(levels) + 1)
        return counts[::-1].cumsum()[::-1][np.searchsorted(levels, lengths)]

    def _step(self, softness: float) -> Floats:
        """Spread each task over its cheap routes, and return prices that are higher there.

        `softness` is the share of a task's mean price by which a route may be dearer, and still
        get 1/e of the weight.
        """
        market, owners, tasks = self._market, self.routes.slot_tasks, len(self.routes.sources)
        budgets, surcharges = self._budgets.divide(market.use, market.demand)
        drift, self._earlier_shares = market.shares - self._earlier_shares, market.shares.copy()
        market.shares[:] += _MOMENTUM * drift
        market.tasks["temperature"] = softness * (self._mean_prices + self._least_prices)
        temperatures = market.tasks["temperature"][owners, None]
        market.costs[:] = (market.shares + surcharges) / temperatures + self._barred
        sweep_back(self.routes, market.costs, SOFT, self._sweep)
        share_out(self.routes, budgets, SOFT, self._sweep, market)
        prices = market.shares + surcharges
        paid = np.bincount(owners, np.einsum("ij,ij->i", prices, market.use), tasks)
        jobs = np.bincount(owners, np.einsum("ij->i", market.use), tasks)
        self._mean_prices += (1 - _MEMORY) * (paid / np.maximum(jobs, 1.0) - self._mean_prices)
        return prices

    def _evaluate(self, prices: Floats) -> Evaluation:
        """Prices are rounded down to whole ticks, so that their sums are exact."""
        sweep_back(self.routes, np.floor(prices * _ROUNDING) + self._barred, HARD, self._sweep)
        to_pay = np.minimum(self._sweep.to_go, NO_ROUTE).astype(np.int64)
        paid = sum(to_pay[self.routes.sources].tolist())
        return Evaluation(paid + int(self._credit * _ROUNDING), to_pay)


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
