"""A sharper estimate, from what each task must still pay at prices that no stop exceeds.

What is left to pay depends on when each stop ended, and so does the cost so far. The best times
for one are seldom best for the other, so their sum is minimised, over a tree of the zone's
narrowest constraints. The cost so far is its least value, plus the slack of the constraints that
prove that value.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.rules import open_span_at
from grouping.continuous.search.zones import dbm
from grouping.continuous.search.zones.network import (
    CONSTANT,
    COUNTS,
    ESTIMATE,
    LEAST,
    ORIGIN,
    VARIABLES,
    clock_of,
)
from grouping.engine.arrays import record
from grouping.engine.kernel import FAR, ZERO, Ints, Records, unsigned
from risk.kernels.decorators import by_reference, inline, kernel

_HOPELESS = FAR // 4
_NODE = record("first buckets least parent width")
_MOST_BUCKETS = 18
_PAIR_WEIGHT = 8
"""A constraint that costs counts as so much narrower."""


class PricesToGo(NamedTuple):
    """All in ticks."""

    buckets: Ints
    """Rows of (from, to)."""
    to_pay: Ints
    """By row, and by the bucket in which the task's last stop ended."""
    rows: Ints
    """A task's rows begin here: one for each number of executions done. The last repeats."""


class Scratch(NamedTuple):
    """By variable, unless stated."""

    values: Ints
    edges: Ints
    """Both also by bucket, from the variable's first: the cost of ending there, and its start."""
    nodes: Records
    pairs: Ints
    """By constraint: what a tick of its slack costs."""
    order: Ints
    pairing: Ints


def sharpen(to_go: PricesToGo, states: Ints, cutoff: int) -> None:
    """Raise each state's estimate, if perhaps no further than `cutoff`, and trim its zone to it."""
    size, buckets = len(to_go.rows) + 1, len(to_go.buckets) + 1
    shapes = ((size, buckets), (size, buckets), (size, size), size, dbm.PAIRING_SHAPE)
    values, edges, *rest = (np.empty(shape, dtype=np.int64) for shape in shapes)
    _sharpen(to_go, states, cutoff, Scratch(values, edges, np.empty(size, dtype=_NODE), *rest))


@kernel
def _sharpen(all_to_go: PricesToGo, states: Ints, cutoff: int, whole_scratch: Scratch) -> None:
    to_go, scratch = by_reference(all_to_go), by_reference(whole_scratch)
    for index in range(len(states)):
        state = states[index]
        state[ESTIMATE] = max(state[ESTIMATE], _estimate(to_go, state, cutoff, scratch))


@inline
def _estimate(to_go: PricesToGo, state: Ints, cutoff: int, scratch: Scratch) -> int:
    size, rates_at = state[VARIABLES], COUNTS + len(to_go.rows) - 1
    rates, bounds = state[rates_at : rates_at + size], state[rates_at + size :][: size * size]
    to_pay = _add_up(to_go, state, bounds, scratch)
    if state[LEAST] + to_pay >= cutoff:
        return cutoff
    units = dbm.list_units(rates, scratch.pairing)
    if units < 0:
        return state[LEAST] + to_pay
    zone = bounds.reshape(size, size)
    least = state[CONSTANT] - dbm.cheapest_pairing(bounds, units, scratch.pairing)
    for variable in range(size):
        _coarsen(to_go, zone, variable, scratch)
    _price_slack(zone, units, cutoff - least - to_pay, scratch)
    _span_tree(zone, scratch)
    for place in range(size - 1, 0, -1):
        _charge_against_origin(zone, scratch.order[place], scratch)
        _pass_to_parent(zone, scratch.order[place], scratch)
    least += scratch.values[ORIGIN, 0]
    if least < cutoff:
        _trim(zone, cutoff - least, scratch)
    return least


@inline
def _add_up(to_go: PricesToGo, state: Ints, bounds: Ints, scratch: Scratch) -> int:
    """Sum what each stop's tasks have to pay, by bucket. Returns the sum of the least of each."""
    size, total = state[VARIABLES], ZERO
    for variable in range(size):
        node, values = scratch.nodes[variable], scratch.values[variable]
        node.first = open_span_at(to_go.buckets, -bounds[variable])
        node.buckets = open_span_at(to_go.buckets, bounds[variable * size]) + 1 - node.first
        for bucket in range(node.buckets):
            values[bucket] = 0
    for task in range(len(to_go.rows) - 1):
        if state[COUNTS + task] >= 0:
            row = min(to_go.rows[task] + state[COUNTS + task], to_go.rows[task + 1] - 1)
            clock = clock_of(state, task)
            node, values = scratch.nodes[clock], scratch.values[clock]
            to_pay = to_go.to_pay[row][node.first :]
            for bucket in range(node.buckets):
                values[bucket] += to_pay[bucket]
    for variable in range(size):
        least, values = _HOPELESS, scratch.values[variable]
        for bucket in range(scratch.nodes[variable].buckets):
            least = min(least, values[bucket])
        total += least
    return total


