"""What one more person would save in a stop of a plan."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR, MARK
from grouping.calendar.search.sequencing import shortest
from grouping.calendar.search.timetable import StopProject, Timetable
from grouping.clock import Clock, new_halt
from grouping.engine.kernel_tools import dice
from grouping.instance import Instance
from grouping.model.names import UNNAMED
from grouping.model.plan import Plan, Stop
from grouping.timing.calendar.site import Site, site_of
from grouping.timing.calendar.turns import first_days_of, late_turns
from grouping.timing.downtime import stop_downtime_hours

_CHILDREN_PER_PAIR, _MOST_JOBS_LAID_OUT = 5, 400_000


def savings_of_one_more(instance: Instance, plan: Plan, stop_index: int) -> dict[str, float]:
    """By limited craft, the hours of downtime. The stop keeps its start, and other work its times.

    The stop is packed with that person and without, with the same effort, so that the difference
    is the person's. Empty where its jobs cannot move, or break a rule.
    """
    stop = plan.stops[stop_index]
    table = _timetable(site_of(instance), plan)
    graph = table.graph
    slots, _ = graph.slots_at((job.activity, job.start_hours) for job in stop.executions)
    jobs = np.flatnonzero(np.isin(table.slots, slots))
    if len(jobs) < len(stop.executions) or (unhelped := table.project_of(jobs)) is None:
        return {}
    children = 1 + min(_CHILDREN_PER_PAIR * len(jobs) ** 2, _MOST_JOBS_LAID_OUT // len(jobs))
    after = graph.site.lines[stop.line or UNNAMED].after

    def downtime(own: StopProject | None) -> float:
        assert own is not None
        _, starts = shortest(own.project, own.held_until, children, Clock(), dice(0), new_halt())
        if not own.project.keeps_deadlines(starts):
            return stop_downtime_hours(instance, stop)
        seconds = (table.step * starts + table.rows["elapsed"][own.jobs]).max()
        hours = (own.origin + max(seconds, table.step * own.held_until)) / HOUR + after
        return stop_downtime_hours(instance, Stop(stop.start_hours, float(hours), (), stop.line))

    crafts = np.unique(graph.crews.limited_needs_of(table.rows["task"][jobs])[0]["craft"]).tolist()
    as_it_is = downtime(unhelped) if crafts else 0.0
    savings = {graph.crews.names[c]: as_it_is - downtime(table.project_of(jobs, c)) for c in crafts}
    return {craft: round(max(0.0, hours), 6) for craft, hours in savings.items()}


@lru_cache(maxsize=1)
def _timetable(site: Site, plan: Plan) -> Timetable:
    late = max((days for *_, days in late_turns(site, plan)), default=0)
    graph = Graph(site, first_days_of(site, plan), late, may_wait=True)
    jobs = graph.slots_at((job.activity, job.start_hours) for job in plan.executions())
    return Timetable(graph, *jobs, MARK)
