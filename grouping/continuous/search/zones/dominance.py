"""Drops states that another state covers at no more cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.zones.dbm import MOST_UNITS, least_value
from grouping.continuous.search.zones.network import CLOCKS, CONSTANT, COUNTS, KEY
from grouping.engine.kernel import Ints
from risk.kernels.decorators import inner, kernel

_WORDS = 3


class Sieve(NamedTuple):
    """Scratch memory for one thread."""

    signatures: Ints
    """Bits that say which of some thresholds a zone's bounds reach. A zone that contains another
    has all of its bits, so most pairs are told apart without reading the zones."""
    tests: Ints
    rates: Ints
    pairing: Ints


def sieve(tasks: int, states: int) -> Sieve:
    return Sieve(
        signatures=np.empty((_WORDS, states), dtype=np.int64),
        tests=np.empty((2, 64 * _WORDS), dtype=np.int64),
        rates=np.empty(tasks + CLOCKS, dtype=np.int64),
        pairing=np.empty((8, MOST_UNITS), dtype=np.int64),
    )


@kernel
def drop_dominated(states: Ints, order: Ints, space: Sieve, halt: Ints) -> int:
    """Move the undominated states of `order` to its front, and return their number.

    `order` is sorted by key and then by least cost, so only an earlier state can dominate.
    """
    kept, first = 0, 0
    while first < len(order):
        last = first + 1
        while last < len(order) and states[order[last], KEY] == states[order[first], KEY]:
            last += 1
        words = min(_WORDS, (last - first) // 24)
        _choose_tests(states, order[first:last], words, space)
        first_kept = kept
        for position in range(first, last):
            if halt[0]:
                break
            index = order[position]
            _sign(states[index], words, space, kept - first_kept)
            if not _is_dominated(states, states[index], order[first_kept:kept], space):
                order[kept] = index
                kept += 1
        first = last
    return kept


@inner
def _choose_tests(states: Ints, group: Ints, words: int, space: Sieve) -> None:
    """Take each threshold from a state of the group, so that it splits the group somewhere."""
    size = len(space.rates)
    entry = 0
    for test in range(64 * words):
        column = states.shape[1] - 1
        sample = states[group[test * 7919 % len(group)]]
        for _ in range(size * size):
            entry = (entry + 1) % (size * size)
            column = states.shape[1] - size * size + entry
            if entry // size != entry % size and entry // size != 1 and entry % size != 1:
                break
        space.tests[0, test], space.tests[1, test] = column, sample[column]


@inner
def _sign(state: Ints, words: int, space: Sieve, slot: int) -> None:
    for word in range(_WORDS):
        bits = 0
        if word < words:
            for test in range(64 * word, 64 * word + 64):
                bits = bits << 1 | (state[space.tests[0, test]] >= space.tests[1, test])
        space.signatures[word, slot] = bits


@inner
def _is_dominated(states: Ints, state: Ints, others: Ints, space: Sieve) -> bool:
    signatures, slot = space.signatures, len(others)
    first, second, third = signatures[0, slot], signatures[1, slot], signatures[2, slot]
    for block in range(0, slot, 32):
        block_end = min(slot, block + 32)
        hits = 0
        for other in range(block, block_end):  # Free of branches, so that it is vectorised.
            at = np.uint64(other)
            missing = first & ~signatures[0, at] | second & ~signatures[1, at]
            hits += (missing | third & ~signatures[2, at]) == 0
        if hits == 0:
            continue
        for other in range(block, block_end):
            missing = first & ~signatures[0, other] | second & ~signatures[1, other]
            if missing | third & ~signatures[2, other] == 0 and _dominates(
                states[others[other]], state, space.rates, space.pairing
            ):
                return True
    return False


@inner
def _dominates(other: Ints, state: Ints, difference: Ints, pairing: Ints) -> bool:
    size = len(difference)
    rates_at = COUNTS + size - CLOCKS
    bounds, other_bounds = state[rates_at + size :], other[rates_at + size :]
    for entry in range(size * size):
        if bounds[entry] > other_bounds[entry]:
            return False
    for column in range(COUNTS, rates_at):
        if state[column] != other[column]:
            return False
    for variable in range(size):
        difference[variable] = state[rates_at + variable] - other[rates_at + variable]
    return state[CONSTANT] - other[CONSTANT] + least_value(bounds, difference, pairing) >= 0
