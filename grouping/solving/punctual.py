"""A first plan for a line of so many stops that the beam would not get to their end in time."""

from __future__ import annotations

import heapq
from collections import Counter

from grouping.clock import without_collection
from grouping.problem.due import due_after
from grouping.problem.instance import Instance
from grouping.problem.nominal import nominal_count
from grouping.problem.plan import STOP_GAP_HOURS, Execution, Plan, Stop
from grouping.problem.windows import Windows
from grouping.search.running import place_running_work
from grouping.solving.run import Run

_BEAM_SECONDS_PER_STOP = 3e-4
_FEW_STOPS = 2000


def offer_punctual_plan(run: Run) -> bool:
    """Whether the plan was needed and keeps the rules, which blackouts or crews may prevent."""
    instance = run.instance
    stops = max(0 if a.running else nominal_count(instance, a) for a in instance.activities)
    if stops <= max(_FEW_STOPS, run.clock.remaining / _BEAM_SECONDS_PER_STOP):
        return False
    with run.phase("search"):
        return run.archive.offer_if_valid(_punctual_plan(instance)) is not None


@without_collection()
def _punctual_plan(instance: Instance) -> Plan:
    """Each job when it is due. Jobs that meet share a stop, and count from its end."""
    windows, done, stops = Windows(instance), Counter[str](), []
    before, after = instance.overhead_before_hours, instance.overhead_after_hours
    waiting = sorted(
        (max(instance.first_due_hours(activity), before), activity.id)
        for activity in instance.activities
        if not activity.running and windows.is_ever_planned(activity)
    )
    while waiting:
        start = end = waiting[0][0] - before
        jobs = []
        while waiting and waiting[0][0] - before < end + STOP_GAP_HOURS / 2:
            due, name = heapq.heappop(waiting)
            jobs.append(Execution(name, due))
            end = max(end, due + instance.by_id[name].duration_hours + after)
        stops.append(Stop(start, end, tuple(jobs)))
        for job in jobs:
            activity = instance.by_id[job.activity]
            done[activity.id] += 1
            if windows.is_wanted(activity, done[activity.id] + 1, due := due_after(activity, end)):
                heapq.heappush(waiting, (due, activity.id))
    running, _ = place_running_work(instance, [job for stop in stops for job in stop.executions])
    return Plan(tuple(stops), tuple(running))
