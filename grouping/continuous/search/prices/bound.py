"""Raises the bound from prices, on ever finer grids and for the tasks that turn out to matter."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grouping.clock import Clock
from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.budgets import crew_loads
from grouping.continuous.search.prices.grid import (
    COARSE_SIZES,
    FINE_SIZES,
    SLACK,
    lay_grid,
    stop_sizes,
)
from grouping.continuous.search.prices.pricing import NO_ROUTE, Pricing
from grouping.continuous.search.prices.routes import Stage, buckets_of, lay_routes, stages
from grouping.continuous.search.zones.prices_to_go import PricesToGo
from grouping.engine.kernel import Floats, Ints


class Effort(NamedTuple):
    nodes: int
    buckets_per_window: float
    """The least that is worth having: tasks are left out to keep it."""
    steps: int
    sizes: tuple[float, ...] = COARSE_SIZES


PASSES = (Effort(30_000, 3, 40), Effort(40_000, 12, 60))
FOR_PROOFS = Effort(12_000, 1, 40, FINE_SIZES)
FOR_LONG_PROOFS = Effort(44_000, 1, 50, FINE_SIZES)
_MOST_BUCKETS = 6000
_MOST_STAGES = 3000
_TYPICAL_TASKS = 30
_IDLE_SHARE = 0.02
"""A task that pays less than this share of the mean is left out of the next pass."""


class PriceBound:
    """Its methods yield a bound after each step, in ticks and without the shutdowns."""

    def __init__(self, line: LineArrays, ceiling: int, passes: tuple[Effort, ...] = PASSES) -> None:
        """`ceiling` is the downtime of some plan."""
        self._line, self._ceiling, self._passes = line, ceiling, passes
        self._staged = _stages_by_task(line, np.arange(len(line.tasks)), ceiling)
        self._candidates = np.array(list(self._staged), dtype=np.int64)
        self._stops = np.full(len(line.tasks), np.inf)
        """By task: how many stops at least as long the prices alone call for."""

    def alone(self) -> Iterator[int]:
        for effort in self._passes if self._staged else ():
            chosen, pricing = self._start(effort, None)
            yield from pricing.anneal(effort.steps)
            paid = pricing.best.to_pay[pricing.routes.sources]
            idle = chosen[paid < _IDLE_SHARE * paid.mean()]
            self._candidates = self._candidates[~np.isin(self._candidates, idle)]
            self._stops = pricing.stops_lasting(self._line.tasks["length"])

    def with_levels(self, stops: Floats) -> Iterator[int]:
        """After `alone`: leave to a `LevelBound` the levels at which it proves more stops."""
        held, tasks = stops * (stops > self._stops), self._line.tasks[self._candidates]
        if held.any() and len(crew_loads(self._line, tasks)) == 0:
            yield from self._start(self._passes[-1], held)[1].anneal(self._passes[-1].steps)

    def _start(self, effort: Effort, held: Floats | None) -> tuple[Ints, Pricing]:
        return _start_pricing(
            self._line, self._ceiling, self._staged, self._candidates, effort, held
        )


def prices_to_go(
    line: LineArrays, tasks: Ints, ceiling: int, clock: Clock, effort: Effort
) -> PricesToGo | None:
    """Prices for a zone search over `tasks`. They hold for plans of up to `ceiling` in downtime."""
    if not (staged := _stages_by_task(line, tasks, ceiling)):
        return None
    chosen, pricing = _start_pricing(line, ceiling, staged, np.array(list(staged)), effort, None)
    for _ in pricing.anneal(effort.steps):
        clock.on_tick()
        if clock.expired:
            break
    routes, grid = pricing.routes, pricing.grid
    counts = np.ones(len(tasks), dtype=np.int64)
    places = np.searchsorted(tasks, chosen)
    counts[places] += [len(staged[task]) for task in chosen]
    rows = np.append(0, np.cumsum(counts))
    # The zone search counts shutdowns as cost. Tasks without a route pay nothing.
    own = (line.tasks["length"] * line.tasks["is_shutdown"])[tasks]
    to_pay = np.repeat(np.repeat(own, counts)[:, None], len(grid.ends_from), axis=1)
    routed = np.concatenate([np.arange(rows[place], rows[place + 1]) for place in places])
    to_pay[routed] = NO_ROUTE
    to_pay[routed[routes.rows], routes.slot_buckets[routes.slots]] = pricing.best.to_pay
    to_pay[rows[places]] = pricing.best.to_pay[routes.sources, None]
    return PricesToGo(np.column_stack([grid.ends_from, grid.ends_to]), to_pay, rows)


def _stages_by_task(line: LineArrays, tasks: Ints, ceiling: int) -> dict[int, list[Stage]]:
    """Any task may be left out of a bound, and is once there are too many stages."""
    stopped = ceiling + int(line.idle[-1, 1]) + SLACK
    staged = {}
    room = _MOST_STAGES
    for task in _by_promise(line, tasks[line.tasks["is_shutdown"][tasks] == 0])[:_MOST_STAGES]:
        record = line.tasks[task]
        if (count := max(1, record["count"], record["last_pinned"])) <= room:
            staged[int(task)] = list(stages(line, record, stopped))
            room -= count
    return staged


def _by_promise(line: LineArrays, tasks: Ints) -> Ints:
    """First the tasks that come oftener, or have narrower windows, than any longer one."""
    records = line.tasks[tasks]
    ease = 2.0 * records["latest"] - records["earliest"]
    return tasks[np.argsort(ease / np.minimum.accumulate(ease), kind="stable")]


def _start_pricing(
    line: LineArrays,
    ceiling: int,
    staged: dict[int, list[Stage]],
    candidates: Ints,
    effort: Effort,
    stops: Floats | None,
) -> tuple[Ints, Pricing]:
    """The pricing of as many of the candidates as the pass has room for, and which those are."""
    typical = line.tasks[candidates[:_TYPICAL_TASKS]]
    longest = line.tasks["length"][line.tasks["is_shutdown"] == 0][0]
    window = np.median(typical["first_latest"] - typical["first_earliest"]) + longest
    spans = np.cumsum([sum(s.ends_to - s.ends_from for s in staged[task]) for task in candidates])
    count = max(1, int(np.searchsorted(spans, effort.nodes * window / effort.buckets_per_window)))
    until = max(stage.ends_to for task in candidates[:count] for stage in staged[task])
    width = int(max(spans[count - 1] / effort.nodes, until / _MOST_BUCKETS, 1))
    grid = lay_grid(line, stop_sizes(effort.sizes, longest, _most(line, ceiling)), width, until)
    # Each blackout cuts a bucket short, so there can be far more of them than the width implies.
    nodes = np.cumsum(
        [sum(len(buckets_of(grid, s)) for s in staged[t]) for t in candidates[:count]]
    )
    chosen = np.sort(
        candidates[: max(1, min(count, int(np.searchsorted(nodes, 2 * effort.nodes))))]
    )
    tasks = line.tasks[chosen]
    routes = lay_routes(grid, tasks, [staged[task] for task in chosen])
    return chosen, Pricing(line, tasks, grid, routes, stops)


def _most(line: LineArrays, ceiling: int) -> int:
    """The most downtime of one stop, in a plan no worse than `ceiling`. It has no idle gap."""
    work = (line.tasks["length"] + SLACK).sum()
    return int(min(ceiling, work, np.diff(line.open_spans).max()) + SLACK)
