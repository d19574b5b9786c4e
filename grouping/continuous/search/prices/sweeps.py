"""The cheapest routes at given prices, or a soft minimum over all routes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.prices.routes import Routes
from grouping.engine.arrays import record
from grouping.engine.kernel import Floats, Records, unsigned
from risk.kernels.decorators import inline, kernel

BLOCKED = 1e30
NEGLIGIBLE = 16.0
"""Routes that cost this much more than the others carry no weight in a soft minimum."""
_STEPS = 128
SOFT = np.log1p(np.exp(-(np.arange(NEGLIGIBLE * _STEPS) + 0.5) / _STEPS))
"""By the difference of two costs: how far their soft minimum lies below the lesser."""
HARD = np.zeros(0)
_WINDOW = record("first middle end", floats="head")


class Sweep(NamedTuple):
    """Scratch memory. A window's minimum is that of a stored tail and a running head."""

    values: Floats
    tails: Floats
    """Both by node and size."""
    windows: Records
    """By stage and size."""
    so_far: Floats
    to_go: Floats
    """By node: the cost of the route up to it, and of the rest."""


def new_sweep(routes: Routes) -> Sweep:
    nodes, sizes = routes.before_from.shape
    windows = np.zeros((routes.rows[-1] + 1, sizes), dtype=_WINDOW)
    values, tails = np.zeros((2, nodes, sizes))
    return Sweep(values, tails, windows, np.zeros(nodes), np.zeros(nodes))


@inline
def least(one: float, other: float, softening: Floats) -> float:
    step = abs(one - other) * _STEPS
    return min(one, other) - (softening[unsigned(step)] if step < len(softening) else 0.0)


@inline
def least_in(
    values: Floats, first: int, end: int, window: Records, tails: Floats, softening: Floats
) -> float:
    """The minimum of `values[first:end]`, in constant time while the window slides forward."""
    if first >= end:
        return BLOCKED
    if not window.first <= first < window.middle or end < window.end:
        tail = BLOCKED
        for node in range(end - 1, first - 1, -1):
            tail = tails[unsigned(node)] = least(tail, values[unsigned(node)], softening)
        window.first, window.middle, window.end, window.head = first, end, end, BLOCKED
    for node in range(window.end, end):
        window.head = least(window.head, values[unsigned(node)], softening)
    window.end = end
    return least(tails[unsigned(first)], window.head, softening)


@kernel
def sweep_back(routes: Routes, costs: Floats, softening: Floats, sweep: Sweep) -> None:
    """Fill in `to_go`. `costs` are by slot and size. Values are stored from the last node on."""
    nodes, sizes = routes.before_from.shape
    values, windows = sweep.values, sweep.windows[0]
    for size in range(sizes):
        windows[size].middle = 0
    for node in range(nodes - 1, -1, -1):
        to_go = 0.0 if routes.may_end[node] else BLOCKED
        for size in range(sizes):
            first, end = nodes - routes.after_to[node, size], nodes - routes.after_from[node]
            tails = sweep.tails[:, size]
            rest = least_in(values[:, size], first, end, windows[size], tails, softening)
            to_go = least(to_go, rest, softening)
        sweep.to_go[node] = to_go
        for size in range(sizes):
            values[nodes - 1 - node, size] = to_go + costs[routes.slots[node], size]
