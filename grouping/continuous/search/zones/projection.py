"""Turns a zone with a new stop into states, by eliminating the variables that are now history."""

from __future__ import annotations

from typing import NamedTuple

from grouping.continuous.search.zones.dbm import copy_zone, least_value, tighten
from grouping.continuous.search.zones.network import (
    CLOCKS,
    CONSTANT,
    COUNTS,
    ESTIMATE,
    EXTENT,
    KEY,
    LAYER,
    LEAST,
    MEMBERS,
    ORIGIN,
    VARIABLES,
    Network,
    clock_of,
)
from grouping.engine.kernel import ZERO, Ints
from risk.kernels.decorators import inline


class Projection(NamedTuple):
    """Scratch memory for one thread."""

    zones: Ints
    costs: Ints
    """For each of `zones`: the rate of each variable, then the constant."""
    child: Ints
    """The columns that all facets share. Its estimate is the bound to go alone."""
    sources: Ints
    """Which variable of the larger zone each of the child's variables is."""
    places: Ints
    """The other way round."""
    pairing: Ints
    written: Ints


@inline
def project(
    network: Network, state: Ints, zone: Ints, cutoff: int, space: Projection, out: Ints
) -> None:
    """Write a state for each facet on which the eliminated variables can be cheapest."""
    tasks, size = len(network.tasks), len(zone)
    start, end = size - 2, size - 1
    kept = _map_variables(network, state, space)
    zones = space.zones[:, :size, :size]
    copy_zone(zone, zones[0])
    cost = space.costs[0]
    for variable in range(start):
        cost[variable] = state[COUNTS + tasks + variable]
    cost[start], cost[end] = -1, 1
    cost[size] = state[CONSTANT]
    top = ZERO
    while top >= 0:
        cost, variable = space.costs[top], start
        while variable >= 0 and (kept >> variable & 1 or cost[variable] == 0):
            variable -= 1
        if variable < 0:
            _write_child(state, zones[top], cost, cutoff, space, out)
            top -= 1
        else:
            top = _split_into_facets(zones, space.costs, top, variable, kept)


@inline
def _map_variables(network: Network, state: Ints, space: Projection) -> int:
    """Fill in the child's clocks, key and layer, and return its variables' sources as a set."""
    sources, places, child = space.sources, space.places, space.child
    tasks, end = len(network.tasks), state[VARIABLES] + 1
    kept = 1 << end | network.needs_origin
    for task in range(tasks):
        if child[COUNTS + task] >= 0 and not child[MEMBERS] >> task & 1:
            kept |= 1 << clock_of(state, task)
    sources[ORIGIN], size = ORIGIN if kept & 1 else end, 1
    for variable in range(1, end + 1):
        sources[size], places[variable] = variable, size
        size += kept >> variable & 1
    clocks, key, layer = ZERO, ZERO, state[LAYER]
    for task in range(tasks):
        is_member = child[MEMBERS] >> task & 1
        if child[COUNTS + task] >= 0:
            clocks |= places[end if is_member else clock_of(state, task)] << 4 * task
        key, layer = key * 1_000_003 + child[COUNTS + task], layer + is_member
    child[KEY], child[LAYER] = (key * 1_000_003 + clocks) * 17 + size, layer
    child[VARIABLES], child[CLOCKS] = size, clocks
    return kept


@inline
def _split_into_facets(zones: Ints, costs: Ints, top: int, variable: int, kept: int) -> int:
    """Replace the top zone by one for each bound on which `variable` can rest."""
    zone, cost = zones[-1], costs[-1]
    size = len(zone)
    copy_zone(zones[top], zone)
    present = ZERO
    for other in range(size + 1):
        cost[other] = costs[top, other]
        # Variables without a rate leave for free, and then add no facets.
        if other < size and other != variable and (kept >> other & 1 or cost[other] != 0):
            present |= 1 << other
    rate = cost[variable]
    for other in range(size):
        if not present >> other & 1 or _is_implied(zone, variable, other, present, rate > 0):
            continue
        facet, facet_cost = zones[top], costs[top]
        copy_zone(zone, facet)
        if rate > 0:
            offset = -zone[other, variable]
            tighten(facet, variable, other, offset)
        else:
            offset = zone[variable, other]
            tighten(facet, other, variable, -offset)
        for column in range(size + 1):
            facet_cost[column] = cost[column]
        facet_cost[variable] = 0
        facet_cost[other] += rate
        facet_cost[size] += rate * offset
        top += 1
    return top - 1


@inline
def _is_implied(zone: Ints, variable: int, other: int, present: int, from_below: bool) -> bool:
    """Whether the bound that `other` sets on `variable` follows from a third variable's."""
    for third in range(len(zone)):
        if third == other or not present >> third & 1:
            continue
        if from_below:
            implied = zone[other, third] + zone[third, variable] == zone[other, variable]
        else:
            implied = zone[variable, third] + zone[third, other] == zone[variable, other]
        # Variables tied to each other imply each other's bounds; the last one speaks for all.
        if implied and (third > other or zone[other, third] + zone[third, other] != 0):
            return True
    return False


@inline
def _write_child(
    state: Ints, zone: Ints, cost: Ints, cutoff: int, space: Projection, out: Ints
) -> None:
    if space.written[0] >= len(out):
        space.written[0] = len(out) + 1
        return
    row, child, sources = out[space.written[0]], space.child, space.sources
    size, rates_at = child[VARIABLES], len(child)
    rates, bounds = row[rates_at : rates_at + size], row[rates_at + size :]
    extent = 0
    for i in range(size):
        rates[i] = cost[sources[i]]
        for j in range(size):
            bounds[i * size + j] = zone[sources[i], sources[j]]
            extent += bounds[i * size + j]
    rates[ORIGIN] *= sources[ORIGIN] == ORIGIN
    constant = cost[len(zone)]
    least = max(state[LEAST], constant + least_value(bounds, rates, space.pairing))
    if least + child[ESTIMATE] >= cutoff:
        return
    for column in range(rates_at):
        row[column] = child[column]
    row[CONSTANT], row[LEAST], row[EXTENT] = constant, least, extent
    row[ESTIMATE] += least
    space.written[0] += 1
