"""Drops states that another state covers at no more cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.zones.dbm import PAIRING_SHAPE, least_value
from grouping.continuous.search.zones.network import CONSTANT, COUNTS, EXTENT, KEY, LEAST, VARIABLES
from grouping.engine.kernel import Ints, unsigned
from risk.kernels.decorators import inline, kernel

_BITS = 64
_FEWEST_SIGNED = 16


class Sieve(NamedTuple):
    """Scratch memory for one thread."""

    signatures: Ints
    """Bits that say which of some thresholds a zone's bounds reach. A zone that contains another
    has all of its bits, so most pairs are told apart without reading the zones."""
    tests: Ints
    rates: Ints
    pairing: Ints


def undominated(states: Ints, rows: Ints, tasks: int) -> Ints:
    """Those of the rows that no other dominates. Once they are sorted, only an earlier one can."""
    order = rows[np.lexsort((-states[rows, EXTENT], states[rows, LEAST], states[rows, KEY]))]
    shapes = (len(order), (2, _BITS), tasks + 2, PAIRING_SHAPE)
    space = Sieve(*(np.empty(shape, dtype=np.int64) for shape in shapes))
    return order[: _drop_dominated(states, order, COUNTS + tasks, space)]


@kernel
def _drop_dominated(states: Ints, order: Ints, rates_at: int, space: Sieve) -> int:
    """Move the undominated states of `order` to its front, and return their number."""
    kept, first, columns, thresholds = 0, 0, space.tests[0], space.tests[1]
    while first < len(order):
        last = first + 1
        while last < len(order) and states[order[last], KEY] == states[order[first], KEY]:
            last += 1
        size, tests = states[order[first], VARIABLES], _BITS * (last - first >= _FEWEST_SIGNED)
        # Each threshold comes from a state of the group, so that it splits the group somewhere.
        for test in range(tests):
            row, step = divmod(test % (size * size - size), size - 1)
            columns[test] = rates_at + size + row * size + (row + step + 1) % size
            thresholds[test] = states[order[first + test * 7919 % (last - first)], columns[test]]
        first_kept = kept
        for index in order[first:last]:
            state, bits = states[index], 0
            for test in range(tests):
                bits = bits << 1 | (state[unsigned(columns[test])] >= thresholds[test])
            for other in range(first_kept, kept):
                if bits & ~space.signatures[unsigned(other)] == 0 and _dominates(
                    states[order[other]], state, rates_at, space.rates[:size], space.pairing
                ):
                    break
            else:
                order[kept], space.signatures[kept] = index, bits
                kept += 1
        first = last
    return kept


@inline
def _dominates(other: Ints, state: Ints, rates_at: int, difference: Ints, pairing: Ints) -> bool:
    size = len(difference)
    bounds, other_bounds = state[rates_at + size :], other[rates_at + size :]
    for entry in range(size * size):
        if bounds[entry] > other_bounds[entry]:
            return False
    for column in range(VARIABLES, rates_at):
        if state[column] != other[column]:
            return False
    for variable in range(size):
        difference[variable] = state[rates_at + variable] - other[rates_at + variable]
    return state[CONSTANT] - other[CONSTANT] + least_value(bounds, difference, pairing) >= 0
