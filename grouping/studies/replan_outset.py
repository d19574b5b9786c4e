"""What a replan is asked, and what it sets out from, in either kind of time."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from grouping.problem.errors import Doubt, InputError
from grouping.problem.instance import Instance, Pin
from grouping.problem.plan import Execution, JobKey, Plan
from grouping.problem.spans import Span
from grouping.problem.validation import SHORTEST_HOURS
from grouping.problem.violation import describe_time

MINUTE = 1 / 60


@dataclass(frozen=True)
class Done:
    """A job that was really done."""

    activity: str
    """The task's id."""
    end_hours: float
    """When it was finished, from the earlier plan's start."""
    whole_day: bool = False
    """Only the day is known, and `end_hours` is its 00:00."""


@dataclass(frozen=True)
class Outset:
    """What a history makes of the earlier plan and of what was done."""

    instance: Instance
    """As it now stands, with pins for the work that must stay."""
    now: float
    """Its start, in hours from the earlier one."""
    starts: Mapping[JobKey, float]
    """The earlier start of each job that is not done, in hours from the new start.

    Numbers count on from each activity's `completed`. Those of 0 or less were missed, and a later
    job stands in for them.
    """
    notes: tuple[str, ...]


def check_request(
    instance: Instance, plan: Plan, now: float, until: float, freeze: float, keep: Collection[int]
) -> None:
    if until - now < SHORTEST_HOURS:
        end = describe_time(instance, until)
        sentence = f"the horizon ends at {end}, before the new date: plan until a later one"
        raise InputError(Doubt(sentence, "horizon-over", ()))
    if not freeze >= 0:
        raise InputError(f"freeze must be 0 or more, not {freeze:g} h")
    for number in keep:
        if not 1 <= number <= len(plan.stops):
            raise InputError(f"there is no stop {number}: the plan has {len(plan.stops)}")
        if plan.stops[number - 1].start_hours < now:
            raise InputError(f"stop {number} cannot be kept: it is before the new date")


def check_date(now: float) -> None:
    if not 0 <= now < math.inf:
        raise InputError("the new date is before the start of the earlier plan")


def check_record(instance: Instance, record: Done, now: float) -> None:
    """For a record that matches no planned work."""
    if record.activity not in instance.by_id:
        raise InputError(f"{record.activity!r} is recorded as done, but is no task")
    last = record.end_hours + (24.0 if record.whole_day else MINUTE)
    if not last > 0 or record.end_hours > now + MINUTE:
        side = "after the new date" if last > 0 else "before the earlier plan's start"
        time = describe_time(instance, record.end_hours)
        raise InputError(f"{record.activity!r} is recorded as done at {time}, which is {side}")


def nothing_to_miss(instance: Instance, name: str, now: float) -> InputError:
    time = describe_time(instance, now)
    return InputError(f"{name!r} cannot have been missed: it is not planned before {time}")


def shifted_spans(spans: Iterable[Span], now: float) -> list[Span]:
    """Those that are not over, in hours from `now`."""
    return [
        Span(round(s.start_hours - now, 9), round(s.end_hours - now, 9), s.every_hours, s.name)
        for s in spans
        if s.every_hours or s.end_hours > now
    ]


def with_pins(instance: Instance, pins: Collection[Pin]) -> Instance:
    """A pin on a job that has one moves it, and the job stays owed for the same date."""
    merged = {(pin.activity, pin.number): pin for pin in instance.pins}
    for pin in pins:
        job = pin.activity, pin.number
        merged[job] = dataclasses.replace(merged.get(job, pin), start_hours=pin.start_hours)
    return instance.replace(pins=merged.values()) if pins else instance


def without_removed(instance: Instance, plan: Plan) -> Plan:
    """The plan without the tasks that have left the list. Stops keep their times and numbers."""

    def listed(executions: Iterable[Execution]) -> tuple[Execution, ...]:
        return tuple(e for e in executions if e.activity in instance.by_id)

    return dataclasses.replace(
        plan,
        stops=tuple(dataclasses.replace(s, executions=listed(s.executions)) for s in plan.stops),
        running=listed(plan.running),
        first_due=tuple(entry for entry in plan.first_due if entry[0] in instance.by_id),
    )
