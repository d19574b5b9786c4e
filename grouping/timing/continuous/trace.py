"""Follows each activity through a plan, to find when its executions fell due."""

from __future__ import annotations

from collections.abc import Sequence

from grouping.model.activity import Activity
from grouping.model.due import due_after
from grouping.model.instance_data import InstanceData
from grouping.model.plan import Execution, Plan, Stop, require_known_activities
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.timing.continuous.windows import day_of, is_overdue, windows_of
from grouping.timing.downtime import shutdowns_in


def continuous_visits(instance: InstanceData, plan: Plan) -> list[Visit]:
    """Every execution of the plan, stop by stop and then the work done while running."""
    require_known_activities(instance, plan.executions())
    windows, by_id = windows_of(instance), instance.by_id
    latest: dict[str, Visit] = {}
    visits: list[Visit] = []

    def visit(execution: Execution, index: int | None, stop: Stop, alone: bool) -> None:
        activity, start = by_id[execution.activity], execution.start_hours
        if previous := latest.get(activity.id):
            number, due, renewed = previous.number + 1, previous.next_due, previous.stop_end
        else:
            number, due = 1, instance.first_due_hours(activity)
            renewed = instance._first_renewal_hours(activity)
        finish, next_due = start + activity.duration_hours, due_after(activity, stop.end_hours)
        window = windows.of(activity, number, due)
        overdue = number == 1 and is_overdue(instance, activity)
        # By position, since keywords would double the time that a large plan takes.
        times = start, finish, due, next_due, window, overdue, renewed
        place = index, stop.start_hours, stop.end_hours, alone
        found = Visit(
            activity, number, *times, *place, None, _days_late(instance, activity, due, start)
        )
        latest[activity.id] = found
        visits.append(found)

    for index, stop in sorted(enumerate(plan.stops), key=lambda item: item[1].start_hours):
        alone = len(stop.executions) == 1 and not shutdowns_in(instance, stop)
        for execution in stop.executions:
            visit(execution, index, stop, alone)
    for execution in sorted(plan.running, key=lambda execution: execution.start_hours):
        finish = execution.start_hours + instance.by_id[execution.activity].duration_hours
        visit(execution, None, Stop(execution.start_hours, finish, (execution,)), True)
    return visits


def _days_late(instance: InstanceData, activity: Activity, due: float, start: float) -> int:
    if start <= due:
        return 0
    latest = due + instance.allowance_hours(activity)[1] + EQUAL_HOURS
    return max(0, day_of(instance, start) - day_of(instance, latest))


def next_dues(instance: InstanceData, visits: Sequence[Visit]) -> dict[str, float]:
    """When each activity falls due after its last planned execution."""
    dues = {activity.id: instance.first_due_hours(activity) for activity in instance.activities}
    return dues | {visit.activity.id: visit.next_due for visit in visits}
