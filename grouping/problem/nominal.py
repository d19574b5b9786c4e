"""The nominal plan, against which savings are measured."""

from __future__ import annotations

import math
from collections.abc import Mapping

from grouping.problem.activity import Activity
from grouping.problem.calendar.baseline import baseline_jobs
from grouping.problem.calendar.site import site_of
from grouping.problem.calendar.turns import first_days_of
from grouping.problem.catch_up import release_hours
from grouping.problem.due import cycle_hours
from grouping.problem.instance import Instance
from grouping.problem.plan import Execution, Plan, calendar_plan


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


def baseline(instance: Instance, plan: Plan, most: Mapping[str, int] | None = None) -> Plan:
    """The nominal plan on the first due dates of `plan`, with at `most` so many jobs of each."""
    if instance.shifts:
        site = site_of(instance)
        first_days = first_days_of(site, plan)
        return calendar_plan(site, baseline_jobs(site, first_days, most), first_days)
    executions = []
    for activity in instance.activities:
        count = instance.fixed_count(activity)
        due, cycle = _own_clock(instance, activity)
        done = 0
        while due < instance.horizon_hours if count is None else done < count:
            if most is not None and done >= most.get(activity.id, 0):
                break
            executions.append(Execution(activity.id, due))
            due += cycle
            done += 1
    return Plan.from_executions(instance, executions)
