"""Which jobs of the earlier plan should stay where they are, and what comes of that."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.pin import Pin
from grouping.model.plan import JobKey, JobStart
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.planning.current import Current
from grouping.planning.earlier import Earlier, Issued
from grouping.timing.calendar.site import site_of

Reason = Literal["pinned", "frozen", "kept"]
NO_LONGER_DUE = "it is no longer due then"
STATUTORY_FIRST = "statutory work comes first"


class Coming(NamedTuple):
    """A job that the earlier plan has ahead. Times are hours from the new start."""

    issued: Issued
    start: float
    due: float | None
    reason: Reason | None
    """Why it should stay, if it should."""
    pin_hours: float
    """Its start, or the 00:00 of its day where a pin leaves the time open."""

    @property
    def name(self) -> str:
        return self.issued.task.id


class Held(NamedTuple):
    """What a replan sets out from."""

    instance: Instance
    """As it now stands, with pins for the work that stays."""
    starts: Mapping[JobKey, float]
    """The earlier start of each job that is not done, by its number in `instance`.

    A job that has no number there gets one below 1.
    """
    released: Mapping[JobStart, str]
    """Why each job that was to stay may not."""


def coming_jobs(
    current: Current, earlier: Earlier, jobs: Sequence[Issued], freeze: float, keep: Collection[int]
) -> tuple[list[Coming], set[JobStart]]:
    """The jobs, and the list's pins that they answer, by task and time from the new start."""
    listed = current.listed
    if not freeze >= 0:
        raise InputError(f"freeze must be 0 or more, not {freeze:g} h")
    kept = _kept(earlier, keep, {(job.task.id, job.visit.start) for job in jobs if job.visit})
    pins = {(name, round(start, 3)) for name, start in earlier.edits}
    pins |= {(pin.activity, round(pin.start_hours, 3)) for pin in listed.pins}
    coming, answered = [], set()
    for job in jobs:
        opens, places = job.begins, [job.start]
        if listed.shifts:
            opens = site_of(listed).days.opens(round(job.begins / DAY_HOURS))
            places += [job.begins] * (site_of(listed).days.working_day_at(job.begins) is None)
        place = next((time for time in places if (job.task.id, round(time, 3)) in pins), None)
        reason: Reason | None = None
        if place is not None:
            reason = "pinned"
            answered.add((job.task.id, round(current.shifted(place), 3)))
        elif current.shifted(opens) < freeze - EQUAL_HOURS:
            reason = "frozen"
        elif job.visit and (job.task.id, job.visit.start) in kept:
            reason = "kept"
        start, due = (
            current.shifted(job.start),
            None if job.due is None else current.shifted(job.due),
        )
        coming.append(
            Coming(job, start, due, reason, start if place is None else current.shifted(place))
        )
    return coming, answered


def new_pins(current: Current, base: Instance, answered: Collection[JobStart]) -> list[Pin]:
    """The list's pins that the earlier plan did not keep."""
    pins = current.listed_pins(base)
    return [pin for pin in pins if (pin.activity, round(pin.start_hours, 3)) not in answered]


def _kept(earlier: Earlier, keep: Collection[int], ahead: Collection[JobStart]) -> set[JobStart]:
    stops, kept = earlier.plan.stops, set()
    for number in keep:
        if not 1 <= number <= len(stops):
            raise InputError(f"there is no stop {number}: the plan has {len(stops)}")
        jobs = {(job.activity, job.start_hours) for job in stops[number - 1].executions}
        if jobs and jobs.isdisjoint(ahead):
            raise InputError(f"stop {number} cannot be kept: it is before the new date")
        kept |= jobs
    return kept
