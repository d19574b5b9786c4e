"""Seeded, generated sites that are small enough for brute force and between them use every rule."""

import dataclasses
import datetime as dt
import itertools
import math
import random

from grouping import Activity, Instance, Line, Pin, RosterEntry, Span
from tests.calendar.oracle_clocks import MONTH_HOURS
from tests.calendar.oracle_works import WEEKDAYS, needs, weekly_stretches

# Each pattern has a unit in minutes of which its times are multiples, so that few starts matter.
PATTERNS = {
    "days": (60, ["Mon-Fri 06:00-11:00"]),
    "two shifts": (30, ["Mon-Fri 06:00-07:30", "Mon-Fri 07:30-09:00"]),
    "saturday": (60, ["Mon-Fri 08:00-12:00", "Sat 08:00-10:00"]),
    "three days": (60, ["Mon 06:00-10:00", "Wed-Thu 07:00-12:00"]),
    "nights": (60, ["Mon-Fri 22:00-03:00"]),
    "odd minutes": (5, ["Mon-Fri 06:00-06:45"]),
    "long jobs": (120, ["Mon-Fri 06:00-12:00"]),
    "long overhead": (180, ["Mon-Sat 06:00-18:00"]),
    "round the clock": (480, ["Mon-Sun 00:00-24:00"]),
    "weekdays round the clock": (480, ["Mon-Fri 08:00-16:00", "Mon-Fri 16:00-08:00"]),
}
# In these one day runs into the next, which costs brute force far more.
LINKED = ("long jobs", "long overhead", "round the clock", "weekdays round the clock")
# A Monday, days near the end of a month and of a year, and a Saturday.
STARTS = [(2027, 1, 4), (2027, 1, 25), (2027, 2, 24), (2027, 3, 26), (2027, 12, 27), (2027, 5, 29)]
_KEPT_BY_ONE_OFFS = (
    "id",
    "duration_hours",
    "craft",
    "people",
    "needs",
    "line",
    "running",
    "due_from",
)


def random_site(seed):
    return _Maker(seed).site()


def random_work_site(seed):
    """As `random_site`, with rosters, load limits, needs, one-offs, order and monthly days too."""
    return _WorkMaker(seed).site()


