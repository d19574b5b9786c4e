"""A chunk: some consecutive runs, as one piece of work for any worker."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from risk.errors import ModelError
from risk.simulation import engine, records
from risk.simulation.crosscheck import ScoredStops
from risk.simulation.estimates import Array, Moments
from risk.simulation.line import Line
from risk.simulation.packing import fresh_tables, pack
from risk.simulation.site import Site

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
        sampled_parts = min(SAMPLED_RUNS, max(200, SAMPLED_CELLS // parts.shape[1]))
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
    totals = records.TOTALS * (1 + len(line.lines) if isinstance(line, Site) else 1)
    return totals + sum(records.COMPONENT_COLUMNS + len(c.modes) for c in line.components)


def run_rows(
    line: Line | Site, seed: int, first_run: int, runs: int, count_hazard: bool = False
) -> Array:
    """One row per run, laid out as `records` says."""
    if isinstance(line, Site):
        rows = np.zeros((runs, row_width(line)))
        for index, part in enumerate(line.lines):
            own = _run(line.tables(index), row_width(part), seed, first_run, runs)
            line.book(index, own, rows)
        return rows
    tables = pack(line, count_hazard) if count_hazard else fresh_tables(line)
    return _run(tables, row_width(line) + count_hazard * len(tables.modes), seed, first_run, runs)


def _run(tables: records.Tables, width: int, seed: int, first_run: int, runs: int) -> Array:
    rows = np.zeros((runs, width))
    if not engine.run_many(tables, np.uint64(seed), first_run, rows):
        raise too_many_events()
    return rows


def too_many_events() -> ModelError:
    return ModelError(
        f"one run passes the limit of {engine.MOST_EVENTS:,} failures and changes of stress: "
        "check the units of the scales and durations, and any recovery near 0"
    )
