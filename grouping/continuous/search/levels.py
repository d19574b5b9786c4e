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
from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.bound import Effort, prices_to_go
from grouping.continuous.search.zones.network import Network, needs_origin, window_steps
from grouping.continuous.search.zones.search import Outcome, search
from grouping.engine.kernel import FAR, Ints

_FRESH_SIZES, _MOST_CHOSEN = (3, 4), 7
_FIRST_STATES, _MORE_STATES_PER_TRIAL, _MOST_STATES = 1500, 5, 60_000
"""Most proofs that succeed take few states, so many short trials beat a few long ones."""
_BEAM = 6
_MOST_RAISES = 6
_GROWTH_PER_STOP = 4
"""Proving one more stop takes at least about this many times the states."""
_PRICING = Effort(1200, 0.1, 20, (1.0, 1.3, 2.0))
"""The sizes begin at the longest task, since no stop costs less here."""
_FRESH_ODDS, _DROP_ODDS = 0.5, 0.4
_NOISE = 0.12
_DUST = 1e-6


class LevelBound:
    """Improves, one trial at a time, the choice of tasks that speaks for each level."""

    def __init__(self, line: LineArrays, seed: int) -> None:
        self.line = line
        self.random = np.random.default_rng(seed % 2**64)
        self.lengths = line.tasks["length"]
        spans = np.array([[-self.lengths[0], FAR]])
        self._open_line = line._replace(open_spans=spans, crews=line.crews[:0])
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
    def applies(line: LineArrays) -> bool:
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
        """Take a level's tasks, drop some or all, and add those in most demand."""
        odds = self.widths * (self.stops + 1)
        level = int(self.random.choice(len(odds), p=odds / odds.sum()))
        chosen = list(self.chosen[level]) if self.random.random() > _FRESH_ODDS else []
        size = max(len(chosen) + 1, int(self.random.choice(_FRESH_SIZES)))
        while len(chosen) >= _MOST_CHOSEN or (chosen and self.random.random() < _DROP_ODDS):
            chosen.pop(self.random.integers(len(chosen)))
        demand = self.demand[: level + 1] * np.exp(_NOISE * self.random.standard_normal(level + 1))
        demand[chosen] = 0.0
        return tuple(sorted(demand.argsort(kind="stable")[: min(size, _MOST_CHOSEN)].tolist()))

    def _try(self, chosen: tuple[int, ...], clock: Clock) -> None:
        """Prove one more stop at a time: a low cutoff takes far fewer states."""
        network = self._network(np.array(chosen))
        level = chosen[-1]
        if len(chosen) == 1:
            self._record(chosen, search(network, int(FAR), clock, _BEAM))
            return
        longest = int(self.lengths[0])
        first = int(self.stops[level] + _DUST) + 1
        outcome = search(network, first * longest, clock, _BEAM)
        self._record(chosen, outcome)
        if outcome.sequences or clock.expired:
            return
        most = min(_MOST_STATES, _FIRST_STATES + _MORE_STATES_PER_TRIAL * len(self.tried))
        last = first + _MOST_RAISES
        to_go = None
        if network.needs_origin:
            to_go = prices_to_go(self._open_line, np.array(chosen), last * longest, clock, _PRICING)
        for stops in range(first, last):
            outcome = search(network, stops * longest, clock, None, most, to_go)
            self._record(chosen, outcome)
            if outcome.bound < stops * longest or outcome.states * _GROWTH_PER_STOP > most:
                return

    def _record(self, chosen: tuple[int, ...], outcome: Outcome) -> None:
        stops = outcome.bound / int(self.lengths[0])
        if outcome.bound < FAR // 16:
            for task in range(chosen[-1], len(self.stops)):
                if stops > self.stops[task] + _DUST:
                    self.stops[task], self.chosen[task] = stops, chosen

    def _network(self, chosen: Ints) -> Network:
        """Every stop is as long as the longest task, so that its cost counts stops."""
        tasks = self.line.tasks[chosen]
        longest = int(self.lengths[0])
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
