"""Cuts a simulation into chunks, hands them out and adds up what comes back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from risk.component import Component
from risk.errors import ModelError, require_whole
from risk.simulation import engine, records
from risk.simulation.chunks import Chunk, Tally, row_width, run_chunk, run_rows, too_many_events
from risk.simulation.crosscheck import ScoredStops
from risk.simulation.line import Line
from risk.simulation.outcome import Ledger, Outcome
from risk.simulation.packing import step_durations
from risk.simulation.site import Site, lines_in
from risk.simulation.threads import Executor, Threads

MOST_RUNS = 100_000_000
MOST_EVENTS_IN_ALL = 200_000_000_000
_CHUNK_EVENTS = 1_000_000
_CHUNK_CELLS = 200_000

RunListener = Callable[[int, int], None]
"""Hears how much is done, and how much there is in all."""


def simulate_lines(
    lines: Sequence[Line | Site],
    *,
    runs: int = 10_000,
    seed: int = 0,
    scored: Sequence[ScoredStops] = (),
    executor: Executor | None = None,
    progress: RunListener | None = None,
) -> list[Outcome]:
    """Simulate several lines on common random numbers.

    After Ctrl-C the result holds the runs done so far, if there are any.

    Args:
        lines: The alternatives, such as the same components under different stops.
        runs: From 2 to 100 million.
        seed: The result depends on this alone, not on the executor.
        scored: For the cross-check of `grouping.simulate`: each line's stops as the score sees
            them.
        executor: Where the runs go; by default to one thread for each core.
        progress: Called with the runs done and the runs asked for.

    Returns:
        One outcome for each line, in order.

    Raises:
        ModelError: There is no line, a value is out of range, or the runs hold too many events.
    """
    require_runs(runs, seed)
    if not lines or len(scored) not in (0, len(lines)):
        raise ModelError("give at least one line, and scored stops for all of them or for none")
    size = _chunk_size(lines, scored, runs, seed)
    chunks = [
        Chunk(tuple(lines), tuple(scored), seed, first, min(size, runs - first))
        for first in range(0, runs, size)
    ]
    books = _Books()
    try:
        for index, tallies in (executor or Threads()).map_unordered(run_chunk, chunks):
            books.enter(index, tallies)
            if progress:
                progress(books.runs, runs)
    except KeyboardInterrupt:
        if books.runs < 2:
            raise
    return [ledger.outcome(line) for ledger, line in zip(books.ledgers, lines, strict=True)]


def require_runs(runs: int, seed: int, limit: int = MOST_RUNS) -> None:
    require_whole("runs", runs, 2, limit)
    require_whole("seed", seed, 0, 2**63 - 1)


def change_rate(components: Sequence[Component]) -> float:
    """How often per unit of time a change of stress reschedules a failure."""
    rate = 0.0
    for mode in (mode for component in components for mode in component.modes):
        if mode.stress and not mode.is_steady and getattr(mode.stress, "repeat", True):
            durations = step_durations(mode.stress)
            rate += len(durations) / sum(duration.mean for duration in durations)
    return rate


class _Books:
    """Takes chunks in any order and adds them up in their own, so rounding never varies."""

    def __init__(self) -> None:
        self.ledgers: list[Ledger] = []
        self._waiting: dict[int, list[Tally]] = {}
        self._next = 0

    @property
    def runs(self) -> int:
        # Ctrl-C may fall between two lines' entries.
        return min((ledger.moments.runs for ledger in self.ledgers), default=0)

    def enter(self, index: int, tallies: list[Tally]) -> None:
        self._waiting[index] = tallies
        while self._next in self._waiting:
            tallies = self._waiting.pop(self._next)
            if self._next == 0:
                self.ledgers = [Ledger(tally) for tally in tallies]
            else:
                for ledger, tally in zip(self.ledgers, tallies, strict=True):
                    ledger.add(tally)
            self._next += 1


def _chunk_size(
    lines: Sequence[Line | Site], scored: Sequence[ScoredStops], runs: int, seed: int
) -> int:
    """Runs per chunk: a fraction of a second's work, judged by a trial of the first run.

    The trial also compiles the kernels here, once, rather than in every worker.
    """
    events = 0.0
    for line in (line for system in lines for line in lines_in(system)):
        changes = change_rate(line.components)
        if line.length < math.inf and changes * line.length > engine.MOST_EVENTS:
            raise too_many_events()
        (trial,) = run_rows(line, seed, 0, 1)
        events += trial[records.FAILURES] + changes * trial[records.LENGTH] + line.cycles
        events += len(line.components) + sum(1 + len(outage.tasks) for outage in line.outages)
    for stops in scored[:1]:
        stops.draw_costs(seed, 0, 1)
    if events * runs > MOST_EVENTS_IN_ALL:
        raise ModelError(
            f"{runs:,} runs of about {events:,.0f} events each are over the limit of "
            f"{MOST_EVENTS_IN_ALL:,} events: ask for fewer runs"
        )
    return max(1, int(min(_CHUNK_EVENTS / events, _CHUNK_CELLS / max(map(row_width, lines)))))
