"""The bound to go: what the executions that are still to come must cost at least.

Stops of at least a given price are at least as many as the executions that any one task of that
price has left, plus the stops that other such tasks need before its next one can start. Under the
horizon rule, stretching stops past the longest task can put an execution off, so each such saving
is tried against the stretch that it costs.
"""

from __future__ import annotations

from grouping.continuous.search.zones.network import (
    COUNTS,
    MEMBERS,
    ORIGIN,
    Network,
    clock_of,
    step_after,
)
from grouping.engine.kernel import FAR, ZERO, Ints
from risk.kernels.decorators import inline

CLOCK, OPENS, CLOSES, LEFT, SAVED_BY, PRECEDED_BY, ROWS = range(7)
_APART = 3
"""Two executions that would stretch a shared stop to this many longest tasks count as apart:
the stretch would cost more than a stop of their own, and than all that it could save."""


@inline
def bound_to_go(network: Network, zone: Ints, state: Ints, child: Ints, table: Ints) -> int:
    """The bound after a stop, from the zone with that stop and the child's counts and members."""
    for task in range(len(network.tasks)):
        step = step_after(network, task, max(0, child[COUNTS + task]))
        clock = len(zone) - 1 if child[MEMBERS] >> task & 1 else clock_of(state, task)
        table[CLOCK, task], table[CLOSES, task] = step.floats * clock, step.latest
        table[OPENS, task] = step.earliest + network.tasks[task].length
    _count_what_is_left(network, zone, child, table)
    _find_precedences(network, zone, child, table)
    least = _levels(network, table, ZERO)
    for task in range(len(network.tasks)):
        if table[SAVED_BY, task] < network.least_lengths[1]:
            least = min(least, _levels(network, table, table[SAVED_BY, task]))
    return least


@inline
def _count_what_is_left(network: Network, zone: Ints, child: Ints, table: Ints) -> None:
    longest = network.least_lengths[1]
    for task in range(len(network.tasks)):
        record, done = network.tasks[task], child[COUNTS + task]
        table[SAVED_BY, task] = FAR
        if done < 0:
            table[LEFT, task] = 0
        elif record.count >= 0 or done < record.last_pinned:
            table[LEFT, task] = max(record.count, record.last_pinned) - done
        else:
            latest = zone[table[CLOCK, task], ORIGIN] + table[CLOSES, task]
            short_by = record.done_from - (latest + longest)
            cycle = record.latest + longest
            table[LEFT, task] = 1 + max(0, (short_by + cycle - 1) // cycle)
            if short_by > 0:
                table[SAVED_BY, task] = short_by - (table[LEFT, task] - 2) * cycle


@inline
def _find_precedences(network: Network, zone: Ints, child: Ints, table: Ints) -> None:
    """For each task, the set of tasks whose next stop is sure to come before its own."""
    apart = _APART * network.least_lengths[1]
    for late in range(len(network.tasks)):
        preceding = 0
        for early in range(len(network.tasks) if child[COUNTS + late] >= 0 else 0):
            lead = table[CLOSES, early] + zone[table[CLOCK, early], table[CLOCK, late]]
            is_before = table[OPENS, late] - lead >= apart and child[COUNTS + early] >= 0
            preceding |= is_before << early
        table[PRECEDED_BY, late] = preceding & ~(1 << late)


@inline
def _levels(network: Network, table: Ints, stretch: int) -> int:
    total, stops = stretch, 0
    for level in range(len(network.tasks)):
        in_level, preceded = (2 << level) - 1, 0
        for task in range(level + 1):
            preceded |= (table[PRECEDED_BY, task] & in_level != 0) << task
        for task in range(level + 1):
            needed = table[LEFT, task] - (table[SAVED_BY, task] <= stretch)
            needed += (preceded >> task & 1) + (table[PRECEDED_BY, task] & preceded != 0)
            if needed > stops:
                total += (needed - stops) * network.prices[level]
                stops = needed
    return total
