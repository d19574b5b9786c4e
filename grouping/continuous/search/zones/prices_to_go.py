"""A sharper bound to go, from what each task must still pay at prices that no stop exceeds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.rules import open_span_at
from grouping.continuous.search.zones.dbm import MOST_UNITS, least_value
from grouping.continuous.search.zones.network import (
    CLOCKS,
    CONSTANT,
    COUNTS,
    ESTIMATE,
    LEAST,
    NOW,
    ORIGIN,
)
from grouping.engine.kernel import FAR, NONE, ZERO, Ints
from risk.kernels.decorators import inner, kernel


class PricesToGo(NamedTuple):
    """All in ticks."""

    buckets: Ints
    """Rows of (from, to)."""
    to_pay: Ints
    """By row, and by the bucket in which the task's last stop ended."""
    rows: Ints
    """A task's rows begin here: one for each number of executions done. The last repeats."""


class Scratch(NamedTuple):
    sums: Ints
    rates: Ints
    pairing: Ints


def sharpen(to_go: PricesToGo, states: Ints, cutoff: int) -> None:
    """Raise each state's estimate, if perhaps no further than `cutoff`."""
    sizes = (len(to_go.buckets), len(to_go.rows) - 1 + CLOCKS, (8, MOST_UNITS))
    _sharpen(to_go, states, cutoff, Scratch(*(np.empty(n, dtype=np.int64) for n in sizes)))


@kernel
def _sharpen(to_go: PricesToGo, states: Ints, cutoff: int, scratch: Scratch) -> None:
    for index in range(len(states)):
        state = states[index]
        state[ESTIMATE] = max(state[ESTIMATE], _estimate(to_go, state, cutoff, scratch))


@inner
def _estimate(to_go: PricesToGo, state: Ints, cutoff: int, scratch: Scratch) -> int:
    """Tasks that last shared a stop share a clock, so their sum is minimised as one."""
    size = len(scratch.rates)
    bounds, waiting, earlier = state[len(state) - size * size :], ZERO, ZERO
    for task in range(size - CLOCKS):
        if state[COUNTS + task] == 0:
            earlier += to_go.to_pay[to_go.rows[task], 0]
        elif state[COUNTS + task] > 0:
            waiting |= 1 << task
    recent = _tied_to(bounds, size, NOW, waiting)
    waiting ^= recent
    for task in range(size - CLOCKS):
        if waiting >> task & 1:
            group = _tied_to(bounds, size, CLOCKS + task, waiting)
            waiting ^= group
            first, end = _add_up(to_go, state, CLOCKS + task, group, scratch)
            least = FAR // 16
            for bucket in range(first, end):
                least = min(least, scratch.sums[np.uint64(bucket)])
            earlier += least
    if recent == 0 or state[LEAST] + earlier >= cutoff:
        return state[LEAST] + earlier
    return earlier + _with_last_stop(to_go, state, recent, scratch)


@inner
def _tied_to(bounds: Ints, size: int, variable: int, tasks: int) -> int:
    tied = ZERO
    for task in range(size - CLOCKS):
        clock = CLOCKS + task
        tied |= (bounds[clock * size + variable] == 0 == bounds[variable * size + clock]) << task
    return tied & tasks


@inner
def _add_up(
    to_go: PricesToGo, state: Ints, variable: int, group: int, scratch: Scratch
) -> tuple[int, int]:
    """Sum what the group has to pay, for the buckets in which `variable` can lie."""
    size, sums = len(scratch.rates), scratch.sums
    bounds = state[len(state) - size * size :]
    first = open_span_at(to_go.buckets, -bounds[ORIGIN * size + variable])
    end = open_span_at(to_go.buckets, bounds[variable * size + ORIGIN]) + 1
    for bucket in range(first, end):
        sums[np.uint64(bucket)] = 0
    for task in range(size - CLOCKS):
        if group >> task & 1:
            row = min(to_go.rows[task] + state[COUNTS + task], to_go.rows[task + 1] - 1)
            to_pay = to_go.to_pay[row]
            for bucket in range(first, end):
                sums[np.uint64(bucket)] += to_pay[np.uint64(bucket)]
    return first, end


@inner
def _with_last_stop(to_go: PricesToGo, state: Ints, group: int, scratch: Scratch) -> int:
    """The cost so far and the last stop's members' together: its best end may take a stretch."""
    if_late, if_early = _tilted(state, NONE, scratch), _tilted(state, -NONE, scratch)
    first, end = _add_up(to_go, state, NOW, group, scratch)
    least, buckets = FAR // 16, to_go.buckets
    for bucket in range(first, end):
        so_far = max(state[LEAST], if_late + buckets[bucket, 0], if_early - buckets[bucket, 1])
        least = min(least, so_far + scratch.sums[bucket])
    return least


@inner
def _tilted(state: Ints, slope: int, scratch: Scratch) -> int:
    """The least of the state's cost plus `slope` times the end of its last stop."""
    rates, size = scratch.rates, len(scratch.rates)
    bounds_at = len(state) - size * size
    for variable in range(size):
        rates[variable] = state[bounds_at - size + variable]
    rates[NOW] += slope
    rates[ORIGIN] -= slope
    return state[CONSTANT] + least_value(state[bounds_at:], rates, scratch.pairing)
