"""How finely time is cut when a plan is followed up: a line by the minute, a site by the day."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Series, UnderWay
from grouping.model.due import due_after
from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, MINUTE_HOURS, whole_days, whole_months
from grouping.planning.standing.timing import SiteTiming, Timing, moment_at
from grouping.planning.standing.under_way import with_remainders
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of

_MINUTES_PER_HOUR = 60


class CutOff(NamedTuple):
    """Where the earlier plan gives way to the new one."""

    now: float
    """When the new plan begins."""
    over_by: float
    """A job that was to end later cannot have been done as planned."""
    goes_on: bool
    """Whether such a job is taken to be under way, if nothing says that it was missed."""


class Conventions:
    """Those of continuous time. Times are hours from the start of `instance`."""

    why_later = "A stop is under way then"
    """Why a new plan begins after the time that was asked for."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def timing(self, task: Activity) -> Timing:
        return Timing(self.instance, task)

    def start_at(self, hours: float) -> float:
        """The latest time up to this one at which a plan can start."""
        return hours

    def first_free_time(self, hours: float, stops: Iterable[Interval]) -> float:
        """The first such time from this one on. A stop runs to its end."""
        for begins, ends in stops:
            if begins < hours < ends:
                hours = math.ceil(ends * _MINUTES_PER_HOUR - 1e-6) / _MINUTES_PER_HOUR
        return hours

    def cut_off(self, asked: float, free: float, as_planned: bool, has_begun: bool) -> CutOff:
        """The plan waits for the first `free` time only if a stop is known to be under way."""
        now = free if as_planned or has_begun else asked
        return CutOff(now, now, as_planned)

    def work_begins(self, begins: float) -> float:
        """For a job whose stop or day begins then. The freeze goes by this."""
        return begins

    def is_ahead(self, start: float) -> bool:
        """Whether a job that starts then belongs to a plan from hour 0."""
        return start >= 0

    def date_ended(self, task: Activity, start: float, ends: float) -> date:
        """What the record says of a job that went as planned."""
        return moment_at(self.instance, ends)

    def ended_early(self, latest: float, ends: float) -> bool:
        """Whether a job that was over by `latest` is recorded so, and not for its planned end."""
        return False

    def first_dates(self, added: Iterable[Activity], now: float) -> list[Series]:
        """A new task without a date falls due one period from now."""
        return [Series(task.id, due_after(task, now), now) for task in added]

    def horizon_to_state(self, hours: float) -> float:
        return hours

    def with_work_under_way(self, new: Instance, now: float, jobs: Iterable[UnderWay]) -> Instance:
        """`new`, which starts at `now`, with what these jobs still hold."""
        return new


class SiteConventions(Conventions):
    """A site is replanned in whole days, and a day that has begun goes as planned."""

    why_later = "Work has begun on that day"

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.site = site_of(instance)

    def timing(self, task: Activity) -> Timing:
        return SiteTiming(self.instance, task)

    def start_at(self, hours: float) -> float:
        return whole_days(hours) * DAY_HOURS

    def first_free_time(self, hours: float, stops: Iterable[Interval]) -> float:
        stretch = self.site.days.stretch(whole_days(hours))
        if stretch and hours > stretch[0] + EQUAL_HOURS:
            return self.start_at(hours) + DAY_HOURS
        return self.start_at(hours)

    def cut_off(self, asked: float, free: float, as_planned: bool, has_begun: bool) -> CutOff:
        return CutOff(free, asked, goes_on=True)

    def work_begins(self, begins: float) -> float:
        return self.site.days.opens(round(begins / DAY_HOURS))

    def is_ahead(self, start: float) -> bool:
        """The small hours may belong to the shift of the day before."""
        return self.site.days.day_at(start) >= 0

    def date_ended(self, task: Activity, start: float, ends: float) -> date:
        """The date alone, unless that would give another working day."""
        days, job = self.site.days, job_at(self.site, task, start)
        is_plain = job.day == job.last_day or days.may_pause(task.duration_hours)
        if is_plain and whole_days(ends - EQUAL_HOURS) == job.last_day:
            return days.date_of(job.last_day)
        return moment_at(self.instance, ends)

    def ended_early(self, latest: float, ends: float) -> bool:
        return latest < self.start_at(ends) + MINUTE_HOURS

    def first_dates(self, added: Iterable[Activity], now: float) -> list[Series]:
        """The plan chooses them, but for a monthly day. That is owed from now on."""
        monthly = (task for task in added if task.on and whole_months(task.period_hours))
        undated = (t for t in monthly if (t.first_due_hours, t.last_done_hours) == (None, None))
        dates = ((task.id, self.timing(task).first_named_date(now)) for task in undated)
        return [Series(name, first, first) for name, first in dates if first is not None]

    def horizon_to_state(self, hours: float) -> float:
        """A length of whole months would be taken for calendar months, and end on another day."""
        return hours - MINUTE_HOURS if whole_months(hours) else hours

    def with_work_under_way(self, new: Instance, now: float, jobs: Iterable[UnderWay]) -> Instance:
        return with_remainders(new, self.instance, now, jobs)
