"""A plan as the line that the simulator runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.plan import Plan, Stop, require_known_activities
from risk.simulation.line import Line, Outage, Task


def length_hours(instance: Instance, plan: Plan) -> float:
    """The later of the horizon and the last stop's end."""
    return max([instance.horizon_hours, *(stop.end_hours for stop in plan.stops)])


def pace_of(activities: Sequence[Activity]) -> float:
    """Parts per hour, which the slowest activity decides; 0 without a cycle time."""
    cycle_time = max(activity.cycle_time_hours or 0.0 for activity in activities)
    return 1 / cycle_time if cycle_time else 0.0


def line_of(instance: Instance, plan: Plan, length: float) -> Line:
    """The plan from time 0 to `length` hours."""
    require_known_activities(instance, plan.executions())
    index = {activity.id: number for number, activity in enumerate(instance.activities)}
    shutdowns = [Outage(s, min(e, length)) for s, e in instance.shutdown_intervals if s < length]
    is_sure = not any(a.component.maintenance.is_random for a in instance.activities)

    def end_of(stop: Stop) -> float:
        if is_sure:
            return stop.end_hours
        ends = (
            (instance.by_id[e.activity], instance._down_interval(e.activity, e.start_hours)[1])
            for e in stop.executions
        )
        return sure_end(stop, list(ends))

    stops = [
        Outage(
            stop.start_hours,
            end_of(stop),
            tuple([Task(index[e.activity], e.start_hours) for e in stop.executions]),
            instance.overhead_after_hours,
        )
        for stop in plan.stops
    ]

    def running_work() -> Iterator[Outage]:
        for execution in plan.running:
            duration = instance.by_id[execution.activity].duration_hours
            finish = min(execution.start_hours + duration, length)
            yield Outage(finish, finish, (Task(index[execution.activity], finish),), halts=False)

    return Line(
        components=tuple(
            replace(a.component, initial_age=max(0.0, -instance._first_renewal_hours(a)))
            for a in instance.activities
        ),
        length=length,
        outages=(*shutdowns, *stops, *running_work()),
        downtime_cost=instance.downtime_cost_per_hour or 0.0,
        shutdown_time=sum(shutdown.end - shutdown.start for shutdown in shutdowns),
    )


def sure_end(stop: Stop, ends: Sequence[tuple[Activity, float]]) -> float:
    """How long the stop lasts even if its work of random length is quick.

    `ends` says when the line could run again after each of its jobs.
    """
    fixed = [end for activity, end in ends if not activity.component.maintenance.is_random]
    return stop.end_hours if len(fixed) == len(ends) else max(fixed, default=stop.start_hours)
