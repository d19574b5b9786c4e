"""Finds the day on which a site that has no plan gets stuck, and proves it."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from grouping import model
from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.shortages import Shortage, shortages
from grouping.calendar.milp.variables import Scope
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import Search
from grouping.calendar.stages.first_plan import backlog_days, make_room
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock
from grouping.engine.conflicts import DeadEnd, Diagnosis
from grouping.instance import Instance
from grouping.model.names import name_some
from grouping.model.times import DAY_HOURS
from grouping.model.violation import describe_day
from grouping.rules.base.primitives import pairs_in
from grouping.rules.base.remedy import Bottleneck
from grouping.rules.crews import crew_name
from grouping.timing.calendar.site import site_of

_FINDING_SHARE, _REMEDY_SHARE, _PROVING_SHARE, _ONE_PROOF_SHARE = 0.2, 0.25, 0.4, 0.6
"""Of the time that is left."""
_DAYS_LATE_TRIED = 60
"""Beyond the backlog, where the remedy is `allow_late`."""
_DAYS_AROUND, _MOST_NAMED = 7, 3
_SHORT_SEARCH = 4
"""It gets the effort of a site that is so many times smaller."""


@dataclass
class SiteDiagnosis(Diagnosis):
    planner: Planner
    preposition = "around"

    def find(self) -> DeadEnd | None:
        run = self.planner.run
        if run.settings.method == "auto":
            return _short_crafts(self.planner.graph) or _dead_end_in(self.planner.search)
        return self._search(run.instance, run.clock.share(_FINDING_SHARE))

    def find_in(self, changed: Instance) -> DeadEnd | None:
        late = _DAYS_LATE_TRIED + backlog_days(self.planner) if changed.allow_late else 0
        return self._search(changed, self.planner.run.clock.share(_REMEDY_SHARE), late)

    def prove(self, dead_end: DeadEnd) -> DeadEnd | None:
        """By a craft's hours, or by the model: for its tasks, and then for all of their crafts."""
        run, graph = self.planner.run, self.planner.graph
        if run.is_settled or not graph.has_every_plan:
            return None
        if shortages(graph, left_out={graph.task_of[name] for name in graph.first_days}):
            return dead_end
        clock = run.clock.share(_PROVING_SHARE)
        suspects = [graph.task_of[name] for name in dead_end.tasks]
        needs = graph.crews.needs
        crafts = needs["craft"][np.isin(needs["task"], suspects)]
        crews = needs["task"][np.isin(needs["craft"], crafts)].tolist()
        for tasks in (suspects, crews):
            scope = Scope(_with_coverers(graph, tasks), most_late=None)
            rounds = self.planner.optimiser.refine(scope, clock.share(_ONE_PROOF_SHARE))
            if any(found.bound == math.inf for found in rounds):
                return dead_end
        return None

    def _search(self, instance: Instance, clock: Clock, most_late: int = 0) -> DeadEnd | None:
        site = site_of(instance)
        if site.has_work_that_may_wait:
            most_late = max(most_late, site.catch_up_window[1])
        graph = Graph(site, self.planner.graph.first_days, most_late, may_wait=True)
        if dead_end := _short_crafts(graph):
            return dead_end
        search = Search(graph, 0)
        search.build(search.on_time)
        jobs = int(search.chain.state.work.lengths.clip(0).sum())
        make_room(search, search.on_time, jobs // _SHORT_SEARCH, Budget(clock), 1)
        return _dead_end_in(search)


def _short_crafts(graph: Graph) -> DeadEnd | None:
    if not (found := shortages(graph)):
        return None
    instance = graph.site.instance

    def in_words(short: Shortage) -> str:
        first, last = (describe_day(instance, day) for day in (short.first_date, short.last_date))
        when = f"on {first}" if first == last else f"from {first} to {last}"
        limit = " within the load limit" if short.is_weekly else ""
        work, room = (f"{round(h, 1):,.10g} h" for h in (short.work_hours, short.capacity_hours))
        some = name_some([graph.activities[task].id for task in short.tasks], _MOST_NAMED)
        return f"the {crew_name(short.craft)} has {room}{limit} {when}, for {work} of work ({some})"

    tasks = sorted({task for short in found for task in short.tasks})
    names = tuple(graph.activities[task].id for task in tasks)
    begins = min(short.first_date for short in found) * DAY_HOURS
    around = begins, max(short.last_date for short in found) * DAY_HOURS
    cause = "; ".join(map(in_words, found))
    return DeadEnd(names, begins, Bottleneck(names, names, around), cause)


def _dead_end_in(search: Search) -> DeadEnd | None:
    """At a task that has no route, or else on the first day that does not pack."""
    graph, chain = search.graph, search.chain
    if lost := chain.lost.tolist():
        date, task = min((_last_due_reached(graph, task), task) for task in lost)
        return _dead_end(
            graph, date, [task], [task, *graph.coverers[task], *_linked(graph, task)], lost
        )
    troubled = np.flatnonzero(chain.state.work.packings["unplaced"])
    if not len(troubled):
        return _breach_in(search)
    day = troubled[0]
    slots, starts = chain.jobs
    rows = graph.slots[slots]
    is_today = (rows["day"] <= day) & (day <= rows["last_day"])
    today = list(dict.fromkeys(rows["task"][is_today].tolist()))
    unplaced_today = rows["task"][is_today & (starts < 0)].tolist()
    stuck = unplaced_today or [task for task in today if _has_set_start(graph, task)] or today
    others = [task for task in today if any(_compete(graph, task, one) for one in stuck)]
    ever_stuck = [*stuck, *rows["task"][starts < 0].tolist()]
    date = int(graph.days["date"][day])
    return _dead_end(graph, date, stuck, sorted({*stuck, *others}), ever_stuck)


def _breach_in(search: Search) -> DeadEnd | None:
    """At the first week that is too full, or else at one-off jobs that are out of order."""
    graph, work = search.graph, search.chain.state.work
    rows = graph.slots[search.chain.jobs[0]]
    if len(full := np.flatnonzero(work.weekly_work > search.arrays.weekly_limits)):
        week, craft = divmod(int(full[0]), len(graph.crews.names))
        weeks, needs = graph.days["week"], graph.crews.needs
        rows = rows[(weeks[rows["day"]] <= week) & (week <= weeks[rows["last_day"]])]
        stuck = np.intersect1d(rows["task"], needs["task"][needs["craft"] == craft]).tolist()
        return _dead_end(graph, max(0, graph.site.days.monday_of(week)), stuck, stuck, stuck)
    for link in graph.order.one_off_links:
        earlier, later = (work.one_off_slots[task] - 1 for task in link)
        if (
            min(earlier, later) >= 0
            and graph.slots["day"][later] < graph.slots["last_day"][earlier]
        ):
            date = int(graph.days["date"][graph.slots["day"][later]])
            return _dead_end(graph, date, link, [link[0], *_linked(graph, link[0])], link)
    return None


def _linked(graph: Graph, task: int) -> list[int]:
    """The other one-off jobs that some links tie to this one."""
    links = graph.order.one_off_links
    groups = model.graphs.groups(range(len(graph.activities)), links) if links else ()
    return [other for group in groups if task in group for other in group if other != task]


def _dead_end(
    graph: Graph, date: int, stuck: Sequence[int], suspects: Sequence[int], ever: Collection[int]
) -> DeadEnd:
    """`ever` are the tasks that are stuck on any day."""

    def names(tasks: Collection[int]) -> tuple[str, ...]:
        return tuple(graph.activities[task].id for task in tasks)

    around = (date - _DAYS_AROUND) * DAY_HOURS, (date + _DAYS_AROUND) * DAY_HOURS
    bottleneck = Bottleneck(names(stuck), names(suspects), around, frozenset(names(ever)))
    return DeadEnd(bottleneck.suspects, date * DAY_HOURS, bottleneck)


def _has_set_start(graph: Graph, task: int) -> bool:
    """Such a job keeps its start even where it does not fit."""
    activity = graph.activities[task]
    return activity.id in graph.site.pins or graph.site.days.may_pause(activity.duration_hours)


def _last_due_reached(graph: Graph, task: int) -> int:
    """The last due date that any route of the task gets to."""
    source = graph.sources[task]
    nodes = graph.nodes[source : graph.sources[task + 1]]
    is_reached = np.arange(len(nodes)) == 0
    date = 0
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
        dict(graph.crews.limited_needs(one)).keys() & dict(graph.crews.limited_needs(other))
        or other in (*graph.order.earlier[one], *graph.order.later[one])
        or activities[other].id in primitives.tasks_apart.get(activities[one].id, ())
        or any(lines & {*pair} and others & {*pair} for pair in pairs_in(primitives.lines_apart))
        or any(
            len(graph.lines[line].blackouts)
            for line in {*graph.stopped_lines[one]} & {*graph.stopped_lines[other]}
        )
    )


def _with_coverers(graph: Graph, tasks: Sequence[int]) -> list[int]:
    """Without the tasks whose dates were chosen for them, since other dates might work."""
    groups = ({task, *graph.coverers[task]} for task in tasks)
    dated = (
        g for g in groups if not any(graph.activities[task].id in graph.first_days for task in g)
    )
    return sorted(set().union(*dated))
