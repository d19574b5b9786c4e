"""A first plan for a line of so many stops that the beam would not get to their end in time."""

from __future__ import annotations

import heapq
from collections import Counter

from grouping.clock import without_collection
from grouping.continuous.search.running import Bookings, place_running_work
from grouping.continuous.stages.run import LineRun
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.due import due_after
from grouping.model.plan import STOP_GAP_HOURS, Execution, Plan, Stop
from grouping.model.spans import overlapping
from grouping.model.times import DUST_HOURS
from grouping.model.visit import Window
from grouping.timing.continuous.baseline import nominal_count
from grouping.timing.continuous.windows import windows_of

_BEAM_SECONDS_PER_STOP = 3e-4
_FEW_STOPS = 2000


def offer_punctual_plan(run: LineRun) -> bool:
    """Whether the plan was needed and keeps the rules, which narrow windows may prevent."""
    instance = run.instance
    stops = max(0 if a.running else nominal_count(instance, a) for a in instance.activities)
    if stops <= max(_FEW_STOPS, run.clock.remaining / _BEAM_SECONDS_PER_STOP):
        return False
    with run.phase("search"), run.offering():
        return run.archive.offer_if_valid(_punctual_plan(instance)) is not None


@without_collection()
def _punctual_plan(instance: Instance) -> Plan:
    """Each job when it is due, or as soon after as blackouts and other work let it. Jobs that
    meet share a stop, and count from its end."""
    windows = windows_of(instance)
    done = Counter[str]()
    stops = []
    before, after = instance.overhead_before_hours, instance.overhead_after_hours
    may_have_to_wait = instance.blackouts or instance.crews or instance.incompatible
    bookings = Bookings(instance)
    waiting = sorted(
        (max(instance.first_due_hours(activity), before), activity.id)
        for activity in instance.activities
        if not activity.running and windows.is_ever_planned(activity)
    )
    while waiting:
        start = end = waiting[0][0] - before
        jobs: list[Execution] = []
        while waiting and waiting[0][0] - before < end + STOP_GAP_HOURS / 2:
            due, name = heapq.heappop(waiting)
            activity = instance.by_id[name]
            if may_have_to_wait:
                if (later := _first_room(bookings, activity, due)) > due:
                    heapq.heappush(waiting, (later, name))
                    continue
                bookings.book(activity, due)
            start = start if jobs else due - before
            jobs.append(Execution(name, due))
            end = max(end, due + activity.duration_hours + after)
        if jobs:
            stops.append(Stop(start, end, tuple(jobs)))
        for job in jobs:
            activity = instance.by_id[job.activity]
            done[activity.id] += 1
            if windows.is_wanted(activity, done[activity.id] + 1, due := due_after(activity, end)):
                heapq.heappush(waiting, (due, activity.id))
    running, _ = place_running_work(instance, [job for stop in stops for job in stop.executions])
    return Plan(tuple(stops), tuple(running))


def _first_room(bookings: Bookings, activity: Activity, start: float) -> float:
    """`start`, or a later time to try."""
    instance = bookings.instance
    before, after = instance.overhead_before_hours, instance.overhead_after_hours
    down = start - before + DUST_HOURS, start + activity.duration_hours + after - DUST_HOURS
    if blackouts := overlapping(instance.blackout_intervals, *down):
        return blackouts[-1][1] + before
    window = Window(start, start + instance.allowance_hours(activity)[1], True)
    return bookings.best_start(activity, window, start) or start