@inline
def _coarsen(to_go: PricesToGo, zone: Ints, variable: int, scratch: Scratch) -> None:
    """Merge a wide range's buckets, since the work grows with their square, and set the edges."""
    node, values, edges = scratch.nodes[variable], scratch.values[variable], scratch.edges[variable]
    merged, step = ZERO, 1 + node.buckets // _MOST_BUCKETS
    for first in range(0, node.buckets, step):
        least = _HOPELESS
        for bucket in range(first, min(first + step, node.buckets)):
            least = min(least, values[unsigned(bucket)])
        values[merged], edges[merged] = least, to_go.buckets[node.first + first, 0]
        merged += 1
    node.buckets, edges[0], edges[merged] = merged, -zone[ORIGIN, variable], zone[variable, ORIGIN]


@inline
def _price_slack(zone: Ints, units: int, room: int, scratch: Scratch) -> None:
    """Count the pairs on each constraint. Slack that would cost more than `room` is cut off."""
    size, pairs, pairing = len(zone), scratch.pairs, scratch.pairing
    for high in range(size):
        for low in range(size):
            pairs[high, low] = 0
    for unit in range(1, units + 1):
        high = pairing[dbm.FALLING, pairing[dbm.PARTNER, unit]] // size
        low = pairing[dbm.RISING, unit]
        pairs[high, low] += 1
        dbm.tighten(zone, low, high, max(0, room) // pairs[high, low] - zone[high, low])


@inline
def _span_tree(zone: Ints, scratch: Scratch) -> None:
    """Order the variables so that each follows its parent. The last stop hangs on time 0."""
    size, nodes, order, pairs = len(zone), scratch.nodes, scratch.order, scratch.pairs
    for variable in range(1, size):
        order[size - variable] = variable
        nodes[variable].parent, nodes[variable].width = ORIGIN, FAR
    for place in range(2, size):
        parent = order[place - 1]
        for other in range(place, size):
            variable, node = order[other], nodes[order[other]]
            width = zone[variable, parent] + zone[parent, variable]
            if pairs[variable, parent] or pairs[parent, variable]:
                width //= _PAIR_WEIGHT
            if width < node.width:
                node.parent, node.width = parent, width
            if node.width < nodes[order[place]].width:
                order[place], order[other] = variable, order[place]


@inline
def _charge_against_origin(zone: Ints, variable: int, scratch: Scratch) -> None:
    """Move the cost of slack towards time 0 into the variable's values, whatever its parent."""
    values, edges, pairs = scratch.values[variable], scratch.edges[variable], scratch.pairs
    for bucket in range(scratch.nodes[variable].buckets):
        late = max(0, edges[bucket] + zone[ORIGIN, variable])
        early = max(0, zone[variable, ORIGIN] - edges[bucket + 1])
        values[bucket] += pairs[ORIGIN, variable] * late + pairs[variable, ORIGIN] * early
    pairs[ORIGIN, variable] = pairs[variable, ORIGIN] = 0


@inline
def _pass_to_parent(zone: Ints, variable: int, scratch: Scratch) -> None:
    """Add to each of the parent's buckets the least that the variable's subtree then costs."""
    node, values, edges = scratch.nodes[variable], scratch.values[variable], scratch.edges[variable]
    parent, theirs, first, end = node.parent, scratch.edges[node.parent], ZERO, ZERO
    rising, falling = scratch.pairs[parent, variable], scratch.pairs[variable, parent]
    for bucket in range(scratch.nodes[parent].buckets):
        earliest = theirs[bucket] - zone[parent, variable]
        latest = theirs[bucket + 1] + zone[variable, parent]
        while first < node.buckets - 1 and edges[first + 1] < earliest:
            first += 1
        while end < node.buckets and edges[end] <= latest:
            end += 1
        width, least = theirs[bucket + 1] - theirs[bucket], _HOPELESS
        for own in range(first, end):
            late = max(0, edges[unsigned(own)] - earliest - width)
            early = max(0, latest - width - edges[unsigned(own + 1)])
            least = min(least, values[unsigned(own)] + rising * late + falling * early)
        scratch.values[parent, bucket] += least
    node.least = least


@inline
def _trim(zone: Ints, room: int, scratch: Scratch) -> None:
    """Cut off the ends of the last stop at which it costs `room` more than at its best."""
    now = len(zone) - 1
    node, values, edges = scratch.nodes[now], scratch.values[now], scratch.edges[now]
    first, end = ZERO, node.buckets
    while values[first] >= node.least + room:
        first += 1
    while values[end - 1] >= node.least + room:
        end -= 1
    dbm.tighten(zone, now, ORIGIN, edges[end])
    dbm.tighten(zone, ORIGIN, now, -edges[first])
