"""The bounds that rise with effort, taking turns."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from grouping.clock import Clock
from grouping.continuous.search.levels import LevelBound
from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.bound import price_bounds

_PRICE_STEPS_PER_TRIAL = 5


def rising_bounds(line: LineArrays, ceiling: int, seed: int, clock: Clock) -> Iterator[int]:
    """Yield the best bound in ticks after each round. `ceiling` is the downtime of some plan."""
    levels = LevelBound(line, seed) if LevelBound.applies(line) else None
    prices = price_bounds(line, ceiling, levels.stops if levels else None)
    best = 0
    while True:
        found = []
        if levels:
            levels.improve(clock)
            found.append(levels.ticks)
        for ticks in itertools.islice(prices, _PRICE_STEPS_PER_TRIAL):
            found.append(ticks)
            if clock.expired:
                break
        if not found:
            return
        best = max(best, *found)
        yield best
