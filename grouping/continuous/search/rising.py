"""The bounds that rise with effort, taking turns."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from grouping.clock import Clock
from grouping.continuous.search.levels import LevelBound
from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.bound import PriceBound

_PRICE_STEPS_PER_TRIAL = 5
_TRIALS_BEFORE_JOINING = (100, 300, 900, 2700)


def rising_bounds(line: LineArrays, ceiling: int, seed: int, clock: Clock) -> Iterator[int]:
    """Yield the best bound in ticks after each round. `ceiling` is the downtime of some plan."""
    levels = LevelBound(line, seed) if LevelBound.applies(line) else None
    prices = PriceBound(line, ceiling)
    steps, best = prices.alone(), 0
    for trial in itertools.count(1):
        found = []
        if levels:
            levels.improve(clock)
            found.append(levels.ticks)
            if trial in _TRIALS_BEFORE_JOINING:
                steps = itertools.chain(steps, prices.with_levels(levels.stops))
        for ticks in itertools.islice(steps, _PRICE_STEPS_PER_TRIAL):
            found.append(ticks)
            if clock.expired:
                break
        if not found:
            return
        best = max(best, *found)
        yield best
