"""A plan that may break rules, indexed so that it can be shown and changed piece by piece."""

from __future__ import annotations

import bisect
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.job import Job, LineStop
from grouping.model.names import lines_of
from grouping.model.pin import Pin
from grouping.model.plan import JobKey, JobStart, Plan
from grouping.model.spans import Interval
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_time
from grouping.model.visit import Visit
from grouping.planning.drafts.days import Days
from grouping.timing.calendar.turns import Turn

Change = tuple[Job, Job]
"""A job as it was, and as it is to be."""

BY_START = attrgetter("start")


def key_of(job: Job) -> JobStart:
    return job.activity.id, job.start


class Draft(ABC):
    """Immutable. It is a plan to issue only while `violations` is empty."""

    def __init__(self, days: Days, jobs: Sequence[Job]) -> None:
        """`jobs` are in order of time, and so is every list here."""
        self.instance: Instance = days.instance
        self.days = days
        self.by_task: dict[str, list[Job]] = {name: [] for name in self.instance.by_id}
        self.by_day: dict[int, list[Job]] = {}
        """Each job is under its working day, and under every day by the clock that it touches."""
        self.stops: dict[str, list[LineStop]] = {}
        """By line. In continuous time there is one, unnamed."""
        for job in jobs:
            self.by_task[job.activity.id].append(job)
            for day in self.days_touched(job):
                self.by_day.setdefault(day, []).append(job)

    @property
    @abstractmethod
    def plan(self) -> Plan: ...

    @property
    @abstractmethod
    def violations(self) -> Sequence[Violation]:
        """What `check` finds, in order of time."""

    @property
    @abstractmethod
    def downtime_hours(self) -> float: ...

    @abstractmethod
    def turn_of(self, job: Job) -> Turn:
        """Its number, and the days of its due date and its window."""

    @abstractmethod
    def placed(self, jobs: Sequence[Job], day: int) -> list[Job]:
        """These jobs at the best times of another day. No other job makes way for them."""

    @abstractmethod
    def changed(self, changes: Sequence[Change]) -> Draft: ...

    @abstractmethod
    def visits_of(self, tasks: Collection[str]) -> list[Visit]:
        """Stop by stop. Their `stop` tells which share one, but is no index into `plan`."""

    @abstractmethod
    def hours_by_week(self, stop: LineStop) -> Iterable[tuple[int, float]]:
        """A stop's hours outside shutdowns, not weighted."""

    def costs_elsewhere(self, job: Job, days: Iterable[int]) -> Mapping[int, float | None]:
        """The downtime that moving it to each day would add; None where that day has no room.

        Empty in continuous time, where every move shifts the task's later jobs too.
        """
        return {}

    @property
    def late_jobs(self) -> int:
        """How many come after their windows because the instance allows that."""
        return 0

    def window_of(self, job: Job) -> Interval:
        """Its earliest and latest start. On a site these are the 00:00 of their days."""
        due = self.turn_of(job).due
        return self.days.midnight(due.first), self.days.midnight(due.last)

    def is_repeat(self, job: Job, other: Job) -> bool:
        """Whether two jobs of one task are too close to be both in a plan."""
        return job.day == other.day

    def jobs_to_pin_first(self, job: Job) -> list[Job]:
        """Those that may need pins too, if `job` is to stay. A site's replan sees to it itself."""
        return []

    def days_touched(self, job: Job) -> range:
        holding = self.days.holding
        return range(min(job.day, holding(job.start)), holding(job.finish) + 1)

    def job(self, name: str, start: float) -> Job:
        for job in self.by_task.get(name, ()):
            if abs(job.start - start) <= EQUAL_HOURS:
                return job
        raise InputError(f"{name} has no job at {describe_time(self.instance, start)}")

    def jobs_on(self, day: int) -> list[Job]:
        """Those that are worked on this day. A long job pauses over the days off."""
        is_worked, jobs = self.days.stretch(day) is not None, self.by_day.get(day, ())
        return [j for j in jobs if j.day == day or (is_worked and j.day < day <= j.last_day)]

    def jobs_in(self, days: Iterable[int]) -> list[Job]:
        """Those that touch any of these days, each once."""
        return list({id(job): job for day in days for job in self.by_day.get(day, ())}.values())

    def stops_of(self, job: Job) -> list[LineStop]:
        """One for each line that it stops."""
        found = []
        for name in lines_of(job.activity):
            stops = self.stops.get(name, [])
            at = bisect.bisect_right(stops, job.start + EQUAL_HOURS, key=BY_START)
            found += [s for s in stops[max(0, at - 2) : at] if key_of(job) in map(key_of, s.jobs)]
        return found

    def hours_down(self, stop: LineStop) -> float:
        return sum(hours for _, hours in self.hours_by_week(stop))

    def pin_of(self, job: Job) -> Pin | None:
        """The pin on a job's number, whether or not the job is still where that holds it."""
        if not self._pins:
            return None
        return self._pins.get((job.activity.id, self.turn_of(job).number))

    def is_pinned(self, job: Job) -> bool:
        """Whether a pin holds it where it is."""
        pin, places = self.pin_of(job), (job.start, self.days.midnight(job.day))
        return pin is not None and any(abs(pin.start_hours - t) <= EQUAL_HOURS for t in places)

    @property
    def weeks(self) -> int:
        """How many there are up to the horizon, or to the last job if that is later."""
        last = max((day for day, jobs in self.by_day.items() if jobs), default=0)
        return self.days.week_of(max(self.days.horizon - 1, last)) + 1

    @cached_property
    def _pins(self) -> Mapping[JobKey, Pin]:
        return {(pin.activity, pin.number): pin for pin in self.instance.pins}


def moved_uids(
    uids: Mapping[JobStart, str] | None, changes: Sequence[Change]
) -> Mapping[JobStart, str] | None:
    """A job keeps the id that it was issued under."""
    if not uids:
        return uids
    moved = dict(uids)
    carried = {key_of(new): moved.pop(key_of(old)) for old, new in changes if key_of(old) in moved}
    moved.update(carried)
    return moved
