"""A planner's own book of due dates, kept straight from the rules. It uses nothing of pmgroup."""

import calendar
from bisect import bisect
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from itertools import takewhile

DAY = timedelta(days=1)
CATCH_UP = 14


def plus(day, period, count=1):
    number, unit = period
    if unit == "days":
        return day + number * count * DAY
    year, month = divmod(day.year * 12 + day.month - 1 + number * count, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


@dataclass
class Days:
    weekdays: int
    holidays: set

    def works(self, day):
        return day.weekday() < self.weekdays and day not in self.holidays

    def seek(self, day, step):
        while not self.works(day):
            day += step * DAY
        return day


@dataclass
class Book:
    """One task. `first` is its first due date, and fixed dates are counted from `anchor`."""

    name: str
    days: Days
    period: tuple
    slack: int
    is_fixed: bool
    is_statutory: bool
    first: date | None = None
    anchor: date | None = None
    is_stated: bool = False
    events: list = field(default_factory=list)
    """Each is (day, "done" or "skipped", the due date that it names or None)."""

    @property
    def length(self):
        return self.period[0] * (1 if self.period[1] == "days" else 365.25 / 12)

    def __post_init__(self):
        self.window, self.reach = cache(self.window), cache(self.reach)

    def window(self, due):
        opens = self.days.seek(due - self.slack * DAY, 1)
        closes = self.days.seek(due + (0 if self.is_statutory else self.slack) * DAY, -1)
        if opens <= closes:
            return opens, closes
        return (closes, closes) if self.is_statutory else (closes, opens)

    def has_closed(self, due, today):
        grace = due if self.is_statutory else due + self.slack * DAY
        return self.window(due)[1] < today and (grace < today or self.is_statutory)

    def reach(self, due):
        return min(due - max(self.slack, int(self.length / 5)) * DAY, self.window(due)[0])

    def series(self, end):
        """Dates on days off count as one, and not at all beside a date on a working day."""
        every = [plus(self.anchor, self.period, n) for n in range(int(900 / self.length) + 3)]
        every = [due for due in every if due >= self.first]
        dates, everything = [], set(every)
        for due in (due for due in every if due < end):
            opens, closes = self.window(due)
            is_off = opens < due - self.slack * DAY
            is_twin = dates and self.window(dates[-1]) == (opens, closes)
            if not (is_off and (is_twin or {opens, closes} & everything)):
                dates.append(due)
        return dates

    def jobs(self):
        """One job a day, however often it is told."""
        named = {(day, kind) for day, kind, due in self.events if due}
        return sorted({e for e in self.events if e[2] or e[:2] not in named}, key=lambda e: e[:2])

    def last_done(self):
        return max((day for day, kind, _ in self.events if kind == "done"), default=None)

    def owed(self, end):
        """The dates before `end` that are owed. A floating task has only its next."""
        return self._owed_dates(end) if self.is_fixed else [self._next_date()]

    def _owed_dates(self, end):
        dates, events = self.series(end + 200 * DAY), self.jobs()
        gone = {due for _, _, due in events if due}
        for day, kind, due in events:
            if due and kind == "done":
                gone |= {d for d in dates if d < due and self.has_closed(d, day)}
        answered, latest = {due for _, _, due in events if due}, date.min
        for day, _, _ in (event for event in events if not event[2]):
            begun = takewhile(
                lambda d, day=day: self.reach(d) <= day, dates[bisect(dates, latest) :]
            )
            free = [d for d in begun if d not in answered]
            if free:
                answered.add(latest := free[-1])
        return [d for d in dates if latest < d < end and d not in gone]

    def _next_date(self):
        due, stands = self.first, self.is_stated
        for day, kind, named in self.jobs():
            if kind == "skipped":
                due, stands = plus(named, self.period), False
            elif not stands or (named >= due if named else day >= self.reach(due)):
                due, stands = plus(day, self.period), False
        return due
