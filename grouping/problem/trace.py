"""Follows each activity through a plan, to find when its executions fell due."""

from __future__ import annotations

from dataclasses import dataclass

from grouping.problem.activity import Activity
from grouping.problem.instance import Instance
from grouping.problem.plan import Execution, Plan, Stop, require_known_activities, shutdowns_in
from grouping.problem.windows import Window, Windows


@dataclass(frozen=True)
class Visit:
    """An execution in its context. Work done while running counts as a stop of its own."""

    activity: Activity
    number: int
    """Counted from 1 at time 0."""
    start: float
    due: float
    window: Window
    stop: int | None
    """Index into the plan's stops; None for work done while running."""
    stop_start: float
    stop_end: float
    alone: bool

    @property
    def finish(self) -> float:
        return self.start + self.activity.duration_hours

    @property
    def shift(self) -> float:
        """Negative when the component is taken out of service before its due time."""
        return self.stop_start - self.due

    @property
    def age(self) -> float:
        return max(0.0, self.shift + self.activity.period_hours)

    @property
    def next_due(self) -> float:
        return self.stop_end + self.activity.period_hours


def trace(instance: Instance, plan: Plan) -> list[Visit]:
    """Every execution of the plan, stop by stop and then the work done while running."""
    require_known_activities(instance, plan.executions())
    windows = Windows(instance)
    latest: dict[str, Visit] = {}
    visits: list[Visit] = []

    def visit(execution: Execution, index: int | None, stop: Stop, alone: bool) -> None:
        activity = instance.by_id[execution.activity]
        previous = latest.get(activity.id)
        number = previous.number + 1 if previous else 1
        due = previous.next_due if previous else instance.first_due_hours(activity)
        latest[activity.id] = Visit(
            activity=activity,
            number=number,
            start=execution.start_hours,
            due=due,
            window=windows.of(activity, number, due),
            stop=index,
            stop_start=stop.start_hours,
            stop_end=stop.end_hours,
            alone=alone,
        )
        visits.append(latest[activity.id])

    for index, stop in sorted(enumerate(plan.stops), key=lambda item: item[1].start_hours):
        alone = len(stop.executions) == 1 and not shutdowns_in(instance, stop)
        for execution in stop.executions:
            visit(execution, index, stop, alone)
    for execution in sorted(plan.running, key=lambda execution: execution.start_hours):
        finish = execution.start_hours + instance.by_id[execution.activity].duration_hours
        visit(execution, None, Stop(execution.start_hours, finish, (execution,)), True)
    return visits


def next_dues(instance: Instance, visits: list[Visit]) -> dict[str, float]:
    """When each activity falls due after its last planned execution."""
    dues = {activity.id: instance.first_due_hours(activity) for activity in instance.activities}
    return dues | {visit.activity.id: visit.next_due for visit in visits}
