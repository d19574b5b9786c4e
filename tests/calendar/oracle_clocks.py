"""The oracle's due dates: rules 3 to 5 and pins, as one small automaton per activity.

`step` gives each (state, days late) that can follow a day with the activity's own job, or with a
job that covers it. `owed` is the lateness that is certain if nothing is done before a day.
"""

import calendar
import itertools
import math
from collections import namedtuple
from functools import cache

from tests.calendar.oracle_works import DAY, WEEKDAYS, is_once, minutes

MONTH_HOURS = 365.25 * 24 / 12

Window = namedtuple("Window", "first last")
Fixed = namedtuple("Fixed", "day start replaces_window")


def whole_days(hours):
    return math.floor(hours / 24 + 1e-9)


def is_undated(task):
    has_date = task.first_due_hours is not None or task.last_done_hours is not None
    return not (has_date or task.on or is_once(task))


def clock_of(works, task, chosen_day=None):
    if is_once(task):
        return Once(works, task, chosen_day)
    is_fixed = task.on or (task.due_from or works.instance.due_from) == "schedule"
    return (Schedule if is_fixed else Completion)(works, task, chosen_day)


def periods_after(works, task, day, count):
    months = task.period_hours / MONTH_HOURS
    if months < 1 or abs(months - round(months)) > 1e-9:
        return day + whole_days(count * max(24, task.period_hours))
    date = works.date(day)
    year, month = divmod(date.year * 12 + date.month - 1 + count * round(months), 12)
    last = calendar.monthrange(year, month + 1)[1]
    return works.day(date.replace(year, month + 1, min(date.day, last)))


def is_named(name, date):
    """Whether the date is the "2nd Tue", "last Fri", "15th" or "last day" of its month."""
    place, _, kind = name.partition(" ")
    month = [date.replace(day=n + 1) for n in range(calendar.monthrange(date.year, date.month)[1])]
    alike = [d for d in month if kind in ("", "day", WEEKDAYS[d.weekday()])]
    return date == (alike if place == "last" else alike[: int(place[:-2])])[-1]


