"""Sets each craft's work against its capacity, over every run of days."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.engine.arrays import ranges
from grouping.engine.kernel import Floats, Ints

_MOST_EDGES = 600
"""With more working days than this, they are taken several at a time."""
_MOST_RUNS = 3


class Shortage(NamedTuple):
    """The jobs that must lie within some days need more of a craft than it has in them."""

    craft: str
    first_date: int
    last_date: int
    work_hours: float
    capacity_hours: float
    is_weekly: bool
    """The capacity is what the weekly limits allow."""
    tasks: list[int]


def shortages(graph: Graph, left_out: Collection[int] = ()) -> list[Shortage]:
    """By craft and date. Any one proves that the graph has no plan."""
    crews = graph.crews
    is_limited = crews.firsts[:-1] < crews.limited_ends
    # Another task's job may stand in for that of a covered one.
    sure = [t for t in np.flatnonzero(is_limited) if not (graph.coverers[t] or t in left_out)]
    tasks, firsts, lasts = _sure_jobs(graph, np.array(sure, dtype=np.int64))
    needs, job = crews.limited_needs_of(tasks)
    work = graph.durations[tasks[job]] * needs["people"]
    found: list[Shortage] = []
    for craft in np.unique(needs["craft"]).tolist():
        own = needs["craft"] == craft
        jobs = tasks[job[own]], firsts[job[own]], lasts[job[own]], work[own]
        found += sorted(_short_runs(graph, craft, *jobs))
    return found


def _sure_jobs(graph: Graph, tasks: Ints) -> tuple[Ints, Ints, Ints]:
    """The task, first day and last day of each job that every route has.

    All that a task can reach in so many jobs lies within one range of its nodes.
    """
    nodes, found = graph.nodes, [(tasks[:0],) * 3]
    firsts = graph.sources[tasks]
    ends, is_source = firsts + 1, True
    while len(tasks):
        reached, owner = ranges(firsts, ends)
        edges = np.searchsorted(owner, np.arange(len(tasks)))
        if not is_source:
            last_days = np.maximum.reduceat(nodes["last_day"][reached], edges)
            found.append((tasks, nodes["day"][firsts], last_days))
        onward = nodes["next_first"][reached], nodes["next_end"][reached]
        leads_on = onward[0] < onward[1]
        firsts = np.minimum.reduceat(np.where(leads_on, onward[0], len(nodes)), edges)
        ends = np.maximum.reduceat(onward[1] * leads_on, edges)
        goes_on = (firsts < ends) & ~np.logical_or.reduceat(nodes["may_end"][reached], edges)
        tasks, firsts, ends, is_source = tasks[goes_on], firsts[goes_on], ends[goes_on], False
    task, first, last = map(np.concatenate, zip(*found, strict=True))
    return task, first, last


def _short_runs(
    graph: Graph, craft: int, tasks: Ints, firsts: Ints, lasts: Ints, work: Ints
) -> Iterator[Shortage]:
    """The run of days that lacks the most hours, and then the worst beside it."""
    days = graph.days
    size = -(-len(days) // _MOST_EDGES)
    opens = np.arange(0, len(days), size)
    closes = np.minimum(len(days), opens + size) - 1
    needed = np.zeros((len(opens), len(opens)))
    np.add.at(needed, (firsts // size, lasts // size), work)
    needed = needed[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)

    daily = (days["closes"] - days["opens"]) * graph.crews.sizes[:, craft].astype(float)
    weekly = np.minimum(graph.crews.weekly[:, craft], np.bincount(days["week"], daily))
    by_day = _sums(daily, opens, closes)
    by_week = _sums(weekly, days["week"][opens], days["week"][closes])
    capacity = np.minimum(by_day, by_week)
    lacking = np.triu(needed - capacity)
    for _ in range(_MOST_RUNS):
        if lacking.max() < 1:
            return
        worst = np.argwhere(lacking == lacking.max())
        run = first, last = tuple(worst[np.argmin(worst[:, 1] - worst[:, 0])])
        is_within = (firsts >= opens[first]) & (lasts <= closes[last])
        yield Shortage(
            graph.crews.names[craft],
            int(days["date"][opens[first]]),
            int(days["date"][closes[last]]),
            needed[run] / HOUR,
            capacity[run] / HOUR,
            by_week[run] < by_day[run],
            np.unique(tasks[is_within]).tolist(),
        )
        lacking[: last + 1, first:] = 0


def _sums(amounts: Floats, firsts: Ints, lasts: Ints) -> Floats:
    """From each first to each last."""
    running = np.append(0.0, np.cumsum(amounts))
    return running[lasts + 1][None, :] - running[firsts][:, None]
