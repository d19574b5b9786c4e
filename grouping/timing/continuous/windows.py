"""When an execution may start, given when it falls due."""

from __future__ import annotations

from collections.abc import Mapping

from grouping.model.activity import Activity
from grouping.model.instance_data import InstanceData
from grouping.model.times import DUST_HOURS, whole_days
from grouping.model.visit import Window
from grouping.timing.continuous.catch_up import release_hours


class Windows:
    """The window rule of one instance, with its exceptions for past-due and pinned work."""

    def __init__(
        self,
        instance: InstanceData,
        pins: Mapping[tuple[str, int], float],
        catch_up_starts: Mapping[str, float],
    ) -> None:
        self.instance, self.pins, self._catch_up_starts = instance, pins, catch_up_starts
        self._last_pinned = dict(sorted(self.pins))

    def of(self, activity: Activity, number: int, due: float) -> Window:
        """The window of an activity's `number`-th execution, counted from 1."""
        instance = self.instance
        if self.pins and number <= self.committed(activity):
            return Window(self.pins[activity.id, number], self.pins[activity.id, number], True)
        early, late = instance.allowance_hours(activity)
        release = release_hours(instance, activity)
        if number == 1 and due < release:
            turn = max(release, self._catch_up_starts[activity.id])
            return Window(release, max(due + late, turn), True)
        free = instance.move_alone or activity.running or (activity.id, number) in self.pins
        return Window(max(release, due - early), due + late, free)

    def first(self, activity: Activity) -> Window:
        return self.of(activity, 1, self.instance.first_due_hours(activity))

    def committed(self, activity: Activity) -> int:
        """How many executions are pinned from the first on.

        Nothing can move to bring these back into their windows, so the pins stand as they are.
        Of a statutory task only the first does, which the instance allows no later than it is due.
        """
        count = 0
        while (activity.id, count + 1) in self.pins:
            count += 1
        return min(count, 1) if activity.statutory else count

    def last_pinned(self, activity: Activity) -> int:
        """Executions up to this number are planned, even if due past the horizon."""
        return self._last_pinned.get(activity.id, 0)

    def is_ever_planned(self, activity: Activity) -> bool:
        return self.is_wanted(activity, 1, self.instance.first_due_hours(activity))

    def is_wanted(self, activity: Activity, number: int, due: float) -> bool:
        """Whether an activity's `number`-th execution is planned, if it falls due then."""
        if (count := self.instance.fixed_count(activity)) is not None:
            return number <= count
        falls_due = due < self.instance.horizon_hours - DUST_HOURS
        return falls_due or number <= self.last_pinned(activity)


def windows_of(instance: InstanceData) -> Windows:
    """For an instance without shifts."""
    return instance._time.windows


def day_of(instance: InstanceData, hours: float) -> int:
    """The date by the clock, counted from the start date."""
    start = instance.start
    return whole_days(hours + (start.hour + start.minute / 60 if start else 0.0))


def is_overdue(instance: InstanceData, activity: Activity) -> bool:
    """Whether the first window closed before time 0."""
    return instance.first_due_hours(activity) + instance.allowance_hours(activity)[1] < 0
