"""Random numbers that depend only on the seed, the run and what they are drawn for.

Each mode and stress driver has its own SplitMix64 stream, held in its record's `stream`. So a
run is the same on any worker, and different plans get the same draws.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from risk.kernels.decorators import inline
from risk.simulation.records import ERLANG, FIXED, NORMAL

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inline
def _scramble(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inline
def branch(key: Any, index: int) -> Any:
    """The key of the `index`-th stream under `key`."""
    return _scramble(_scramble(key) + np.uint64(index + 1) * _GOLDEN)


@inline
def uniform(source: Any) -> float:
    """Strictly between 0 and 1."""
    source.stream += _GOLDEN
    return (int(np.int64(_scramble(source.stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def exponential(source: Any) -> float:
    return -math.log(uniform(source))


@inline
def duration(source: Any, law: Any) -> float:
    if law.kind == FIXED:
        return law.centre
    if law.kind == ERLANG:
        total = 0.0
        for _ in range(law.stages):
            total += exponential(source)
        return total * law.centre
    normal = math.sqrt(2 * exponential(source)) * math.cos(2 * math.pi * uniform(source))
    value = law.centre + law.width * normal
    return max(0.0, value) if law.kind == NORMAL else math.exp(value)