class _Maker:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.pattern = dice.choice([*PATTERNS, "days", "odd minutes"])
        minutes, self.shifts = PATTERNS[self.pattern]
        self.unit, self.is_linked = minutes / 60, self.pattern in LINKED
        self.week = weekly_stretches(self.shifts)
        self.start = dt.date(*dice.choice(STARTS))
        self.days = dice.choice([7, 8, 10] if self.is_linked else [7, 10, 14, 14, 21])
        self.lines = dice.choice([[], [], ["A", "B"], ["A", "B"], ["A", "B", "C"]])
        self.crews = dice.choice(
            [{}, {"fitter": 1}, {"fitter": 2}, {"fitter": 2, "wirer": 1}, 1, 2]
        )
        self.due_from = dice.choice(["schedule", "completion"])
        self.allow_late = self.chance(0.15)
        count = dice.choice([0, 0, 1, 2])
        self.holidays = [self.date(dice.randrange(self.days)) for _ in range(count)]

    def chance(self, odds):
        return self.dice.random() < odds

    def site(self):
        dice = self.dice
        count = dice.randint(2, 3) if self.is_linked else dice.randint(2, 5 - self.allow_late)
        tasks = self.in_order(self.with_covers([self.task(index) for index in range(count)]))
        used = sorted({line for task in tasks if not task.running for line in task.line})
        return Instance(
            name=f"Generated: {self.pattern}",
            activities=tasks,
            start=self.start,
            horizon_hours=24.0 * self.days,
            shifts=self.shifts,
            holidays=self.holidays,
            due_from=self.due_from,
            tolerance=dice.choice([0, 0.15, 0.3]),
            catch_up_days=dice.choice([2, 3] if self.is_linked else [1, 3, 5, 14]),
            allow_late=self.allow_late,
            incompatible=[dice.sample([t.id for t in tasks], 2)] if self.chance(0.3) else [],
            lines={name: self.line() for name in used if self.chance(0.6)},
            never_down_together=self.stand_by(used, tasks),
            blackouts=self.spans(0.25),
            shutdowns=self.spans(0.25),
            pins=self.pins(tasks),
            **self.overhead(),
            **self.capacity(tasks),
        )

    def capacity(self, tasks):
        return {"crews": self.crews}

    def in_order(self, tasks):
        return tasks

    def is_open(self, day):
        return self.date(day).weekday() in self.week and self.date(day) not in self.holidays

    def date(self, day):
        return self.start + dt.timedelta(days=day)

    def task(self, index):
        dice = self.dice
        periods = [4, 5, 7, 7, 14] if self.is_linked else [1, 2, 3, 3.5, 5, 7, 7, 7, 10, 14]
        period = dice.choice([24.0 * days for days in periods] + [MONTH_HOURS])
        keys = {"period_hours": period, "duration_hours": self.duration(index)}
        keys |= self.tolerance(period) | self.dates(index, period) | self.crew()
        if self.lines and self.chance(0.9):
            keys["line"] = tuple(dice.sample(self.lines, 2 if self.chance(0.2) else 1))
        if self.chance(0.12):
            month = self.date(dice.choice([0, self.days])).month
            keys["season"] = dice.choice(
                [(month, (month + 2) % 12 + 1), ((month + 8) % 12 + 1, month)]
            )
        if self.chance(0.1):
            keys["until_hours"] = 24.0 * dice.randrange(self.days // 2, self.days)
        return Activity(id=f"T{index + 1}", running=self.chance(0.15), **keys)

    def duration(self, index):
        if self.pattern == "odd minutes":
            return self.dice.choice([7, 10, 12, 13, 18, 21, 29]) / 60
        if self.pattern == "long jobs" and index == 0:
            return self.unit * self.dice.choice([4, 5, 7])
        if "clock" in self.pattern:
            return self.unit * self.dice.choice([1, 1, 2, 4 if index == 0 else 1])
        return self.unit * self.dice.choice([1, 1, 2, 2, 3])

    def tolerance(self, period):
        widest = min(1 if self.is_linked else 3, int(period / 24 - 0.01))

        def some():
            return 24 * self.dice.randint(0, widest) / period

        if self.chance(0.2):
            return {"early_tolerance": some(), "late_tolerance": some()}
        return {} if period <= 168 and self.chance(0.3) else {"tolerance": some()}

    def dates(self, index, period):
        dice, days = self.dice, int(period / 24)
        keys = {"due_from": dice.choice(["schedule", "completion"])} if self.chance(0.25) else {}
        if days == 7 and not self.is_linked and self.chance(0.25):
            keys = {"on": tuple(dice.sample(range(7), dice.randint(1, 3))), "due_from": "schedule"}
            return keys | (
                {"first_due_hours": 24.0 * dice.randrange(5)} if self.chance(0.5) else {}
            )
        if index == 1 and days <= 7 and not self.is_linked and self.chance(0.3):
            return keys
        if self.chance(0.15):
            return keys | {"first_due_hours": -24.0 * dice.randint(1, days + 4)}
        if self.chance(0.15):
            return keys | {"last_done_hours": -24.0 * dice.randint(max(1, days - 6), days + 1)}
        return keys | {"first_due_hours": 24.0 * dice.randrange(min(days + 1, 7))}

    def crew(self):
        if isinstance(self.crews, int):
            return {"people": self.dice.randint(1, self.crews)}
        craft = self.dice.choice(["fitter", "fitter", "fitter", "wirer", None])
        return {"craft": craft, "people": self.dice.randint(1, self.crews.get(craft, 2))}

    def with_covers(self, tasks):
        """Longer periods cover shorter ones, in up to two tiers."""
        if not self.chance(0.3):
            return tasks
        tiers = sorted(
            self.dice.sample(tasks, min(len(tasks), self.dice.randint(2, 3))),
            key=lambda t: t.period_hours,
        )
        covers = {tiers[k].id: (tiers[k - 1].id,) for k in range(1, len(tiers))}
        return [
            self.covering(task, covers[task.id]) if task.id in covers else task for task in tasks
        ]

    def covering(self, task, names):
        """The oracle knows no past job but a task's own. The weekly ledger tries the others."""
        if (done := task.last_done_hours) is not None and not task.is_once:
            due = done + task.period_hours // 24 * 24
            task = dataclasses.replace(task, first_due_hours=due)
        return dataclasses.replace(task, covers=names, last_done_hours=None)

    def overhead(self):
        if self.pattern == "odd minutes":
            options = [0, 2 / 60, 5 / 60, 8 / 60]
        elif self.pattern == "long overhead":
            options = [6.0, 9.0, 12.0]
        else:
            options = [0, 0, self.unit]
        before, after = self.dice.choices(options, k=2)
        return {"overhead_before_hours": before, "overhead_after_hours": after}

    def line(self):
        own = self.overhead() if self.chance(0.4) else {}
        weight = self.dice.choice([0.5, 1, 2, 3])
        return Line(weight=weight, blackouts=self.spans(0.2), shutdowns=self.spans(0.2), **own)

    def stand_by(self, lines, tasks):
        if len(lines) < 2 or not self.chance(0.4):
            return []
        pair = self.dice.sample(lines, 2)
        return [] if any(set(pair) <= set(task.line) for task in tasks) else [pair]

    def moment(self, day):
        """A mark in the hours of this weekday's stretch, or of another's if it has none."""
        opens, closes = self.week.get(self.date(day).weekday()) or min(self.week.values())
        return 24 * day + self.dice.randrange(opens, closes, round(self.unit * 60)) / 60

    def spans(self, odds):
        spans = []
        while self.chance(odds) and len(spans) < 2:
            day = self.dice.randrange(min(self.days, 9))
            if self.chance(0.35):
                start, hours = 24.0 * day, 24.0 * self.dice.randint(1, 2)
            else:
                start, hours = self.moment(day), self.unit * self.dice.randint(1, 3)
            spans.append(Span(start, start + hours, 168.0 if self.chance(0.25) else None))
        return spans

    def pins(self, tasks):
        dated = [t for t in tasks if t.first_due_hours is not None and t.first_due_hours >= 0]
        plain = [t for t in dated if not (t.season or t.on or t.until_hours or t.last_done_hours)]
        if not plain or not self.chance(0.25):
            return []
        task, pins = self.dice.choice(plain), []
        for number in [1] if task.is_once else self.dice.choice([[1], [1], [2], [1, 2]]):
            due = int((task.first_due_hours + (task.period_hours if number == 2 else 0)) / 24)
            day = due + self.dice.choice([0, 0, 1, 2] if number == 1 else [0, 0, 1])
            is_next = all(pin.start_hours < 24 * day for pin in pins)
            if due < self.days and self.is_open(day) and is_next:
                pins.append(
                    Pin(task.id, number, 24.0 * day if self.chance(0.3) else self.moment(day))
                )
        return pins


class _WorkMaker(_Maker):
    def __init__(self, seed):
        super().__init__(f"work {seed}")
        self.crews = self.dice.choice(
            [{"fitter": 2}, {"fitter": 3, "wirer": 1}, {"fitter": 4}, self.crews]
        )
        self.lines = self.dice.choice([[], [], self.lines])
        self.one_off_odds = self.dice.choice([0, 0.3, 0.6, 0.9])
        if self.pattern == "long jobs" and self.chance(0.6):  # Few enough marks to try them all.
            self.unit, self.shifts = 10 / 60, ["Mon-Fri 06:00-06:30"]
            self.week = weekly_stretches(self.shifts)

    def task(self, index):
        task = super().task(index)
        while task.period_hours < 120 and self.chance(0.8):  # With no slack, few would have a plan.
            task = super().task(index)
        if self.chance(self.one_off_odds):
            return self.one_off(task)
        return self.monthly(task) if self.chance(0.25) else task

    def tolerance(self, period):
        if period < 96 or self.chance(0.2):
            return super().tolerance(period)
        return {"tolerance": 24 * (1 if self.is_linked else self.dice.randint(2, 3)) / period}

    def pins(self, tasks):
        """Midnight at the start may belong to the night before."""
        return [pin for pin in super().pins(tasks) if pin.start_hours]

    def one_off(self, task):
        dice = self.dice
        due = dice.choice([*range(2, self.days), *range(-2, self.days + 1), None, None, None])
        last = self.days if due is None else due
        opens = dice.randint(max(-1, last - 8), last) if last >= 0 and self.chance(0.6) else None
        return Activity(
            **{key: getattr(task, key) for key in _KEPT_BY_ONE_OFFS},
            period_hours=math.inf,
            first_due_hours=due and 24.0 * due,
            not_before_hours=opens and 24.0 * opens,
            last_done_hours=-48.0 if self.chance(0.04) else None,
        )

    def monthly(self, task):
        dice = self.dice
        days = [dice.randrange(-2, self.days) for _ in range(dice.choice([1, 1, 2]))]
        due = 24.0 * (days[0] + dice.choice([0, 0, -2, 3])) if self.chance(0.6) else None
        period = MONTH_HOURS * (1 if due is None else dice.choice([1, 1, 3]))
        return dataclasses.replace(
            task,
            period_hours=period,
            on=[self.name_of(self.date(day)) for day in days],
            first_due_hours=due,
            last_done_hours=None,
            due_from=None,
            **dict.fromkeys(("tolerance", "early_tolerance", "late_tolerance"))
            | self.tolerance(period),
        )

    def name_of(self, date):
        """One of the ways to name that day of its month, or a day near it."""
        weekday, place = WEEKDAYS[date.weekday()], (date.day - 1) // 7
        ending = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}
        names = [f"{date.day}{ending.get(date.day, 'th')}"]
        names.append(f"{('1st', '2nd', '3rd', '4th', 'last')[place]} {weekday}")
        return self.dice.choice(names + [f"last {weekday}", "last day", "31st"] * (date.day > 24))

    def crew(self):
        if isinstance(self.crews, int):
            return super().crew()
        most = {"fitter": 2, "wirer": 1, "crane": 1} | self.crews
        most["fitter"] = min(most["fitter"], self.dice.randint(1, 3))
        if not self.chance(0.45):
            craft = self.dice.choice(["fitter", "fitter", "fitter", "wirer", None])
            return {"craft": craft, "people": self.dice.randint(1, most.get(craft, 2))}
        crafts = self.dice.sample(["fitter", "wirer", "crane"], self.dice.choice([1, 2, 2, 3]))
        return {"needs": {craft: self.dice.randint(1, most[craft]) for craft in crafts}}

    def in_order(self, tasks):
        """Each link leads to a task that can come later, so that the site is not refused."""
        odds = self.dice.choice([0, 0.5, 0.9])
        order = [task.id for task in sorted(tasks, key=self.some_day)]
        return [
            dataclasses.replace(
                task, after=[name for name in order[: order.index(task.id)] if self.chance(odds)]
            )
            for task in tasks
        ]

    def some_day(self, task):
        """A day of a one-off job's window, and a number that breaks ties."""
        first, last = task.not_before_hours or 0, task.first_due_hours
        first, last = max(0, int(first / 24)), self.days - 1 if last is None else int(last / 24)
        if not task.is_once:
            first, last = 0, self.days - 1
        if max(first, last) >= self.days:
            return math.inf, self.dice.random()
        days = [day for day in range(first, last + 1) if self.is_open(day)]
        days = days or [next(filter(self.is_open, itertools.count(first)))]
        return self.dice.choice(days), self.dice.random()

    def capacity(self, tasks):
        dice, most = self.dice, {}
        for craft, people in (need for task in tasks for need in needs(task).items()):
            most[craft] = max(people, most.get(craft, 0))
        crews = {"": self.crews} if isinstance(self.crews, int) else self.crews
        crews, roster = {c: n for c, n in crews.items() if c in most}, []
        if "crane" in most:
            crews["crane"] = dice.choice([0, 1])
            if not crews["crane"]:
                weekdays = dice.sample(sorted(self.week), len(self.week) - dice.randint(1, 2))
                roster.append(RosterEntry("crane", 1, on=weekdays))
        while self.chance(0.65) and len(roster) < 3:
            task = dice.choice(tasks)
            craft = dice.choice(list(needs(task)))
            first = int((task.first_due_hours or 0) / 24) - dice.randint(0, 4)
            usual = crews.get(craft, 2)
            people = dice.choice([0, most[craft], most[craft], most[craft], usual + 1])
            days = self.date(first), self.date(first + dice.randint(1, 9 if people else 3))
            weekdays = dice.sample(range(7), 4) if self.chance(0.2) else ()
            roster.append(RosterEntry(craft, people, *days, on=weekdays))
        return {"crews": crews, "roster": roster, "load_limit": self.load_limit(tasks, crews)}

    def load_limit(self, tasks, crews):
        """Near to what the busiest craft needs in a week that has every task."""
        longest = max(closes - opens for opens, closes in self.week.values()) / 60
        pauses = any(task.duration_hours > longest for task in tasks)
        if (self.pattern == "round the clock" or (pauses and self.unit > 1)) or self.chance(0.4):
            return None  # Brute force would have to try every mark of long days.
        week = sum(closes - opens for opens, closes in self.week.values()) / 60
        hours = [(t, t.duration_hours * max(1, 120 / t.period_hours, len(t.on))) for t in tasks]
        shares = [
            sum(needs(task).get(craft, 0) * own for task, own in hours) / (size or 0.6) / week
            for craft, size in crews.items()
        ]
        share = max(shares, default=0) * self.dice.choice([0.75, 0.85, 0.95, 0.99, 1.3])
        return min(1.0, math.ceil(100 * share) / 100) or None
