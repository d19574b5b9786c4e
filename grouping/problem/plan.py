"""A plan: stops and the executions in them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from grouping.problem import spans
from grouping.problem.basis import Basis
from grouping.problem.calendar.jobs import Job, job_at, stops_of
from grouping.problem.calendar.site import UNNAMED, Site, site_of
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.later_fields import FORMAT_2
from grouping.problem.times import EQUAL_HOURS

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
    line: str | None = field(default=None, metadata=FORMAT_2)
    """With shifts: the line's name, or "" for the unnamed one."""


@dataclass(frozen=True)
class Plan:
    """When each job is done, and the stops that this makes."""

    stops: tuple[Stop, ...]
    """In order of time."""
    running: tuple[Execution, ...] = ()
    """The jobs that are done while the line runs."""
    first_due: tuple[tuple[str, date], ...] = field(default=(), metadata=FORMAT_2)
    """With shifts: the first due date chosen for each undated task, as (id, date)."""
    uids: Mapping[JobStart, str] | None = field(default=None, compare=False, repr=False)
    """The calendar id that each job was issued under, by task and start. None in a new plan."""
    _basis: Basis | None = field(default=None, compare=False, repr=False, kw_only=True)

    @classmethod
    def from_executions(
        cls, instance: Instance, executions: Iterable[Execution], touch_hours: float = EQUAL_HOURS
    ) -> Plan:
        """The plan that does the jobs `executions`, in the stops that they make under `instance`.

        Without shifts, jobs share a stop if they overlap or lie within `touch_hours` of each other.

        Raises:
            InputError: A job is of a task that the instance lacks.
        """
        ordered = sorted(executions, key=lambda execution: execution.start_hours)
        require_known_activities(instance, ordered)
        if instance.shifts:
            site = site_of(instance)
            jobs = [job_at(site, instance.by_id[e.activity], e.start_hours) for e in ordered]
            return calendar_plan(site, jobs)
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


def calendar_plan(
    site: Site, jobs: Sequence[Job], first_days: Mapping[str, int] | None = None
) -> Plan:
    """The plan of these jobs. `first_days` has the first due dates of undated activities."""

    def executions(jobs: Iterable[Job]) -> tuple[Execution, ...]:
        return tuple(Execution(job.activity.id, job.start) for job in jobs)

    stops = stops_of(site, jobs)
    return Plan(
        tuple(Stop(round(s.start, 9), round(s.end, 9), executions(s.jobs), s.line) for s in stops),
        executions(sorted((j for j in jobs if j.activity.running), key=lambda job: job.start)),
        tuple((name, site.days.date_of(day)) for name, day in (first_days or {}).items()),
    )


def require_known_activities(instance: Instance, executions: Iterable[Execution]) -> None:
    """Refuse a plan that was made for another instance."""
    unknown = sorted({execution.activity for execution in executions} - instance.by_id.keys())
    if unknown:
        raise InputError(*(f"the plan names task {n!r}, which the instance lacks" for n in unknown))


def down_interval(instance: Instance, execution: Execution) -> spans.Interval:
    """When the line is down for an execution, overhead included."""
    finish = execution.start_hours + instance.by_id[execution.activity].duration_hours
    return (
        execution.start_hours - instance.overhead_before_hours,
        finish + instance.overhead_after_hours,
    )


def shutdowns_in(instance: Instance, stop: Stop) -> list[spans.Interval]:
    """The parts of a stop in which the line is down anyway."""
    if instance.shifts:
        line = site_of(instance).lines.get(stop.line or UNNAMED)
        return list(line.shutdowns(stop.start_hours, stop.end_hours)) if line else []
    if not instance.shutdowns:
        return []
    found = spans.overlapping(instance.shutdown_intervals, stop.start_hours, stop.end_hours)
    return [(max(start, stop.start_hours), min(end, stop.end_hours)) for start, end in found]


def stop_downtime_hours(instance: Instance, stop: Stop) -> float:
    """A stop's length outside planned shutdowns."""
    hours, planned = stop.end_hours - stop.start_hours, shutdowns_in(instance, stop)
    return hours - sum(end - start for start, end in planned) if planned else hours


def line_hours(instance: Instance, plan: Plan) -> dict[str, float]:
    """Each line's stops outside planned shutdowns. In continuous time there is one, unnamed."""
    names = site_of(instance).lines if instance.shifts else (UNNAMED,)
    lengths: dict[str, list[float]] = {name: [] for name in names}
    for stop in plan.stops:
        lengths.setdefault(stop.line or UNNAMED, []).append(stop_downtime_hours(instance, stop))
    return {name: round(math.fsum(hours), 8) for name, hours in lengths.items()}


def line_weight(instance: Instance, name: str) -> float:
    return instance.lines[name].weight if name in instance.lines else 1.0


def downtime_hours(instance: Instance, plan: Plan) -> float:
    """The lines' hours times their weights, without floating-point dust."""
    return weighted_hours(instance, line_hours(instance, plan))


def weighted_hours(instance: Instance, hours: Mapping[str, float]) -> float:
    return round(math.fsum(line_weight(instance, name) * own for name, own in hours.items()), 8)
