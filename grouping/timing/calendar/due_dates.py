"""The due rule of a calendar instance: on which days work falls due, and may be done."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from grouping.model.activity import Activity
from grouping.model.due import REACH_SHARE
from grouping.model.times import DAY_HOURS, whole_days, whole_months
from grouping.timing.calendar.month_days import dates_in_month
from grouping.timing.calendar.site_data import SiteData

_SHORTEST_MONTH = 28
NEVER_DAYS = 100_000
"""Past any plan. A one-off job is a task with this period, and so with one date."""


class Due(NamedTuple):
    """A due date, and the first and last working day on which its job may be planned."""

    day: int
    first: int
    last: int
    overdue: bool = False
    closed: int | None = None
    """The last day of its own window, where the job can only come after that."""

    def days_late(self, day: int) -> int:
        return max(0, day - (self.last if self.closed is None else self.closed))


class DueRule:
    """One activity's due dates. `first_day` is the first, before any season moves it."""

    def __init__(self, site: SiteData, activity: Activity, first_day: int) -> None:
        self.site, self.days, self.activity = site, site.days, activity
        self.is_fixed = site.has_fixed_dates(activity)
        period_hours = min(activity.period_hours, NEVER_DAYS * DAY_HOURS)
        self.months = whole_months(period_hours)
        self.period_days = max(1.0, period_hours / DAY_HOURS)
        self.has_month_days = bool(activity.on) and isinstance(activity.on[0], str)
        self.first_day = self._on_its_day(first_day) if self.has_month_days else first_day
        early, late = site.instance.allowance_hours(activity)
        self.early, self.late = whole_days(early), whole_days(late)
        if activity.is_once:
            opens = activity.not_before_hours
            self.early = first_day - (
                min(0, first_day) - 366 if opens is None else whole_days(opens)
            )
        self.is_never_late = activity.statutory or activity.late_tolerance == 0
        self.window_key = self.early, self.late, self.is_never_late, activity.statutory
        """With the period, all that decides a date's window."""
        kind = activity.period_hours, self.is_fixed, *self.window_key
        self._windows = site.windows_by_rule.setdefault(kind, {})
        self._lead = max(self.early, math.floor(REACH_SHARE * self.period_days + 1e-9))
        self.anchor = _anchor(activity, self.first_day)
        """The day from which fixed dates are counted."""
        until = activity.until_hours
        self.last_day = math.inf if until is None else whole_days(until)
        self.end = int(min(site.horizon_days, self.last_day + 1))
        """No date is planned from this day on."""

    def month_days(self, day: int, months_on: int = 0) -> list[int]:
        """The days that `on` names in the month of this day, or so many months on."""
        month = self.days.date_of(self.days.months_after(day, months_on))
        return list(map(self.days.number_of, dates_in_month(self.activity.on, month)))

    def _on_its_day(self, day: int) -> int:
        """A date stands for the nearest in its month. An undated task starts with a whole month."""
        if self.activity.first_due_hours is None and self.site.last_done(self.activity) is None:
            days = self.month_days(day, self.month_days(day)[-1] < day)
            return next((own for own in days if own >= 0), day)
        return min(self.month_days(day), key=lambda own: abs(own - day))

    def periods_after(self, day: int, count: int) -> int:
        if self.months:
            return self.days.months_after(day, count * self.months)
        return day + math.floor(count * self.period_days + 1e-9)

    def is_past_its_last(self, day: int) -> bool:
        """Whether it can no longer fall due then."""
        if self.activity.is_once:
            return day != self.first_day or day == NEVER_DAYS
        return day > self.last_day

    def floating_day(self, ended: int | None) -> int:
        """Under `completion`: the date that follows a job's last day, or the first for None."""
        return self.in_season(self.first_day if ended is None else self.periods_after(ended, 1))

    def in_season(self, day: int) -> int:
        """The day, or else the first of the next season."""
        if (season := self.activity.season) and not self._is_in_season(day):
            due = self.days.date_of(day)
            return self.days.number_of(date(due.year + (due.month > season[0]), season[0], 1))
        return day

    @property
    def first_due(self) -> Due:
        """Its oldest date, whether or not that gets a job of its own."""
        if not self.is_fixed:
            return self.due_after(None)
        return self.due_on(next(self.days_from(self.first_day)))

    def due_after(self, ended: int | None) -> Due:
        """`floating_day` with its window."""
        if ended is None:
            return self._with_time_to_catch_up(self.due_on(self.floating_day(None)))
        if (due := self._dues_after.get(ended)) is None:
            due = self._dues_after[ended] = self.due_on(self.floating_day(ended))
        return due

    @cached_property
    def _dues_after(self) -> dict[int, Due]:
        key = self.activity.period_hours, self.activity.season, *self.window_key
        return self.site.clocks_by_rule.setdefault(key, {})

    def window_of(self, day: int) -> Due:
        """A date's own window, even if that is past.

        Without a working day in it, it is the two around it; or the first, if never to be late.
        """
        if (due := self._windows.get(day)) is None:
            due = self._windows[day] = self._window_of(day)
        return due

    def _window_of(self, day: int) -> Due:
        first, last = self.site.working_days(day - self.early, day + self.late)
        if first <= last:
            return Due(day, first, last)
        if self.activity.is_once:  # What it waits for cannot come sooner.
            return Due(day, first, first, closed=day if self.is_never_late else None)
        if not self.is_never_late:
            return Due(day, last, first)
        shortest_period = self.months * _SHORTEST_MONTH or math.floor(self.period_days)
        if self.is_fixed or day - last < shortest_period:
            return Due(day, last, last)
        # The job before was on that day, so nothing could have come sooner.
        return Due(day, first, first, closed=day if self.activity.statutory else None)

    def has_closed(self, due: Due, today: int = 0) -> bool:
        """Whether a date's own window is past on that morning."""
        return due.last < today and (due.day + self.late < today or self.activity.statutory)

    def reach_of(self, day: int) -> int:
        """The first day on which a job meets this date."""
        return min(day - self._lead, self.window_of(day).first)

    def due_on(self, day: int) -> Due:
        """The date as it can be planned from the start."""
        due = self.window_of(day)
        if due.first >= 0:
            return due
        opens, catch_up_ends = self.site.catch_up_window
        if self.has_closed(due):
            return Due(day, opens, catch_up_ends, overdue=True, closed=due.last)
        if due.last < 0:  # Only days off are left of it.
            return Due(day, opens, opens, closed=due.last)
        return due._replace(first=opens)

    def deadline_of(self, due: Due) -> int:
        """The day after which a plan is the worse for each day that the job waits."""
        if due.closed is None:
            return due.last
        if not due.overdue or self.activity.statutory:
            return max(due.first, due.closed)
        if self.activity.id in self.site.slipped:  # Or one missed check would cost weeks of them.
            return min(due.last, self.days.on_or_before(due.first + int(self.period_days) - 1))
        return due.last

    @cached_property
    def fixed_dates(self) -> list[Due]:
        """Under `schedule`: the dates that each need a job, in order."""
        a = self.activity
        kind = a.period_hours, a.season, a.on, a.not_due_hours, *self.window_key
        key = (*kind, self.anchor, self.first_day, self.end)
        if key not in self.site.dates_by_rule:
            self.site.dates_by_rule[key] = self._unpinned_dates()
        dates = self.site.dates_by_rule[key]
        if a.id in self.site.slipped:
            count = 1 if a.id in self.site.coverers else 2  # As many as pins could then hold.
            dates = [*map(self._with_time_to_catch_up, dates[:count]), *dates[count:]]
        return [*self._owed_dates(), *dates]

    def _with_time_to_catch_up(self, due: Due) -> Due:
        """Pins hold such a job in the end, and a floating task's cannot go past a cover."""
        site, name, catch_up_ends = self.site, self.activity.id, self.site.catch_up_window[1]
        if name not in site.slipped or site.instance.allow_late or due.last >= catch_up_ends:
            return due
        if name in site.coverers and not self.is_fixed:
            return due
        closed = due.last if due.closed is None else due.closed
        return due._replace(last=catch_up_ends, closed=closed)

    def _unpinned_dates(self) -> list[Due]:
        days = list(itertools.takewhile(lambda day: day < self.end, self.open_days()))
        dates = self.distinct(days, self.due_on)
        if self.overdue_day is None:
            return dates
        opens, catch_up_ends = self.site.catch_up_window
        if not dates:
            is_met_by_the_next = False
        elif self.activity.statutory:
            is_met_by_the_next = dates[0].last == opens
        else:
            is_met_by_the_next = dates[0].first <= catch_up_ends
        return dates if is_met_by_the_next else [self.due_on(self.overdue_day), *dates]

    def distinct(self, days: Sequence[int], window: Callable[[int], Due]) -> list[Due]:
        """Without the dates on days off that another date stands in for."""
        due_days, dates = set(days), list[Due]()
        for due in map(window, days):
            if due.first < due.day - self.early or due.last > due.day + self.late:
                is_twin = dates and dates[-1][1:3] == due[1:3]
                if is_twin or {due.first, due.last} & due_days:
                    continue
            dates.append(due)
        return dates

    def _owed_dates(self) -> Iterator[Due]:
        pins = self.site.pins.get(self.activity.id, {})
        for _, (day, _, due) in sorted(pins.items()):
            if due is not None:
                own = self.window_of(due)
                yield Due(due, day, day, self.has_closed(own), own.last)

    @cached_property
    def overdue_day(self) -> int | None:
        """Under `schedule`: the first date whose window closed before the start."""
        due = self.first_due
        return due.day if due.overdue and due.day < self.end else None

    @cached_property
    def first_day_past_the_end(self) -> int:
        """Under `schedule`: the first date that is not planned."""
        return next(self.open_days(self.end))

    def open_days(self, since: float = -math.inf) -> Iterator[int]:
        """Under `schedule`: the dates whose window is not closed, on past the horizon."""
        earliest = min(-self.late, self.days.on_or_before(-1))
        days = self.days_from(int(max(self.first_day, earliest, since)))
        return itertools.dropwhile(lambda day: self.due_on(day).overdue, days)

    def days_from(self, earliest: int) -> Iterator[int]:
        not_due = set(map(whole_days, self.activity.not_due_hours))
        skipped = max(0, math.floor((earliest - self.anchor) / self.period_days) - 1)
        # A yearly date may never meet its season, so the search for one has an end.
        last = max(earliest, self.site.horizon_days) + 4 * 366 + self.period_days
        for count in itertools.count(skipped):
            for day in self._days_around(self.periods_after(self.anchor, count)):
                if (
                    day >= earliest
                    and day not in not_due
                    and (self._is_in_season(day) or day > last)
                ):
                    yield day

    def _days_around(self, day: int) -> Sequence[int]:
        """Those that `on` names in its week or month."""
        if self.has_month_days:
            return self.month_days(day)
        return [day - self.days.weekday(day) + int(own) for own in self.activity.on] or (day,)

    def _is_in_season(self, day: int) -> bool:
        if self.activity.season is None:
            return True
        first, last = self.activity.season
        return (self.days.date_of(day).month - first) % 12 <= (last - first) % 12


def _anchor(activity: Activity, first_day: int) -> int:
    if activity.is_once:
        return first_day
    stated = activity.counted_from_hours, activity.first_due_hours
    done = None if activity.on else activity.last_done_hours
    return next((whole_days(hours) for hours in (*stated, done) if hours is not None), first_day)
