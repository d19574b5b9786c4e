"""A lower bound for large instances, from small problems that the zone search can solve.

Downtime is the integral over q of the number of stops longer than q. Those stops serve every task
longer than q, so the fewest stops that serve a few such tasks bound that number. Tasks left out
may lengthen a stop, which puts the clocks back: up to the longest task that is free, and beyond
it each level is charged its share of the stretch.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from grouping.clock import Clock
from grouping.search.kernel import FAR, Ints
from grouping.search.line import Line
from grouping.search.zones.network import Network, needs_origin, window_steps
from grouping.search.zones.search import search

_MOST_CHOSEN = 7
_MOST_STATES = 12_000
_BEAM = 6


class LevelBound:
    """Improves, one trial at a time, the choice of tasks that speaks for each level."""

    def __init__(self, line: Line, seed: int) -> None:
        self.line, self.random = line, np.random.default_rng(seed % 2**64)
        self.lengths = line.tasks["length"]
        self.stops = np.zeros(len(self.lengths))
        """By task: a bound on the number of stops at least as long as it."""
        self.chosen: list[tuple[int, ...]] = [()] * len(self.lengths)
        self.widths = -np.diff(self.lengths, append=0)
        self.tried: set[tuple[int, ...]] = set()
        cycles = line.tasks["latest"]
        is_record = cycles < np.minimum.accumulate(np.concatenate([[FAR], cycles[:-1]]))
        self.waiting = [(int(task),) for task in np.flatnonzero(is_record)]
        # Tasks that come often and have narrow windows force the most stops.
        self.demand = (cycles + 1.0 * (cycles - line.tasks["earliest"])).astype(float)

    @staticmethod
    def applies(line: Line) -> bool:
        """A shutdown is so long a task that the free stretch would leave nothing to prove."""
        return len(line.tasks) > 1 and not line.tasks["is_shutdown"].any()

    @property
    def ticks(self) -> int:
        return int(self.widths @ self.stops)

    def improve(self, clock: Clock) -> None:
        """Try one more choice of tasks."""
        chosen = self.waiting.pop() if self.waiting else self._propose()
        if chosen not in self.tried:
            self.tried.add(chosen)
            self._try(chosen, replace(clock, workers=1, on_tick=lambda: None))

    def _propose(self) -> tuple[int, ...]:
        """Take a level's tasks, perhaps drop one, and add another."""
        odds = self.widths * (self.stops + 1)
        level = int(self.random.choice(len(odds), p=odds / odds.sum()))
        chosen = list(self.chosen[level])
        while len(chosen) >= _MOST_CHOSEN or (len(chosen) > 1 and self.random.random() < 0.3):
            chosen.pop(self.random.integers(len(chosen)))
        demand = self.demand[: level + 1] * np.exp(0.45 * self.random.standard_normal(level + 1))
        demand[chosen] = np.inf
        return tuple(sorted({*chosen, int(demand.argmin())}))

    def _try(self, chosen: tuple[int, ...], clock: Clock) -> None:
        network, level = self._network(np.array(chosen)), chosen[-1]
        longest = int(self.lengths[0])
        outcome = search(network, int(FAR), clock, _BEAM)
        ceiling = outcome.sequences[0][0] if outcome.sequences else int(FAR)
        known = self.stops[level]
        if ceiling / longest > known + 1e-6 and not outcome.complete:
            outcome = search(network, ceiling, clock, None, _MOST_STATES)
        if outcome.bound >= FAR // 16:
            return
        # A set that only equals the bound is taken up too, if it is small: it may grow further.
        is_level = abs(ceiling / longest - known) <= 1e-6 and len(chosen) <= 4
        stops = known if is_level else outcome.bound / longest
        for task in range(level, len(self.stops)):
            if stops > self.stops[task] + 1e-6 or (is_level and stops == self.stops[task]):
                self.stops[task], self.chosen[task] = stops, chosen

    def _network(self, chosen: Ints) -> Network:
        """Every stop is as long as the longest task, so that its cost counts stops."""
        tasks, longest = self.line.tasks[chosen], int(self.lengths[0])
        tasks["may_move_alone"] = tasks["first_may_move_alone"] = 1
        return Network(
            tasks=tasks,
            steps=window_steps(self.line, tasks),
            prices=np.full(len(tasks), longest),
            least_lengths=np.full(1 << len(tasks), longest),
            open_spans=np.array([[-FAR // 4, FAR]]),
            gap=-longest,
            longest_chain=0,
            common_start=False,
            needs_origin=needs_origin(tasks),
        )
