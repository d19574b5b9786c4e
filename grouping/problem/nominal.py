"""The nominal plan, against which savings are measured."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grouping.problem.activity import Activity
from grouping.problem.calendar.baseline import baseline_jobs
from grouping.problem.calendar.jobs import stops_of
from grouping.problem.calendar.site import site_of
from grouping.problem.calendar.turns import first_days_of
from grouping.problem.catch_up import release_hours
from grouping.problem.due import cycle_hours
from grouping.problem.instance import Instance
from grouping.problem.plan import Execution, Plan, Stop, calendar_plan, downtime_hours
from grouping.problem.times import EQUAL_HOURS


def nominal_plan(instance: Instance) -> Plan:
    """The baseline of `instance`: each task on its own clock, with no grouping.

    This is not a plan to issue: it ignores crews, blackouts and pins, and counts each period from
    the job's own finish, so it need not pass `check`.

    With shifts it is what a maintenance system issues: each job on its due date or the next working
    day, in one stop per line and day. Undated tasks then fall due at the start.
    """
    return baseline(instance, Plan(()))


def nominal_count(instance: Instance, activity: Activity) -> int:
    """In continuous time: how many jobs the nominal plan gives the activity."""
    if (count := instance.fixed_count(activity)) is not None:
        return count
    first, cycle = _own_clock(instance, activity)
    return max(0, math.ceil((instance.horizon_hours - first) / cycle))


def _own_clock(instance: Instance, activity: Activity) -> tuple[float, float]:
    """The first start, and the hours from each start to the next."""
    first = max(instance.first_due_hours(activity), release_hours(instance, activity))
    return first, cycle_hours(activity, 0.0 if activity.running else instance.overhead_after_hours)


def _own_starts(instance: Instance, activity: Activity) -> list[float]:
    first, cycle = _own_clock(instance, activity)
    starts = itertools.accumulate(itertools.repeat(cycle), initial=first)
    if (count := instance.fixed_count(activity)) is not None:
        return list(itertools.islice(starts, count))
    return list(itertools.takewhile(lambda start: start < instance.horizon_hours, starts))


def baseline(instance: Instance, plan: Plan) -> Plan:
    """The nominal plan on the first due dates of `plan`."""
    if instance.shifts:
        site = site_of(instance)
        first_days = first_days_of(site, plan)
        return calendar_plan(site, baseline_jobs(site, first_days), first_days)
    jobs = [Execution(a.id, at) for a in instance.activities for at in _own_starts(instance, a)]
    return Plan.from_executions(instance, jobs)


def baseline_figures(
    instance: Instance, plan: Plan, most: Mapping[str, int] | None = None
) -> tuple[float, Counter[str]]:
    """The downtime of `baseline` and its jobs of each activity, with at `most` so many of each.

    Making that plan would take longer than all the rest of a score.
    """
    if instance.shifts:
        site = site_of(instance)
        jobs = baseline_jobs(site, first_days_of(site, plan), most)
        stops = (Stop(round(s.start, 9), round(s.end, 9), (), s.line) for s in stops_of(site, jobs))
        return downtime_hours(instance, Plan(tuple(stops))), Counter(j.activity.id for j in jobs)
    before, after = instance.overhead_before_hours, instance.overhead_after_hours
    counts, durations = Counter[str](), []
    stopping: list[float] = []
    for activity in instance.activities:
        starts = _own_starts(instance, activity)
        starts = starts if most is None else starts[: most.get(activity.id, 0)]
        counts[activity.id] = len(starts)
        if not activity.running:
            stopping += starts
            durations += [activity.duration_hours] * len(starts)
    work = np.array(stopping, dtype=float)
    return _hours_down(instance, work - before, work + durations + after), counts


def _hours_down(instance: Instance, starts: NDArray[Any], ends: NDArray[Any]) -> float:
    """Outside shutdowns. A stop ends where all that began has ended, in whatever order."""
    shutdowns = np.array(instance.shutdown_intervals).reshape(-1, 2).T
    starts, ends = np.sort(np.hstack([shutdowns, (starts, ends)]))
    is_gap = starts[1:] > ends[:-1] + EQUAL_HOURS
    lengths = np.append(ends[:-1][is_gap], ends[-1:]) - np.append(starts[:1], starts[1:][is_gap])
    return round(math.fsum([*lengths.tolist(), *(shutdowns[0] - shutdowns[1]).tolist()]), 8)