class Clock:
    def __init__(self, works, task, chosen_day):
        self.works, self.task, self.site = works, task, works.instance
        self.is_never_late = task.late_tolerance == 0
        self.set_dates(chosen_day)
        own = {p.number: minutes(p.start_hours) for p in self.site.pins if p.activity == task.id}
        self.pins = {
            number: self._fixed(start, all(n in own for n in range(1, number)))
            for number, start in own.items()
        }

    def set_dates(self, chosen_day):
        works, task = self.works, self.task
        both = self.site.tolerance if task.tolerance is None else task.tolerance
        self.early, self.late = (
            whole_days((both if side is None else side) * task.period_hours)
            for side in (task.early_tolerance, task.late_tolerance)
        )
        if task.first_due_hours is not None:
            self.first = self.origin = whole_days(task.first_due_hours)
        elif task.last_done_hours is not None:
            self.origin = whole_days(task.last_done_hours)
            self.first = periods_after(works, task, self.origin, 1)
        else:
            self.first = self.origin = 0 if task.on else chosen_day

    def _fixed(self, start, replaces_window):
        day = self.works.day_at(start)
        if day is None:
            return Fixed(start // DAY, start if start % DAY else None, replaces_window)
        return Fixed(day, start, replaces_window)

    def is_in_season(self, day):
        first, last = self.task.season or (1, 12)
        return (self.works.date(day).month - first) % 12 <= (last - first) % 12

    def is_planned(self, due):
        until = self.task.until_hours
        return due * 24 < self.site.horizon_hours and (until is None or due <= whole_days(until))

    def is_overdue(self, due):
        """A date that fell among days off still has the next working day."""
        own = Window(due - self.early, due + self.late)
        is_waiting = not self.has_working_day(own)
        is_waiting &= not self.is_never_late or self.is_taken(
            due, self.works.next_day(own.first, -1)
        )
        return own.last < 0 and not (is_waiting and self.works.next_day(own.last) >= 0)

    def tolerated(self, due):
        if self.is_overdue(due):
            return Window(0, self.site.catch_up_days - 1)
        return Window(max(0, due - self.early), due + self.late)

    def has_working_day(self, window):
        return any(self.works.stretch(day) for day in range(window.first, window.last + 1))

    def window(self, due):
        """Its first and last working day."""
        window, next_day = self.tolerated(due), self.works.next_day
        if self.has_working_day(window):
            return Window(next_day(window.first - 1), next_day(window.last + 1, -1))
        before, after = next_day(window.first, -1), next_day(window.last)
        if before >= 0 and self.is_never_late and not self.is_taken(due, before):
            return Window(before, before)
        return Window(after if before < 0 or self.is_never_late else before, after)

    def is_taken(self, due, day):
        """Whether the job before can have been on that day."""
        return isinstance(self, Completion) and periods_after(self.works, self.task, day, 1) <= due

    def pinned(self, number, window):
        pin = self.pins.get(number)
        return Window(pin.day, pin.day) if pin and pin.replaces_window else window

    def admits(self, number, window, day, start):
        """Whether the own job of this number may start then. None is any time of the day."""
        pin = self.pins.get(number)
        if pin and (day != pin.day or (None not in (start, pin.start) and start != pin.start)):
            return False
        return window.first <= day and (day <= window.last or self.site.allow_late)

    def days_owed(self, number, window, day):
        is_missed = number in self.pins and self.pins[number].day < day
        if is_missed or (day > window.last and not self.site.allow_late):
            return math.inf
        return max(0, day - window.last)


class Schedule(Clock):
    """The state is the number of the next open date, and the later ones that are covered."""

    initial = (1, frozenset())

    def __init__(self, works, task, chosen_day):
        super().__init__(works, task, chosen_day)
        self.windows = {n: self.pinned(n, w) for n, w in enumerate(self._windows(), 1)}

    def _month_days(self):
        """A stated first date stands for the nearest that `on` names in its month."""
        works, task = self.works, self.task

        def named(count):
            month = works.date(periods_after(works, task, self.origin, count))
            days = range(works.day(month) - 31, works.day(month) + 31)
            dates = [date for date in map(works.date, days) if date.month == month.month]
            return [works.day(d) for d in dates if any(is_named(name, d) for name in task.on)]

        if task.first_due_hours is not None:
            self.first = min(named(0), key=lambda day: abs(day - self.origin))
        return itertools.chain.from_iterable(map(named, itertools.count()))

    def _dates(self):
        if any(isinstance(day, str) for day in self.task.on):
            dates = self._month_days()
        elif self.task.on:
            days = itertools.count(self.first)
            dates = (day for day in days if self.works.date(day).weekday() in self.task.on)
        else:
            origin = self.task.counted_from_hours
            origin = self.origin if origin is None else whole_days(origin)
            dates = (periods_after(self.works, self.task, origin, k) for k in itertools.count())
        planned = itertools.takewhile(self.is_planned, dates)
        return [due for due in planned if due >= self.first and self.is_in_season(due)]

    def _windows(self):
        dates = self._dates()
        ahead = [due for due in dates if not self.is_overdue(due)]
        windows, moved = [], set()
        for due in ahead:
            window = self.window(due)
            if not self.has_working_day(self.tolerated(due)):
                if window in moved or window.first in ahead or window.last in ahead:
                    continue
                moved.add(window)
            windows.append(window)
        if len(ahead) < len(dates):
            catch_up = self.window(dates[0])
            if not windows or windows[0].first > catch_up.last:
                windows.insert(0, catch_up)
        return windows

    def _open(self, state):
        number, covered = state
        return [(n, w) for n, w in self.windows.items() if n >= number and n not in covered]

    def takers(self, state, day, start=None):
        """The dates that an own job on this day can be for: it leaves no open one behind."""
        number, covered = state
        while number in self.windows:
            window = self.windows[number]
            is_settled = number in covered and day > window.last
            if not is_settled and self.admits(number, window, day, start):
                yield number
            if number not in covered:
                return
            number += 1

    def step(self, state, day, start, last_day):
        number, covered = state
        if start is None:
            inside = {n for n, w in self._open(state) if w.first <= day <= w.last}
            return [((number, covered | (inside - self.pins.keys())), 0)]
        return [
            ((n + 1, frozenset(c for c in covered if c > n)), max(0, day - self.windows[n].last))
            for n in self.takers(state, day, start)
        ]

    def owed(self, state, day):
        return sum(self.days_owed(n, window, day) for n, window in self._open(state))

    def is_done(self, state):
        return not self._open(state) and all(number in self.windows for number in self.pins)


class Once(Schedule):
    """One date, whose window opens on `not_before`. It has none once it has been done."""

    def set_dates(self, chosen_day):
        self.first, opens = self._due(self.task), self.task.not_before_hours
        self.early, self.late = (self.first or 0) - whole_days(opens or 0), 0

    def _due(self, task):
        if task.last_done_hours is not None or task.completed:
            return None
        if task.first_due_hours is not None:
            return whole_days(task.first_due_hours)
        earlier = [self.works.tasks[name] for name in task.after]
        waits = [self._due(other) or 0 for other in earlier if is_once(other)]
        last = math.ceil(self.site.horizon_hours / 24) - 1
        return max(last, whole_days(task.not_before_hours or 0), *waits)

    def _windows(self):
        if self.first is None or not self.is_planned(self.first):
            return []
        if self.first < 0:
            return [self.window(self.first)]
        opens = self.works.next_day(max(0, self.first - self.early) - 1)
        return [Window(opens, max(opens, self.works.next_day(self.first + 1, -1)))]

    def is_overdue(self, due):
        return due < 0


class Completion(Clock):
    """The state is the next job's number, and the day on which the last one ended."""

    initial = (1, None)

    def __init__(self, works, task, chosen_day):
        super().__init__(works, task, chosen_day)
        self.last_pin = max(self.pins, default=0)
        self.next_window = cache(self._next_window)

    def _next_window(self, state):
        number, ended = state
        due = self.first if ended is None else periods_after(self.works, self.task, ended, 1)
        due = next(day for day in itertools.count(due) if self.is_in_season(day))
        if self.is_planned(due) or number <= self.last_pin:
            return self.pinned(number, self.window(due))
        return None

    def takers(self, state, day, start=None):
        number, window = state[0], self.next_window(state)
        return [number] if window and self.admits(number, window, day, start) else []

    def step(self, state, day, start, last_day):
        number = state[0]
        if start is None:
            is_allowed = number not in self.pins and self.owed(state, day) < math.inf
        else:
            is_allowed = self.takers(state, day, start)
        # Numbers past the last pin are all alike, which keeps the states few.
        after = (min(number, self.last_pin) + 1, last_day)
        return [(after, self.owed(state, day))] if is_allowed else []

    def owed(self, state, day):
        window = self.next_window(state)
        return self.days_owed(state[0], window, day) if window else 0

    def is_done(self, state):
        return self.next_window(state) is None
