"""Random numbers, sorting and weights for kernels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from grouping.engine.kernel import FAR, Floats, Ints
from risk.kernels.decorators import inline


class Weights(NamedTuple):
    """What a search minimises, with time in ticks."""

    downtime: float = 1.0
    risk: float = 0.0
    preventive: float = 0.0
    cap: int = int(FAR)
    """A plan with more downtime than this is not kept."""
    excess: float = 0.0
    """The further weight of downtime above the cap, on the way from one plan to another."""


def dice(seed: int, *stream: int) -> Ints:
    """The state of a random generator for one independent stream."""
    return np.random.default_rng([seed % 2**64, *stream]).integers(1 << 62, size=1)


def cumulative_odds(moves: Sequence[str], weights: Mapping[str, float]) -> Floats:
    """For each move, the chance that it or an earlier one is drawn."""
    assert weights.keys() <= set(moves)
    totals = np.cumsum([weights.get(name, 0.0) for name in moves], dtype=float)
    return totals / totals[-1]


@inline
def uniform(dice: Ints) -> float:
    """A number in [0, 1), by the SplitMix64 generator of Steele, Lea and Flood."""
    bits = np.uint64(dice[0]) + np.uint64(0x9E3779B97F4A7C15)
    dice[0] = np.int64(bits)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inline
def below(dice: Ints, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(dice) * count)


@inline
def sort_by(keys: Ints, items: Ints, count: int) -> None:
    """Shell sort of the first `count` keys, taking the items along."""
    stride = 1
    while stride < count // 3:
        stride = 3 * stride + 1
    while stride > 0:
        for position in range(stride, count):
            key, item, hole = keys[position], items[position], position
            while hole >= stride and keys[hole - stride] > key:
                keys[hole], items[hole] = keys[hole - stride], items[hole - stride]
                hole -= stride
            keys[hole], items[hole] = key, item
        stride //= 3
