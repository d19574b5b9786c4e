"""When a site is at work. Days are counted from the start date, and hours from its 00:00."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import date, timedelta

from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, months_after
from grouping.timing import calendar
from grouping.timing.calendar.shifts import Week

MARKS_PER_HOUR = 12
"""Jobs start on five-minute marks."""


class WorkingDays:
    """The shifts and holidays, for any day however far."""

    def __init__(self, start: date, week: Week, holidays: Iterable[date | str]) -> None:
        self.start, self.week = start, week
        self.longest_stretch = max(closes - opens for opens, closes in filter(None, week))
        self._dates = {day for day in holidays if isinstance(day, date)}
        self._countries = [code for code in holidays if isinstance(code, str)]
        self._stretches: dict[int, Interval | None] = {}
        self._days_at: dict[float, int | None] = {}

    def date_of(self, day: int) -> date:
        return self.start + timedelta(days=day)

    def number_of(self, when: date) -> int:
        return (when - self.start).days

    def weekday(self, day: int) -> int:
        return (self.start.weekday() + day) % 7

    def week_of(self, day: int) -> int:
        """Weeks run from Monday, and the start date lies in week 0."""
        return (self.start.weekday() + day) // 7

    def monday_of(self, week: int) -> int:
        return 7 * week - self.start.weekday()

    def is_holiday(self, day: int) -> bool:
        when = self.date_of(day)
        public = (calendar.public_holidays.days_off(code, when.year) for code in self._countries)
        return when in self._dates or any(when in days for days in public)

    def stretch(self, day: int) -> Interval | None:
        """When the day's shifts open and close; None unless it is a working day."""
        if day not in self._stretches:
            hours = None if self.is_holiday(day) else self.week[self.weekday(day)]
            midnight = day * DAY_HOURS
            self._stretches[day] = hours and (midnight + hours[0], midnight + hours[1])
        return self._stretches[day]

    def opens(self, day: int) -> float:
        """When work next begins, from this day on."""
        return (self.stretch(self.on_or_after(day)) or (0.0, 0.0))[0]

    def closes(self, day: int) -> float:
        """When work last ended, up to this day."""
        return (self.stretch(day) or self.stretch(self.on_or_before(day)) or (0.0, 0.0))[1]

    def on_or_after(self, day: int) -> int:
        while self.stretch(day) is None:
            day += 1
        return day

    def on_or_before(self, day: int) -> int:
        while self.stretch(day) is None:
            day -= 1
        return day

    def working_day_at(self, hours: float) -> int | None:
        """The day whose stretch holds this moment."""
        if hours not in self._days_at:  # A large plan has many jobs at each moment.
            inside, self._days_at[hours] = hours + EQUAL_HOURS, None
            today = math.floor(inside / DAY_HOURS)
            for day in (today - 1, today):
                if (stretch := self.stretch(day)) and stretch[0] <= inside < stretch[1]:
                    self._days_at[hours] = day
        return self._days_at[hours]

    def day_at(self, hours: float) -> int:
        """The working day of a moment, or its date if nobody is at work then."""
        day = self.working_day_at(hours)
        return math.floor((hours + EQUAL_HOURS) / DAY_HOURS) if day is None else day

    def may_pause(self, duration: float) -> bool:
        return duration > self.longest_stretch + EQUAL_HOURS

    def work(self, start: float, duration: float) -> list[tuple[int, float, float]]:
        """The day, start and end of each piece of a job.

        A job that may not go on in another stretch overruns its own, which the checker reports.
        """
        day, may_pause = self.day_at(start), self.may_pause(duration)
        pieces = []
        while (stretch := self.stretch(day)) and start + duration > stretch[1] + EQUAL_HOURS:
            following = self.on_or_after(day + 1)
            resumes = self.opens(following)
            is_at_work = stretch[0] - EQUAL_HOURS <= start < stretch[1]
            if not is_at_work or not (may_pause or resumes <= stretch[1] + EQUAL_HOURS):
                break
            pieces.append((day, start, stretch[1]))
            day, start, duration = following, resumes, duration - (stretch[1] - start)
        return [*pieces, (day, start, start + duration)]

    def months_after(self, day: int, months: int) -> int:
        return self.number_of(months_after(self.date_of(day), months))


def mark_from(hours: float) -> float:
    """The first five-minute mark from this time on."""
    return math.ceil(hours * MARKS_PER_HOUR - 1e-6) / MARKS_PER_HOUR


def is_on_a_mark(hours: float) -> bool:
    marks = hours * MARKS_PER_HOUR
    return abs(marks - round(marks)) <= EQUAL_HOURS * MARKS_PER_HOUR
