"""Shares out each stop's length anew, one bucket after another.

A task that is keener on a kind of stop than the others pays more for it, until all who pay are
equally keen. Each bucket sees the new prices of those before it. Were all to move at once, a task
with narrow windows would be charged for the same detour at each of its stops.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from grouping.continuous.search.prices.routes import Routes
from grouping.continuous.search.prices.sweeps import BLOCKED, NEGLIGIBLE, Sweep, least, least_in
from grouping.engine.arrays import record, table
from grouping.engine.kernel import ZERO, Floats, Ints, Records
from risk.kernels.decorators import by_reference, inline, kernel

_LONGEST_STEP = 6.0
"""In temperatures."""
_LEAST_ELSEWHERE = 1e-3
"""The share of a task's routes that misses a bucket is a difference, so it is noise below this."""
_TASK = record("apart recent_until", floats="temperature total recent")
"""`total` is the soft minimum over all its routes, and `recent` over those through the last few
buckets: fewer than its jobs lie `apart`, so that no route counts twice."""
_BIDDER = record("slot", floats="bid temperature")
_POOL = record("end", floats="excess temperature")


class Market(NamedTuple):
    """By slot and size, unless stated."""

    shares: Floats
    """Of the budget, in ticks."""
    costs: Floats
    """The whole price over the task's temperature."""
    use: Floats
    """The share of the task's routes that come here."""
    demand: Floats
    """What one more tick of the slot's budget would earn: how many stops have just that length."""
    detours: Floats
    """By task and size, for the bucket in hand: minus the logarithm of the use."""
    tasks: Records
    bidders: Records
    pools: Records


def new_market(routes: Routes, buckets_apart: Ints) -> Market:
    tasks, sizes = len(routes.sources), routes.before_from.shape[1]
    shares, costs, use, demand = np.zeros((4, len(routes.slot_tasks), sizes))
    return Market(
        shares,
        costs,
        use,
        demand,
        np.zeros((tasks, sizes)),
        table(_TASK, tasks, apart=buckets_apart),
        np.zeros(tasks, dtype=_BIDDER),
        np.zeros(tasks, dtype=_POOL),
    )


def share_out(
    routes: Routes, budgets: Floats, softening: Floats, sweep: Sweep, market: Market
) -> None:
    """After a soft `sweep_back`. A bucket's slots up to any one share that one's budget."""
    sweep.windows["middle"] = 0
    sweep.so_far[:] = BLOCKED
    sweep.so_far[routes.sources] = 0.0
    market.tasks["total"], market.tasks["recent_until"] = sweep.to_go[routes.sources], 0
    market.demand[:] = 0.0
    _share_out(routes, budgets, softening, sweep, market)


@kernel
def _share_out(
    all_routes: Routes, budgets: Floats, softening: Floats, whole_sweep: Sweep, whole_market: Market
) -> None:
    routes, sweep = by_reference(all_routes), by_reference(whole_sweep)
    market, edges = by_reference(whole_market), routes.bucket_edges
    nodes, starts = routes.by_slot, routes.slot_edges
    for bucket in range(len(edges) - 1):
        first, end = edges[bucket], edges[bucket + 1]
        for slot in range(first, end):
            _arrive(routes, slot, nodes[starts[slot] : starts[slot + 1]], softening, sweep, market)
        for size in range(budgets.shape[1]):
            bidders = _bid(routes.slot_tasks, first, end, size, market)
            _settle(bidders, size, budgets, market)
        for slot in range(first, end):
            _leave(routes, slot, nodes[starts[slot] : starts[slot + 1]], softening, sweep, market)


@inline
def _arrive(
    routes: Routes, slot: int, nodes: Ints, softening: Floats, sweep: Sweep, market: Market
) -> None:
    """Find the cost of reaching the slot, and how much dearer the routes through it are."""
    task = routes.slot_tasks[slot]
    for size in range(market.costs.shape[1]):
        cost, through, tails = market.costs[slot, size], BLOCKED, sweep.tails[:, size]
        for node in nodes:
            first, end = routes.before_from[node, size], routes.before_to[node]
            window = sweep.windows[routes.rows[node], size]
            arrival = BLOCKED
            if cost < BLOCKED:
                arrival = least_in(sweep.so_far, first, end, window, tails, softening)
            sweep.values[node, size] = arrival
            through = least(through, arrival + sweep.to_go[node], softening)
        detour = market.detours[task, size] = through + cost - market.tasks[task].total
        market.use[slot, size] = _use(detour)


