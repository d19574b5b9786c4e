"""Chains the beam and annealing, on several threads."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from grouping.clock import Clock
from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.local.annealing import Chain
from grouping.continuous.search.local.beam import Built, build
from grouping.continuous.search.local.branching import Breadth
from grouping.engine.kernel import Ints
from grouping.engine.kernel_tools import Weights, dice

_STEPS, _LEAST_BATCH = 60, 200
_CELLS = (2, 5, 3, 8, 2, 4, 0)
"""How finely successive runs' beams tell states apart. At 0 a run goes on from the best so far."""


@dataclass(frozen=True)
class Recipe:
    """How hard one run works. Temperatures are shares of a typical stop's cost."""

    moves_per_execution: int
    hottest: float
    coldest: float
    beam_work: int
    """The beam's width times the square of the number of tasks."""
    firmness: float = 1.0
    """Scales the price that the beam puts on downtime under a cap."""
    chains: int = 2
    """Fixed, so that a seed gives one plan on any machine. A timed search uses every worker."""


def first_drafts(line: LineArrays, seed: int, clock: Clock, widest: int) -> Iterator[Built]:
    """Ever wider beams, for as long as the caller asks for more."""
    if len(line.tasks) == 0:
        yield Built(np.empty((0, 3), dtype=np.int64), np.empty((2, 0), dtype=np.int64))
        return
    for attempt in range(widest.bit_length()):
        if not clock.expired:
            job = (line, Weights(), Breadth(2**attempt), dice(seed, 0, attempt))
            yield clock.run(build, [job])[0]


@dataclass(frozen=True)
class Improver:
    line: LineArrays
    weights: Weights
    recipe: Recipe
    seed: int

    def rounds(
        self, starts: Sequence[Ints], clock: Clock, moves: int | None
    ) -> Iterator[list[Ints]]:
        """Yield each round's drafts, until the time or each chain's `moves` are used up.

        Runs take up `starts` first. After that they begin from a new beam or from the best so far.
        """
        waiting = list(starts)
        best = starts[0]
        best_value = math.inf
        chains = max(self.recipe.chains, clock.workers if moves is None else 0)
        run_length = self.recipe.moves_per_execution * len(best)
        left = math.inf if moves is None else moves
        fresh_starts = itertools.cycle(_CELLS)
        for turn in itertools.count():
            if left <= 0 or clock.expired:
                return
            length = int(left if left < 1.5 * run_length else run_length)
            seconds = clock.remaining / math.ceil(chains / clock.workers)
            jobs = []
            for chain in range(chains):
                cells = 0 if waiting else next(fresh_starts)
                start = waiting.pop(0) if waiting else best
                stream = dice(self.seed, 1, turn, chain)
                jobs.append((start, cells, length, seconds, moves is not None, stream))
            jobs.sort(key=lambda job: -job[1])  # Finer cells take longer, so they go first.
            began = time.monotonic()
            found = clock.run(self._run, jobs)
            if time.monotonic() - began > seconds / 2:  # From then on the clock cooled it.
                clock.cut_short.set()
            for value, draft in found:
                if value < best_value:
                    best, best_value = draft, value
            if clock.expired:  # There may be time to check only the first.
                found.sort(key=lambda result: result[0])
            yield [draft for value, draft in found if value < math.inf]
            left -= length

    def _build(self, fallback: Ints, cells: int, stream: Ints, halt: Ints) -> Ints:
        """A new start from the beam, where the line is small enough for that to pay."""
        weights = self.weights
        width = self.recipe.beam_work // len(self.line.tasks) ** 2
        if width < 2:
            return fallback
        caution, strictness = np.random.default_rng(stream).random(2)
        # The beam knows no cap, so downtime gets a price instead: higher the tighter the cap is.
        price = weights.excess * self.recipe.firmness * 8**strictness
        built = build(
            self.line,
            weights._replace(downtime=weights.downtime + price, excess=price),
            Breadth(width, 10, caution, cells),
            stream,
            halt,
        )
        return fallback if built.draft is None else built.draft

    def _run(
        self,
        start: Ints,
        cells: int,
        moves: int,
        seconds: float,
        is_counted: bool,
        stream: Ints,
        halt: Ints,
    ) -> tuple[float, Ints]:
        began = time.monotonic()
        recipe = self.recipe
        if cells:
            start = self._build(start, cells, stream, halt)
        chain = Chain(self.line, self.weights, start, stream)
        done = 0
        batch = max(1, min(max(moves // _STEPS, _LEAST_BATCH), moves // 8, 2000))
        while True:
            late = (time.monotonic() - began) / seconds
            # A counted run must repeat, so the clock cools it only once half its time is gone.
            progress = max(done / max(1, moves), 2 * late - 1 if is_counted else late)
            if progress >= 1 or halt[0]:
                return chain.best_value, chain.best_draft
            temperature = recipe.hottest * (recipe.coldest / recipe.hottest) ** progress
            chain.run(batch, temperature * chain.typical_cost, halt)
            done += batch
