"""The hours for which a plan stops its lines."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from grouping.model.instance_data import InstanceData
from grouping.model.names import UNNAMED
from grouping.model.plan import Plan, Stop
from grouping.model.spans import Interval
from grouping.timing.time import time_of


def shutdowns_in(instance: InstanceData, stop: Stop) -> Sequence[Interval]:
    """The parts of a stop in which the line is down anyway."""
    line = instance._time.lines.get(stop.line or UNNAMED)
    return line.shutdowns(stop.start_hours, stop.end_hours) if line and line.has_shutdowns else ()


def stop_downtime_hours(instance: InstanceData, stop: Stop) -> float:
    """A stop's length outside planned shutdowns."""
    hours, planned = stop.end_hours - stop.start_hours, shutdowns_in(instance, stop)
    return hours - sum(end - start for start, end in planned) if planned else hours


def line_hours(instance: InstanceData, plan: Plan) -> dict[str, float]:
    """Each line's stops outside planned shutdowns."""
    lengths: dict[str, list[float]] = {name: [] for name in time_of(instance).lines}
    for stop in plan.stops:
        lengths.setdefault(stop.line or UNNAMED, []).append(stop_downtime_hours(instance, stop))
    return {name: round(math.fsum(hours), 8) for name, hours in lengths.items()}


def line_weight(instance: InstanceData, name: str) -> float:
    return instance.lines[name].weight if name in instance.lines else 1.0


def downtime_hours(instance: InstanceData, plan: Plan) -> float:
    """The lines' hours times their weights, without floating-point dust."""
    return weighted_hours(instance, line_hours(instance, plan))


def weighted_hours(instance: InstanceData, hours: Mapping[str, float]) -> float:
    return round(math.fsum(line_weight(instance, name) * own for name, own in hours.items()), 8)
