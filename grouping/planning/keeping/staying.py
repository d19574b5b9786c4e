"""Which jobs of the earlier plan should stay where they are, and what comes of that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Edit
from grouping.model.errors import InputError
from grouping.model.plan import JobKey, JobStart
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.planning.standing.current import Current
from grouping.timing.time import time_of

Reason = Literal["pinned", "frozen", "kept"]
NO_LONGER_DUE = "it is no longer due then"
STATUTORY_FIRST = "statutory work comes first"


class Issued(NamedTuple):
    """Times are hours from the list's start."""

    task: Activity
    number: int
    """Counting the jobs that were completed."""
    start: float
    finish: float
    begins: float
    """The start of its stop or, on a site, the 00:00 of its day."""
    ends: float
    """When its period begins again: without shifts, at the end of its stop."""
    due: float | None
    answers: float | None
    """The date that it is recorded for, if the list leaves no doubt of that."""
    visit: Visit | None = None
    """In the plan's own hours. None for a job that was under way when the plan was made."""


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


class Pins(ABC):
    """Pins the coming jobs that should stay and can, and notes why it lets the others go."""

    def __init__(
        self, current: Current, coming: Sequence[Coming], missed: Sequence[Issued]
    ) -> None:
        self.current, self.missed = current, missed
        self.base = current.instance()
        """As it now stands, before anything is kept."""
        met = {pin_key(one.name, one.pin_hours) for one in coming if one.reason == "pinned"}
        listed = current.listed_pins(self.base)
        self.new_pins = [pin for pin in listed if pin_key(pin.activity, pin.start_hours) not in met]
        """The list's pins that the earlier plan did not keep."""
        self.pinned_by_hand = {name for name, _ in met} | {pin.activity for pin in self.new_pins}
        """The tasks that have a planner's pin."""
        self.released: dict[JobStart, str] = {}
        """Why each job that was to stay may not. `hold` fills this."""

    @abstractmethod
    def hold(self) -> tuple[Instance, Mapping[JobKey, float]]:
        """The instance with pins for the work that stays, and the starts for `Steadiness`."""


def pin_key(name: str, start: float) -> JobStart:
    """Pins and jobs that have the same are at the same time."""
    return name, round(start, 3)


def coming_jobs(
    current: Current,
    jobs: Iterable[Issued],
    edits: Iterable[Edit],
    kept: Collection[JobStart],
    freeze: float,
) -> Iterator[Coming]:
    """`edits` are in the list's hours, and `kept` in the earlier plan's."""
    if not freeze >= 0:
        raise InputError(f"freeze must be 0 or more, not {freeze:g} h")
    pins = {pin_key(name, start) for name, start in edits}
    pins |= {pin_key(pin.activity, pin.start_hours) for pin in current.listed.pins}
    for job in jobs:
        name, places = job.task.id, [job.start]
        if not time_of(current.listed).is_at_work(job.begins):  # A pin there stands for the day.
            places.append(job.begins)
        pinned_at = [time for time in places if pin_key(name, time) in pins]
        reason: Reason | None = None
        if pinned_at:
            reason = "pinned"
        elif current.shifted(current.conventions.work_begins(job.begins)) < freeze - EQUAL_HOURS:
            reason = "frozen"
        elif job.visit and (name, job.visit.start) in kept:
            reason = "kept"
        due = None if job.due is None else current.shifted(job.due)
        pin_hours = current.shifted((pinned_at or places)[0])
        yield Coming(job, current.shifted(job.start), due, reason, pin_hours)
