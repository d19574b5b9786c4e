"""How far a plan in continuous time can go, and so how far repeating spans must be laid out."""

from __future__ import annotations

from collections.abc import Mapping

from grouping.model.due import due_after
from grouping.model.instance_data import InstanceData


def longest_stop_hours(instance: InstanceData) -> float:
    """A stop holds each activity at most once, and only shutdowns can bridge its work."""
    overhead, shutdowns = instance.overhead_hours, instance.shutdowns
    hours = sum(a.duration_hours + overhead for a in instance.activities if not a.running)
    hours += sum(span.end_hours - span.start_hours for span in shutdowns)
    share = sum((s.end_hours - s.start_hours) / s.every_hours for s in shutdowns if s.every_hours)
    # Repeats fill that share of any long stop. A line that hardly ever runs has no such limit.
    return hours / (1 - share) if share < 0.99 else hours + instance.horizon_hours


def reach_hours(instance: InstanceData, catch_up_starts: Mapping[str, float]) -> float:
    """The latest start that any rule allows, and the longest stop after it."""
    latest_pin = max((pin.start_hours for pin in instance.pins), default=0.0)
    longest, latest = longest_stop_hours(instance), max(instance.horizon_hours, latest_pin)
    for activity in instance.activities:
        late, count = instance.allowance_hours(activity)[1], instance.fixed_count(activity)
        first = max(latest_pin, catch_up_starts.get(activity.id, 0.0))
        if count is None:
            latest = max(latest, first, instance.horizon_hours + late)
        elif count:
            first = max(first, instance.first_due_hours(activity) + late)
            latest = max(latest, first + (count - 1) * (due_after(activity, longest) + late))
    return latest + longest
