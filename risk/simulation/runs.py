"""Cuts a simulation into chunks, hands them out and adds up what comes back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from risk.drivers import change_rate
from risk.errors import ModelError, require_whole
from risk.simulation import records
from risk.simulation.chunks import Chunk, Tally, require_few_events, row_width, run_chunk, run_rows
from risk.simulation.crosscheck import ScoredStops
from risk.simulation.line import Line, planned_events
from risk.simulation.outcome import Outcome, RunningTally
from risk.simulation.site import Site, lines_in
from risk.simulation.threads import Executor, Threads

_LEAST_RUNS = 2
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
    sums: list[RunningTally] = []
    try:
        for tallies in _in_order((executor or Threads()).map_unordered(run_chunk, chunks)):
            if sums:
                for total, tally in zip(sums, tallies, strict=True):
                    total.add(tally)
            else:
                sums = [RunningTally(tally) for tally in tallies]
            if progress:
                progress(sums[-1].moments.runs, runs)
    except KeyboardInterrupt:
        if not sums or sums[-1].moments.runs < _LEAST_RUNS:
            raise
    return [total.outcome(line) for total, line in zip(sums, lines, strict=True)]


def require_runs(runs: int, seed: int, limit: int = MOST_RUNS) -> None:
    require_whole("runs", runs, _LEAST_RUNS, limit)
    require_whole("seed", seed, 0, 2**63 - 1)


def _in_order(finished: Iterable[tuple[int, list[Tally]]]) -> Iterator[list[Tally]]:
    """Chunks are added up in their own order, so that rounding never varies."""
    waiting = {}
    wanted = 0
    for index, tallies in finished:
        waiting[index] = tallies
        while wanted in waiting:
            yield waiting.pop(wanted)
            wanted += 1


def _chunk_size(
    lines: Sequence[Line | Site], scored: Sequence[ScoredStops], runs: int, seed: int
) -> int:
    """Runs per chunk: a fraction of a second's work, judged by a trial of the first run.

    The trial also compiles the kernels here, once, rather than in every worker.
    """
    events = 0.0
    for line in (line for system in lines for line in lines_in(system)):
        changes = change_rate(line.components)
        if line.length < math.inf:
            require_few_events(changes * line.length)
        (trial,) = run_rows(line, seed, 0, 1)
        events += trial[records.FAILURES] + changes * trial[records.LENGTH] + line.cycles
        events += planned_events(line)
    for stops in scored[:1]:
        stops.draw_costs(seed, 0, 1)
    if events * runs > MOST_EVENTS_IN_ALL:
        raise ModelError(
            f"{runs:,} runs of about {events:,.0f} events each are over the limit of "
            f"{MOST_EVENTS_IN_ALL:,} events: ask for fewer runs"
        )
    return max(1, int(min(_CHUNK_EVENTS / events, _CHUNK_CELLS / max(map(row_width, lines)))))
