"""A plan: stops and the executions in them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from grouping.problem import spans
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance

SLACK_HOURS = 1e-3
"""Written times obey the rules within this."""
STOP_GAP_HOURS = 2e-3
"""The solvers keep stops this far apart, so that no reader takes two for one."""
TOUCH_HOURS = 1e-7


@dataclass(frozen=True)
class Execution:
    """One doing of an activity."""

    activity: str
    start_hours: float


@dataclass(frozen=True)
class Stop:
    """A stretch in which the line is down, overhead and any planned shutdown included."""

    start_hours: float
    end_hours: float
    executions: tuple[Execution, ...]


@dataclass(frozen=True)
class Plan:
    """Stops in order of time, and the work that is done while the line runs."""

    stops: tuple[Stop, ...]
    running: tuple[Execution, ...] = ()

    @classmethod
    def from_executions(
        cls, instance: Instance, executions: Iterable[Execution], touch_hours: float = TOUCH_HOURS
    ) -> Plan:
        """Join executions that overlap or touch into stops."""
        ordered = sorted(executions, key=lambda execution: execution.start_hours)
        require_known_activities(instance, ordered)
        pieces: list[tuple[float, float, Execution | None]] = [
            (start, end, None) for start, end in instance.shutdown_intervals
        ]
        pieces += [
            (*down_interval(instance, execution), execution)
            for execution in ordered
            if not instance.by_id[execution.activity].running
        ]
        stops: list[tuple[list[float], list[Execution]]] = []
        for start, end, execution in sorted(pieces, key=lambda piece: piece[0]):
            if not stops or start > stops[-1][0][1] + touch_hours:
                stops.append(([start, end], []))
            times, members = stops[-1]
            times[1] = max(times[1], end)
            if execution is not None:
                members.append(execution)
        return cls(
            tuple(Stop(times[0], times[1], tuple(members)) for times, members in stops if members),
            tuple(e for e in ordered if instance.by_id[e.activity].running),
        )

    def executions(self) -> Iterator[Execution]:
        for stop in self.stops:
            yield from stop.executions
        yield from self.running

    def to_dict(self) -> dict[str, Any]:
        def listed(executions: Iterable[Execution]) -> list[dict[str, Any]]:
            return [{"activity": e.activity, "start_hours": e.start_hours} for e in executions]

        stops = [
            {"start_hours": s.start_hours, "end_hours": s.end_hours}
            | {"executions": listed(s.executions)}
            for s in self.stops
        ]
        return {"stops": stops, "running": listed(self.running)}


def require_known_activities(instance: Instance, executions: Iterable[Execution]) -> None:
    """Refuse a plan that was made for another instance."""
    unknown = sorted({execution.activity for execution in executions} - instance.by_id.keys())
    if unknown:
        raise InputError(
            *(f"the plan names activity {n!r}, which the instance lacks" for n in unknown)
        )


def down_interval(instance: Instance, execution: Execution) -> spans.Interval:
    """When the line is down for an execution, overhead included."""
    finish = execution.start_hours + instance.by_id[execution.activity].duration_hours
    return (
        execution.start_hours - instance.overhead_before_hours,
        finish + instance.overhead_after_hours,
    )


def shutdowns_in(instance: Instance, stop: Stop) -> list[spans.Interval]:
    """The parts of a stop in which the line is down anyway."""
    found = spans.overlapping(instance.shutdown_intervals, stop.start_hours, stop.end_hours)
    return [(max(start, stop.start_hours), min(end, stop.end_hours)) for start, end in found]


def stop_downtime_hours(instance: Instance, stop: Stop) -> float:
    """A stop's length outside planned shutdowns."""
    planned = sum(end - start for start, end in shutdowns_in(instance, stop))
    return stop.end_hours - stop.start_hours - planned


def downtime_hours(instance: Instance, plan: Plan) -> float:
    """The total length of the stops outside planned shutdowns, without floating-point dust."""
    return round(math.fsum(stop_downtime_hours(instance, stop) for stop in plan.stops), 8)
