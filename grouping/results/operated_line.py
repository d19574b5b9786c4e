"""A plan as the line that the simulator runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.plan import Execution, Plan, Stop, require_known_activities
from risk.simulation.line import Line, Outage, Task


def pace_of(activities: Sequence[Activity]) -> float:
    """Parts per hour, which the slowest activity decides; 0 without a cycle time."""
    cycle_time = max(activity.cycle_time_hours or 0.0 for activity in activities)
    return 1 / cycle_time if cycle_time else 0.0


def line_of(instance: Instance, plan: Plan, length: float) -> Line:
    """The plan from time 0 to `length` hours."""
    require_known_activities(instance, plan.executions())
    index = {activity.id: number for number, activity in enumerate(instance.activities)}
    shutdowns = [Outage(s, min(e, length)) for s, e in instance.shutdown_intervals if s < length]
    has_random_work = any(a.component.maintenance.is_random for a in instance.activities)

    def outage_of(stop: Stop) -> Outage:
        end = stop.end_hours
        if has_random_work:
            ends = [
                (instance.by_id[e.activity], instance._down_interval(e.activity, e.start_hours)[1])
                for e in stop.executions
            ]
            end = sure_end(stop, ends)
        tasks = [Task(index[e.activity], e.start_hours) for e in stop.executions]
        return Outage(stop.start_hours, end, tuple(tasks), instance.overhead_after_hours)

    def while_running(job: Execution) -> Outage:
        finish = min(job.start_hours + instance.by_id[job.activity].duration_hours, length)
        return Outage(finish, finish, (Task(index[job.activity], finish),), halts=False)

    return Line(
        components=tuple(
            replace(a.component, initial_age=max(0.0, -instance._first_renewal_hours(a)))
            for a in instance.activities
        ),
        length=length,
        outages=(*shutdowns, *map(outage_of, plan.stops), *map(while_running, plan.running)),
        downtime_cost=instance.downtime_cost_per_hour or 0.0,
        shutdown_time=sum(shutdown.end - shutdown.start for shutdown in shutdowns),
    )


def sure_end(stop: Stop, ends: Sequence[tuple[Activity, float]]) -> float:
    """How long the stop lasts even if its work of random length is quick.

    `ends` says when the line could run again after each of its jobs.
    """
    fixed = [end for activity, end in ends if not activity.component.maintenance.is_random]
    return stop.end_hours if len(fixed) == len(ends) else max(fixed, default=stop.start_hours)
