"""The cheapest routes at given prices, or a soft minimum over all routes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from grouping.continuous.search.prices.routes import Routes
from grouping.engine.kernel import Floats, Ints
from risk.kernels.decorators import inline, kernel

BLOCKED = 1e30
_NEGLIGIBLE = 16.0
"""Routes that cost this much more than the others carry no weight in a soft minimum."""
_STEPS = 128
SOFT = np.log1p(np.exp(-(np.arange(_NEGLIGIBLE * _STEPS) + 0.5) / _STEPS))
"""By the difference of two costs: how far their soft minimum lies below the lesser."""
HARD = np.zeros(0)


class Sweep(NamedTuple):
    """Scratch memory. A window's minimum is that of a stored tail and a running head."""

    values: Floats
    tails: Floats
    """Both by size and node."""
    heads: Floats
    edges: Ints
    """By size: where the tails begin, where the head begins, and where it ends."""
    to_go: Floats
    """By node: the cost of the rest of the route."""


def new_sweep(routes: Routes) -> Sweep:
    nodes, sizes = routes.before_from.shape
    return Sweep(
        np.zeros((sizes, nodes)),
        np.zeros((sizes, nodes)),
        np.zeros(sizes),
        np.zeros((sizes, 3), dtype=np.int64),
        np.zeros(nodes),
    )


@inline
def _least(one: float, other: float, softening: Floats) -> float:
    step = abs(one - other) * _STEPS
    return min(one, other) - (softening[np.uint64(step)] if step < len(softening) else 0.0)


@inline
def _least_in(
    sweep: Sweep, size: int, row: Floats, first: int, end: int, softening: Floats
) -> float:
    """The minimum of `row[first:end]`, in constant time while the window slides forward."""
    if first >= end:
        return BLOCKED
    edges, tails = sweep.edges[size], sweep.tails[size]
    if not edges[0] <= first < edges[1] or end < edges[2]:
        least = BLOCKED
        for node in range(end - 1, first - 1, -1):
            least = tails[np.uint64(node)] = _least(least, row[np.uint64(node)], softening)
        edges[0], edges[1], edges[2], sweep.heads[size] = first, end, end, BLOCKED
    for node in range(edges[2], end):
        sweep.heads[size] = _least(sweep.heads[size], row[np.uint64(node)], softening)
    edges[2] = end
    return _least(tails[np.uint64(first)], sweep.heads[size], softening)


@kernel
def sweep_back(routes: Routes, costs: Floats, softening: Floats, sweep: Sweep) -> None:
    """Fill in `to_go`. `costs` are by slot and size. Values are stored from the last node on."""
    nodes, sizes = routes.before_from.shape
    for size in range(sizes):
        sweep.edges[size, 1] = 0
    for node in range(nodes - 1, -1, -1):
        least = 0.0 if routes.may_end[node] else BLOCKED
        for size in range(sizes):
            first, end = nodes - routes.after_to[node, size], nodes - routes.after_from[node]
            rest = _least_in(sweep, size, sweep.values[size], first, end, softening)
            least = _least(least, rest, softening)
        sweep.to_go[node] = least
        for size in range(sizes):
            sweep.values[size, nodes - 1 - node] = least + costs[routes.slots[node], size]


@kernel
def count_use(routes: Routes, costs: Floats, softening: Floats, sweep: Sweep, use: Floats) -> None:
    """After a soft `sweep_back`: add each slot's share of the routes to `use`."""
    nodes, sizes = routes.before_from.shape
    so_far, whole_route = sweep.values[0], 0.0
    for size in range(sizes):
        sweep.edges[size, 1] = 0
    for node in range(nodes):
        slot, least = routes.slots[node], BLOCKED
        if slot < 0:
            so_far[node], whole_route = 0.0, sweep.to_go[node]
            continue
        for size in range(sizes):
            if costs[slot, size] < BLOCKED:
                first, end = routes.before_from[node, size], routes.before_to[node]
                cost = costs[slot, size] + _least_in(sweep, size, so_far, first, end, softening)
                least = _least(least, cost, softening)
                detour = cost + sweep.to_go[node] - whole_route
                if detour < _NEGLIGIBLE:
                    use[slot, size] += math.exp(-max(0.0, detour))
        so_far[node] = least
