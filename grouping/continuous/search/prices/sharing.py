"""How a stop's length is shared out among the tasks that it could hold."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.engine.arrays import record
from grouping.engine.kernel import Floats, Ints, Records
from risk.kernels.decorators import kernel

MOMENTUM = 0.8
_LEAST_USE = 1e-7
_LEAST_WEIGHT = 1e-6
_POOL = record("end", floats="bid budget used")


class Multipliers:
    """Positive numbers that grow with their use, with momentum. They are kept as logarithms."""

    def __init__(self, *shape: int) -> None:
        self._now, self._drift = np.zeros((2, *shape), dtype=np.float32)
        self._is_new = True

    def grown(self, use: Floats, pace: float) -> Floats:
        growth = np.log(np.maximum(use.astype(np.float32), _LEAST_USE))
        return np.exp(self._now + MOMENTUM * self._drift + pace * growth).astype(float)

    def settle(self, values: Floats) -> None:
        """Take the grown weights back, once they are scaled."""
        now = np.log(np.maximum(values.astype(np.float32), _LEAST_WEIGHT))
        if not self._is_new:
            self._drift = np.clip(now - self._now, -1, 1)
        self._now, self._is_new = now, False

    def mixed(self, use: Floats, pace: float) -> Floats:
        """The next weights, scaled to a sum of 1 along the first axis."""
        values = self.grown(use, pace)
        values /= values.sum(axis=0)
        self.settle(values)
        return values


class Shares(NamedTuple):
    """All but `pools` are by slot and size."""

    prices: Floats
    demand: Floats
    """What one more tick of the slot's budget would earn: how many stops have just that length."""
    pools: Records


def new_shares(shape: tuple[int, ...], tasks: int) -> Shares:
    return Shares(np.zeros(shape), np.zeros(shape), np.zeros(tasks, dtype=_POOL))


@kernel
def share_out(bids: Floats, budgets: Floats, use: Floats, edges: Ints, shares: Shares) -> None:
    """Scale the bids so that a bucket's slots up to any one take no more than that one's budget.

    `edges` part the slots by bucket. Neighbours are pooled until the scales only rise.
    """
    pools = shares.pools
    for bucket in range(len(edges) - 1):
        for size in range(bids.shape[1]):
            count, spent = 0, 0.0
            for slot in range(edges[bucket], edges[bucket + 1]):
                bid, budget = bids[slot, size], budgets[slot, size] - spent
                used, spent = bid * use[slot, size], budgets[slot, size]
                while count and bid * pools[count - 1].budget >= pools[count - 1].bid * budget:
                    count -= 1
                    bid, budget = bid + pools[count].bid, budget + pools[count].budget
                    used += pools[count].used
                pool = pools[count]
                pool.end, pool.bid, pool.budget, pool.used = slot + 1, bid, budget, used
                count += 1
            longer = 0.0
            for index in range(count - 1, -1, -1):
                pool = pools[index]
                per_bid = 1 / pool.bid if pool.bid > 0 else 0.0
                for slot in range(pools[index - 1].end if index else edges[bucket], pool.end):
                    shares.prices[slot, size] = bids[slot, size] * pool.budget * per_bid
                    shares.demand[slot, size] = 0.0
                shares.demand[pool.end - 1, size] = pool.used * per_bid - longer
                longer = pool.used * per_bid
