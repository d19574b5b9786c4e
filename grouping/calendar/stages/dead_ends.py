"""Finds where a site that has no plan gets stuck."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import Search
from grouping.calendar.stages.first_plan import make_room
from grouping.clock import Clock
from grouping.instance import Instance
from grouping.model.times import DAY_HOURS
from grouping.rules.base.primitives import pairs_in
from grouping.rules.base.remedy import Bottleneck
from grouping.timing.calendar.site import site_of


@dataclass(frozen=True)
class Jam:
    stuck: tuple[str, ...]
    suspects: tuple[str, ...]
    """Those, and the others that are in their way that day."""
    date: int
    """The first day that is in trouble."""
    everyone: frozenset[str]
    """The tasks that are stuck on any day."""

    @property
    def bottleneck(self) -> Bottleneck:
        week_around = (self.date - 7) * DAY_HOURS, (self.date + 7) * DAY_HOURS
        return Bottleneck(self.stuck, self.suspects, week_around, self.everyone)


def find_jam(
    instance: Instance, first_days: Mapping[str, int], clock: Clock, most_late: int = 0
) -> Jam | None:
    """None if a short search finds a plan."""
    site = site_of(instance)
    most_late = max(most_late, site.catch_up_window[1] * site.has_work_that_may_wait)
    search = Search(Graph(site, first_days, most_late, may_wait=True), 0)
    search.build(search.on_time)
    jobs = int(search.chain.state.work.lengths.clip(0).sum())
    make_room(search, search.on_time, jobs // 4, Budget(clock), 1)
    return jam_in(search)


def jam_in(search: Search) -> Jam | None:
    graph, chain = search.graph, search.chain
    names = [activity.id for activity in graph.activities]
    if len(lost := chain.lost.tolist()):
        date, task = min((_dead_end(graph, task), task) for task in lost)
        suspects = (names[task], *(names[other] for other in graph.coverers[task]))
        return Jam(suspects[:1], suspects, date, frozenset(names[task] for task in lost))
    troubled = np.flatnonzero(chain.state.work.packings["unplaced"])
    if not len(troubled):
        return None
    slots, starts = chain.jobs
    rows, day = graph.slots[slots], troubled[0]
    is_today = (rows["day"] <= day) & (day <= rows["last_day"])
    today = list(dict.fromkeys(rows["task"][is_today].tolist()))
    # A job with a set start keeps it even where it does not fit.
    stuck = (
        rows["task"][is_today & (starts < 0)].tolist()
        or [
            task
            for task in today
            if names[task] in graph.site.pins
            or graph.site.days.may_pause(graph.activities[task].duration_hours)
        ]
        or today
    )
    others = [task for task in today if any(_compete(graph, task, one) for one in stuck)]
    return Jam(
        tuple(names[task] for task in stuck),
        tuple(names[task] for task in sorted({*stuck, *others})),
        int(graph.days["date"][day]),
        frozenset(names[task] for task in [*stuck, *rows["task"][starts < 0].tolist()]),
    )


def _dead_end(graph: Graph, task: int) -> int:
    """The last due date that any route of the task gets to."""
    source = graph.sources[task]
    nodes = graph.nodes[source : graph.sources[task + 1]]
    is_reached, date = np.arange(len(nodes)) == 0, 0
    for at, (first, end, due, may_end) in enumerate(
        nodes[["next_first", "next_end", "due", "may_end"]].tolist()
    ):
        if is_reached[at]:
            is_reached[max(0, first - source) : max(0, end - source)] = True
            date = date if may_end else max(date, min(due, graph.site.horizon_days))
    return date


def _compete(graph: Graph, one: int, other: int) -> bool:
    primitives, activities = graph.primitives, graph.activities
    lines, others = (
        {*activities[task].line} if graph.stopped_lines[task] else set() for task in (one, other)
    )
    return bool(
        (graph.crafts[one] == graph.crafts[other] and graph.crews[graph.crafts[one]])
        or activities[other].id in primitives.tasks_apart.get(activities[one].id, ())
        or any(lines & {*pair} and others & {*pair} for pair in pairs_in(primitives.lines_apart))
        or any(
            len(graph.lines[line].blackouts)
            for line in {*graph.stopped_lines[one]} & {*graph.stopped_lines[other]}
        )
    )
