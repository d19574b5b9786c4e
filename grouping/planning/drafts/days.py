"""Days and weeks in either kind of time, counted from the start."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import date, timedelta

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.job import Job
from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.planning.standing.timing import hours_at, moment_at
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of
from grouping.timing.time import time_of

Piece = tuple[int, float, float]
"""A day, and the start and end of what is done of a job on it."""


class Days:
    """In continuous time each day is worked whole. Without a start date, weeks begin at hour 0."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        first_date = moment_at(instance, 0.0).date()
        self._weekday = first_date.weekday()
        self._hour = -hours_at(instance, first_date)
        self.horizon = self.holding(instance.horizon_hours - 2 * EQUAL_HOURS) + 1
        """The first day past the horizon."""

    def holding(self, hours: float) -> int:
        """By the clock. A night shift's small hours lie in the day after their working day."""
        return math.floor((hours + self._hour + EQUAL_HOURS) / DAY_HOURS)

    def working_day_at(self, hours: float) -> int:
        return self.holding(hours)

    def midnight(self, day: int) -> float:
        return day * DAY_HOURS - self._hour

    def date_of(self, day: int) -> date | None:
        start = self.instance.start
        return start.date() + timedelta(days=day) if start else None

    def week_of(self, day: int) -> int:
        return (self._weekday + day) // 7

    def days_of(self, week: int) -> range:
        """From Monday to Sunday, even where the first week begins before the start."""
        monday = 7 * week - self._weekday
        return range(monday, monday + 7)

    def stretch(self, day: int) -> Interval | None:
        """When work may be done on this day."""
        return None if day < 0 else (max(0.0, self.midnight(day)), self.midnight(day + 1))

    def is_holiday(self, day: int) -> bool:
        return False

    def crew(self, craft: str, day: int) -> float:
        """Its people on this day, or `math.inf` without a limit."""
        return self.instance.crews.get(craft, math.inf)

    def crew_hours(self, craft: str, days: Iterable[int]) -> float | None:
        """Its people times their working hours. None where some day has no limit."""
        if craft not in self.instance.crews:
            return None
        stretches = filter(None, map(self.stretch, days))
        return self.instance.crews[craft] * sum(end - start for start, end in stretches)

    def shutdown_on(self, line: str, day: int) -> bool:
        """Whether a line is down anyway for some of this day."""
        own = time_of(self.instance).lines[line]
        return own.has_shutdowns and bool(own.shutdowns(self.midnight(day), self.midnight(day + 1)))

    def job(self, activity: Activity, start: float) -> Job:
        finish, day = start + activity.duration_hours, self.holding(start)
        return Job(activity, start, finish, day, max(day, self.holding(finish - 2 * EQUAL_HOURS)))

    def pieces(self, job: Job) -> list[Piece]:
        if job.day == job.last_day:
            return [(job.day, job.start, job.finish)]
        return self._pieces_of_long(job)

    def _pieces_of_long(self, job: Job) -> list[Piece]:
        return [
            (day, max(job.start, self.midnight(day)), min(job.finish, self.midnight(day + 1)))
            for day in range(job.day, job.last_day + 1)
        ]


class SiteDays(Days):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.site = site_of(instance)

    def working_day_at(self, hours: float) -> int:
        return self.site.days.day_at(hours)

    def stretch(self, day: int) -> Interval | None:
        return None if day < 0 else self.site.days.stretch(day)

    def is_holiday(self, day: int) -> bool:
        """Only where the shifts would have made it a working day."""
        days = self.site.days
        return days.stretch(day) is None and days.week[days.weekday(day)] is not None

    def crew(self, craft: str, day: int) -> float:
        return self.site.crews.size(craft, day)

    def crew_hours(self, craft: str, days: Iterable[int]) -> float | None:
        hours = self.site.crews.hours(craft, (day for day in days if day >= 0))
        return hours if craft in self.site.crews.crafts and hours < math.inf else None

    def job(self, activity: Activity, start: float) -> Job:
        return job_at(self.site, activity, start)

    def _pieces_of_long(self, job: Job) -> list[Piece]:
        return self.site.days.work(job.start, job.activity.duration_hours)
