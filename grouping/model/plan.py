"""A plan: stops and the executions in them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.instance_data import InstanceData
from grouping.model.times import EQUAL_HOURS

STOP_GAP_HOURS = 2 * EQUAL_HOURS
"""The solvers keep stops this far apart, so that no reader takes two for one."""

JobKey = tuple[str, int]
"""An activity's id, and the number of its job in a plan, counted from 1."""
JobStart = tuple[str, float]
"""An activity's id, and the start of one of its jobs."""


@dataclass(frozen=True)
class Execution:
    """One job: a single doing of a task."""

    activity: str
    """The task's id."""
    start_hours: float
    """When the work begins."""


@dataclass(frozen=True)
class Stop:
    """A stretch in which a line is down, with its overhead.

    In continuous time it takes in any planned shutdown that it touches.
    """

    start_hours: float
    """When the line goes down."""
    end_hours: float
    """When it runs again."""
    executions: tuple[Execution, ...]
    """Its jobs."""
    line: str | None = None
    """With shifts: the line's name, or "" for the unnamed one."""


@dataclass(frozen=True)
class Plan:
    """When each job is done, and the stops that this makes."""

    stops: tuple[Stop, ...]
    """In order of time."""
    running: tuple[Execution, ...] = ()
    """The jobs that are done while the line runs."""
    first_due: tuple[tuple[str, date], ...] = ()
    """With shifts: the first due date chosen for each undated task, as (id, date)."""
    uids: Mapping[JobStart, str] | None = field(default=None, compare=False, repr=False)
    """The calendar id that each job was issued under, by task and start. None in a new plan."""
    _basis: Basis | None = field(default=None, compare=False, repr=False, kw_only=True)

    @classmethod
    def from_executions(
        cls,
        instance: InstanceData,
        executions: Iterable[Execution],
        touch_hours: float = EQUAL_HOURS,
    ) -> Plan:
        """The plan that does the jobs `executions`, in the stops that they make under `instance`.

        Without shifts, jobs share a stop if they overlap or lie within `touch_hours` of each other.

        Raises:
            InputError: A job is of a task that the instance lacks.
        """
        ordered = sorted(executions, key=lambda execution: execution.start_hours)
        require_known_activities(instance, ordered)
        return instance._time.plan_of(ordered, touch_hours)

    def executions(self) -> Iterator[Execution]:
        """Each job once, even if it stops several lines: stop by stop, then those of `running`."""
        listed_under: dict[tuple[str, float], str | None] = {}
        for stop in self.stops:
            if stop.line is None:
                yield from stop.executions
                continue
            for execution in stop.executions:
                job = execution.activity, execution.start_hours
                if listed_under.setdefault(job, stop.line) == stop.line:
                    yield execution
        yield from self.running

    def to_dict(self, uids: Mapping[JobStart, str] | None = None) -> dict[str, Any]:
        """The plan as JSON values. `uids` gives each job its calendar id, by task and start."""

        dues = self._basis.dues if self._basis else {}

        def listed(execution: Execution) -> dict[str, Any]:
            job = {"activity": execution.activity, "start_hours": execution.start_hours}
            if uids:
                job["uid"] = uids[execution.activity, execution.start_hours]
            if (key := (execution.activity, execution.start_hours)) in dues:
                job["due_hours"] = dues[key]
            return job

        stops = []
        for s in self.stops:
            jobs = list(map(listed, s.executions))
            stop = {"start_hours": s.start_hours, "end_hours": s.end_hours, "executions": jobs}
            stops.append(stop if s.line is None else {"line": s.line} | stop)
        chosen = {name: day.isoformat() for name, day in self.first_due}
        head = {"first_due": chosen} if chosen else {}
        return head | {"stops": stops, "running": list(map(listed, self.running))}


def numbered_starts(plan: Plan) -> dict[JobKey, float]:
    counts: Counter[str] = Counter()
    starts = {}
    for execution in sorted(plan.executions(), key=lambda execution: execution.start_hours):
        counts[execution.activity] += 1
        starts[execution.activity, counts[execution.activity]] = execution.start_hours
    return starts


def require_known_activities(instance: InstanceData, executions: Iterable[Execution]) -> None:
    """Refuse a plan that was made for another instance."""
    unknown = sorted({execution.activity for execution in executions} - instance.by_id.keys())
    if unknown:
        raise InputError(*(f"the plan names task {n!r}, which the instance lacks" for n in unknown))