@inline
def _bid(tasks: Ints, first: int, end: int, size: int, market: Market) -> int:
    """Turn the shares into bids, the lower the longer the detour. Returns how many there are."""
    shortest, count = BLOCKED, ZERO
    for slot in range(first, end):
        shortest = min(shortest, market.detours[tasks[slot], size])
    for slot in range(first, end):
        task = tasks[slot]
        detour, temperature = market.detours[task, size], market.tasks[task].temperature
        share, bidder = market.shares[slot, size], market.bidders[count]
        bidder.slot, bidder.temperature = slot, temperature
        bidder.bid = share - temperature * min(detour - shortest, _LONGEST_STEP)
        count += detour < BLOCKED / 2
        market.detours[task, size] -= share / temperature
        market.costs[slot, size] -= share / temperature
        market.shares[slot, size] = 0.0
    return count


@inline
def _settle(count: int, size: int, budgets: Floats, market: Market) -> None:
    """The nearest shares to the bids that fit the budgets. Those that would be negative leave."""
    bidders, pools = market.bidders, market.pools
    while count:
        pooled, staying, place = _pool(count, size, budgets, market), ZERO, ZERO
        for index in range(pooled):
            cut = pools[index].excess / pools[index].temperature
            while place < pools[index].end:
                bidder, kept = bidders[place], bidders[staying]
                share = max(0.0, bidder.bid - cut * bidder.temperature)
                market.shares[bidder.slot, size] = share
                kept.slot, kept.bid, kept.temperature = bidder.slot, bidder.bid, bidder.temperature
                staying, place = staying + (share > 0), place + 1
        if staying == count:
            _note_demand(pooled, size, market)
            return
        count = staying


@inline
def _pool(count: int, size: int, budgets: Floats, market: Market) -> int:
    """Pool neighbours until the cuts that the budgets call for only fall."""
    pools, pooled, spent = market.pools, ZERO, 0.0
    for place in range(count):
        bidder = market.bidders[place]
        excess, temperature = bidder.bid + spent - budgets[bidder.slot, size], bidder.temperature
        spent = budgets[bidder.slot, size]
        while pooled:
            last = pools[pooled - 1]
            if excess * last.temperature < last.excess * temperature:
                break
            excess, temperature = excess + last.excess, temperature + last.temperature
            pooled -= 1
        pool = pools[pooled]
        pool.end, pool.excess, pool.temperature = place + 1, excess, temperature
        pooled += 1
    return pooled


@inline
def _note_demand(pooled: int, size: int, market: Market) -> None:
    pools, longer = market.pools, 0.0
    for index in range(pooled - 1, -1, -1):
        paid = budget = 0.0
        for place in range(pools[index - 1].end if index else 0, pools[index].end):
            share = market.shares[market.bidders[place].slot, size]
            paid += share * market.use[market.bidders[place].slot, size]
            budget += share
        market.demand[market.bidders[pools[index].end - 1].slot, size] = paid / budget - longer
        longer = paid / budget


@inline
def _leave(
    routes: Routes, slot: int, nodes: Ints, softening: Floats, sweep: Sweep, market: Market
) -> None:
    """Carry the new shares into the costs, the task's total and the routes that go on."""
    task, detours = market.tasks[routes.slot_tasks[slot]], market.detours[routes.slot_tasks[slot]]
    before = after = 0.0
    for size in range(len(detours)):
        share = market.shares[slot, size] / task.temperature
        market.costs[slot, size] += share
        before += market.use[slot, size]
        after += _use(detours[size] + share)
    if routes.slot_buckets[slot] >= task.recent_until:
        task.recent, task.recent_until = BLOCKED, routes.slot_buckets[slot] + task.apart
    for node in nodes:
        so_far = BLOCKED
        for size in range(len(detours)):
            so_far = least(so_far, sweep.values[node, size] + market.costs[slot, size], softening)
        sweep.so_far[node] = so_far
        task.recent = least(task.recent, so_far + sweep.to_go[node], softening)
    if before + after > 0:
        task.total -= math.log(max(1 - before, _LEAST_ELSEWHERE) + after)
    # That subtraction magnifies errors, which would compound from one job to the next.
    task.total = min(task.total, task.recent)


@inline
def _use(detour: float) -> float:
    return math.exp(-max(detour, -NEGLIGIBLE)) if detour < NEGLIGIBLE else 0.0
