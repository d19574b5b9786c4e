"""A chunk: some consecutive runs, as one piece of work for any worker."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from risk.errors import ModelError
from risk.simulation import engine, records
from risk.simulation.crosscheck import ScoredStops
from risk.simulation.estimates import Array, Moments
from risk.simulation.line import Line
from risk.simulation.packing import pack, packed_once
from risk.simulation.site import Site, lines_with_own_totals

_LEAST_SAMPLED_RUNS = 200
SAMPLED_RUNS = 200_000
SAMPLED_CELLS = 2_000_000
"""Percentiles come from the first runs, so that memory does not grow with their number."""


@dataclass(frozen=True)
class Chunk:
    """Runs `first_run` onwards of each line, with the scored stops to check, if any."""

    lines: tuple[Line | Site, ...]
    scored: tuple[ScoredStops, ...]
    seed: int
    first_run: int
    runs: int


@dataclass(frozen=True)
class Tally:
    """What the runs of one line gave."""

    moments: Moments
    differences: Moments
    """Of the totals, less those of the chunk's first line."""
    scored_cost: Moments | None
    sampled_totals: Array
    sampled_parts: Array


def run_chunk(chunk: Chunk) -> list[Tally]:
    """One tally for each line."""
    tallies: list[Tally] = []
    for index, line in enumerate(chunk.lines):
        rows = run_rows(line, chunk.seed, chunk.first_run, chunk.runs)
        totals, parts = rows[:, : records.TOTALS], rows[:, records.TOTALS :]
        if index == 0:
            baseline = totals
        scored_cost = None
        if chunk.scored:
            costs = chunk.scored[index].draw_costs(chunk.seed, chunk.first_run, chunk.runs)
            scored_cost = Moments.of(costs[:, None])
        sampled_parts = min(SAMPLED_RUNS, max(_LEAST_SAMPLED_RUNS, SAMPLED_CELLS // parts.shape[1]))
        tallies.append(
            Tally(
                Moments.of(rows),
                Moments.of(totals - baseline),
                scored_cost,
                totals[: max(0, SAMPLED_RUNS - chunk.first_run)].copy(),
                parts[: max(0, sampled_parts - chunk.first_run)].copy(),
            )
        )
    return tallies


def row_width(line: Line | Site) -> int:
    modes = sum(len(component.modes) for component in line.components)
    own_totals = records.TOTALS * lines_with_own_totals(line)
    return records.component_column(len(line.components)) + modes + own_totals


def run_rows(line: Line | Site, seed: int, first_run: int, runs: int) -> Array:
    """One row per run, laid out as `records` says."""
    if not isinstance(line, Site):
        return _run(packed_once(line), row_width(line), seed, first_run, runs)
    rows = np.zeros((runs, row_width(line)))
    for index, (part, tables) in enumerate(zip(line.lines, line.packed, strict=True)):
        line.add_line(index, _run(tables, row_width(part), seed, first_run, runs), rows)
    return rows


def rows_with_hazard(line: Line, seed: int, runs: int) -> Array:
    """As `run_rows`, and then the life that each mode consumed."""
    tables = pack(line, count_hazard=True)
    return _run(tables, row_width(line) + len(tables.modes), seed, 0, runs)


def _run(tables: records.Tables, width: int, seed: int, first_run: int, runs: int) -> Array:
    own = records.Tables(*(array.copy() for array in tables))  # Other threads run on them too.
    rows = np.zeros((runs, width))
    if not engine.run_many(own, np.uint64(seed), first_run, rows):
        raise _too_many_events()
    return rows


def require_few_events(events: float) -> None:
    """Refuse beforehand a run that the engine would give up."""
    if events > engine.MOST_EVENTS:
        raise _too_many_events()


def _too_many_events() -> ModelError:
    return ModelError(
        f"one run passes the limit of {engine.MOST_EVENTS:,} failures and changes of stress: "
        "check the units of the scales and durations, and any recovery near 0"
    )
