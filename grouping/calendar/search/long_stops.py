"""Spends effort on the few stops that the day's quick packing leaves longer than they need be."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import Aim, Search
from grouping.calendar.search.sequencing import shortest
from grouping.calendar.search.timetable import Timetable
from grouping.engine.kernel import Floats, Ints
from grouping.engine.kernel_tools import dice

_LEAST_JOBS = 8
_CHILDREN_PER_PAIR = 50
"""For each pair of a stop's jobs. More seldom find anything."""
_JOBS_PER_EFFORT = 7
"""Laying out so many of a child's jobs takes as long as a unit of effort."""


def slack_hours(search: Search) -> Floats:
    """By line: at most how much longer its long stops are than their estimates, by weight."""
    graph, stops = search.graph, search.chain.state.work.stops
    cells = graph.cells.rows
    slack = stops["down_to"] - stops["down_from"] - cells["overhead"] - stops["length"]
    is_long = (stops["count"] >= _LEAST_JOBS) | graph.cells.may_touch.take(
        cells["line"], mode="clip"
    )
    slack = np.maximum(0, slack) * (is_long & (stops["count"] > 0))
    return np.bincount(cells["line"], slack)[:-1] * graph.weights / HOUR


def shorten_long_stops(search: Search, aim: Aim, budget: Budget, threads: int) -> None:
    """The search must hold a plan."""
    table = Timetable(search.graph, *search.chain.jobs, search.arrays.step)
    lines = np.flatnonzero(slack_hours(search) + search.graph.cells.may_touch)
    stops = [stop for line in lines.tolist() for stop in table.stops(line)]
    _pack(search, aim, table, stops, budget, threads)


def fit_long_stops(search: Search, aim: Aim, budget: Budget, threads: int) -> None:
    """Those in which some job has found no room."""
    table = Timetable(search.graph, *search.chain.jobs, search.arrays.step)
    tasks = table.rows["task"][table.starts < 0].tolist()
    lines = sorted({line for task in tasks for line in search.graph.stopped_lines[task]})
    stops = [stop for line in lines for stop in table.stops(line) if table.starts[stop].min() < 0]
    _pack(search, aim, table, stops, budget, threads)


def _pack(
    search: Search, aim: Aim, table: Timetable, stops: list[Ints], budget: Budget, threads: int
) -> None:
    """The smallest first, so that the largest get the time that the others leave."""
    stops = sorted((stop for stop in stops if len(stop) >= _LEAST_JOBS), key=len)
    sizes = np.array([len(stop) for stop in stops], dtype=float) ** 3
    before = table.starts.copy()
    for at, stop in enumerate(stops):
        if budget.clock.expired:
            break
        if (own := table.project_of(stop)) is None:
            continue
        is_placed = bool(table.starts[stop].min() >= 0)
        most = own.steps - is_placed
        if max(own.project.least_steps, own.held_until) > most:
            continue
        part = budget.share(sizes[at] / sizes.sum(), time=sizes[at] / sizes[at:].sum())
        effort = min(part.likely_effort, part.effort or part.likely_effort)
        children = min(
            _CHILDREN_PER_PAIR * len(stop) ** 2, 1 + effort * _JOBS_PER_EFFORT // len(stop)
        )
        pace = replace(part.clock, deadline=np.inf) if budget.repeats else part.clock
        enough = own.held_until if is_placed else most
        tries = [
            (own.project, enough, children, pace, dice(search.seed, at, n)) for n in range(threads)
        ]
        end, steps = min(part.clock.run(shortest, tries), key=lambda found: found[0])
        if end <= most:
            table.move(own, steps)
    if (table.starts != before).any():
        search.retime(aim, table.slots, table.starts)
