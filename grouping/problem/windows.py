"""When an execution may start, given when it falls due."""

from __future__ import annotations

from dataclasses import dataclass

from grouping.problem import spans
from grouping.problem.activity import Activity
from grouping.problem.instance import Instance


@dataclass(frozen=True)
class Window:
    """The allowed starts of one execution."""

    earliest: float
    latest: float
    may_move_alone: bool


class Windows:
    """The window rule of one instance, with its exceptions for past-due and pinned work."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.pins = {(pin.activity, pin.number): pin.start_hours for pin in instance.pins}
        self._last_pinned = dict(sorted(self.pins))
        self._catch_up = _catch_up_starts(instance)

    def of(self, activity: Activity, number: int, due: float) -> Window:
        """The window of an activity's `number`-th execution, counted from 1."""
        instance = self.instance
        if number <= self.committed(activity):
            return Window(self.pins[activity.id, number], self.pins[activity.id, number], True)
        early, late = instance.allowance_hours(activity)
        release = release_hours(instance, activity)
        if number == 1 and due < release:
            return Window(release, max(due + late, self._catch_up[activity.id]), True)
        free = instance.move_alone or activity.running or (activity.id, number) in self.pins
        return Window(max(release, due - early), due + late, free)

    def first(self, activity: Activity) -> Window:
        return self.of(activity, 1, self.instance.first_due_hours(activity))

    def committed(self, activity: Activity) -> int:
        """How many executions are pinned from the first on.

        Nothing can move to bring these back into their windows, so the pins stand as they are.
        """
        count = 0
        while (activity.id, count + 1) in self.pins:
            count += 1
        return count

    def last_pinned(self, activity: Activity) -> int:
        """Executions up to this number are planned, even if due past the horizon."""
        return self._last_pinned.get(activity.id, 0)

    def is_ever_planned(self, activity: Activity) -> bool:
        instance = self.instance
        if (count := instance.fixed_count(activity)) is not None:
            return count > 0
        falls_due = instance.first_due_hours(activity) < instance.horizon_hours - 1e-9
        return falls_due or self.last_pinned(activity) > 0


def release_hours(instance: Instance, activity: Activity) -> float:
    """The first moment at which work can start: the line must be shut down first."""
    return 0.0 if activity.running else instance.overhead_before_hours


def is_overdue(instance: Instance, activity: Activity) -> bool:
    """Whether the first window closed before time 0."""
    return instance.first_due_hours(activity) + instance.allowance_hours(activity)[1] < 0


def clash(instance: Instance, one: Activity, other: Activity) -> bool:
    """Whether two activities share a limited crew or are incompatible."""
    shares_crew = one.craft == other.craft and one.craft in instance.crews
    return shares_crew or other.id in instance.rivals(one)


def _catch_up_starts(instance: Instance) -> dict[str, float]:
    """Starts of past-due work if done at once, in turn where it may clash, around blackouts."""
    backlog = [
        activity
        for activity in instance.activities
        if instance.first_due_hours(activity) < release_hours(instance, activity)
    ]
    backlog.sort(key=lambda a: instance.first_due_hours(a) + instance.allowance_hours(a)[1])
    starts: dict[str, float] = {}
    for position, activity in enumerate(backlog):
        waits = [
            starts[other.id] + other.duration_hours
            for other in (backlog[:position] if instance.crews or instance.incompatible else ())
            if clash(instance, activity, other)
        ]
        start = max([release_hours(instance, activity), *waits])
        while not activity.running and (
            barred := spans.overlapping(
                instance.blackout_intervals,
                start - instance.overhead_before_hours + 1e-9,
                start + activity.duration_hours + instance.overhead_after_hours - 1e-9,
            )
        ):
            start = barred[-1][1] + instance.overhead_before_hours
        starts[activity.id] = start
    return starts
