"""The oracle's working days, jobs and stops. It shares no code with the package.

Times are minutes from 00:00 on the start date.
"""

import datetime as dt
import itertools
import math
from collections import Counter, defaultdict, namedtuple
from functools import cache

DAY = 1440
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]

Job = namedtuple("Job", "name start end day last_day")
Machine = namedtuple("Machine", "weight before after shutdowns blackouts")


def minutes(hours):
    exact = round(hours * 60, 4)
    return int(exact) if exact == int(exact) else exact


def is_once(task):
    return task.period_hours == math.inf


def needs(task):
    return dict(task.needs) or {task.craft or "": task.people}


def joined(intervals):
    result = []
    for start, end in sorted(intervals):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        else:
            result.append((start, end))
    return result


def common(start, end, intervals):
    """How much of start..end lies in the disjoint intervals."""
    return sum(min(end, b) - max(start, a) for a, b in intervals if a < end and start < b)


def weekly_stretches(shifts):
    """By weekday: when its first shift opens and its last one closes."""
    week = {}
    for shift in shifts:
        names, times = shift.rsplit(" ", 1)
        opens, closes = (int(time[:2]) * 60 + int(time[3:]) for time in times.split("-"))
        closes += DAY if closes <= opens else 0
        for part in names.split(","):
            ends = [WEEKDAYS.index(name.strip()) for name in part.split("-")]
            for step in range((ends[-1] - ends[0]) % 7 + 1):
                weekday = (ends[0] + step) % 7
                known = week.get(weekday, (opens, closes))
                week[weekday] = (min(opens, known[0]), max(closes, known[1]))
    return week


class Works:
    """When and where work can be done at a site, whatever is due."""

    def __init__(self, instance):
        self.instance = instance
        self.tasks = {task.id: task for task in instance.activities}
        self.week = weekly_stretches(instance.shifts)
        self.longest = max(closes - opens for opens, closes in self.week.values())
        self.stopped = {
            task.id: () if task.running else task.line or ("",) for task in instance.activities
        }
        self.lines = {name: self._machine(name) for own in self.stopped.values() for name in own}
        self.rivals = {frozenset(pair) for pair in instance.incompatible}
        self.needs = {name: needs(task) for name, task in self.tasks.items()}
        self.stretch, self.crew = cache(self._stretch), cache(self._crew)
        self.week_limit = cache(self._week_limit)

    def date(self, day):
        return self.instance.start.date() + dt.timedelta(days=day)

    def day(self, date):
        return (date - self.instance.start.date()).days

    def _stretch(self, day):
        date = self.date(day)
        if date.weekday() not in self.week or date in self.instance.holidays:
            return None
        return tuple(day * DAY + minute for minute in self.week[date.weekday()])

    def next_day(self, day, step=1):
        return next(other for other in itertools.count(day + step, step) if self.stretch(other))

    def day_at(self, time):
        """The working day whose stretch is open at this time, if any."""
        for day in (int(time // DAY), int(time // DAY) - 1):
            if (stretch := self.stretch(day)) and stretch[0] <= time < stretch[1]:
                return day
        return None

    def job(self, name, start):
        """None where rule 2 forbids this start."""
        day = self.day_at(start)
        if start % 5 or day is None or day < 0:
            return None
        left = minutes(self.tasks[name].duration_hours)
        may_pause, now, last_day = left > self.longest, start, day
        while now + left > (closes := self.stretch(last_day)[1]):
            left -= closes - now
            last_day = self.next_day(last_day)
            now = self.stretch(last_day)[0]
            if now > closes and not may_pause:
                return None
        return Job(name, start, now + left, day, last_day)

    def has_room(self, job, others):
        """Rule 6, for one more job."""
        beside = [other for other in others if other.start < job.end and job.start < other.end]
        if any(frozenset((job.name, other.name)) in self.rivals for other in beside):
            return False
        team = (job, *beside)
        return all(
            sum(self.needs[j.name].get(craft, 0) for j in team if j.start <= moment < j.end)
            <= self.crew(craft, day)
            for day, start, end in self.pieces(job)
            for moment in {max(start, j.start) for j in team if j.start < end}
            for craft in self.needs[job.name]
        )

    def pieces(self, job):
        """(day, start, end) for each of its working days."""
        return [
            (day, max(job.start, stretch[0]), min(job.end, stretch[1]))
            for day in range(job.day, job.last_day + 1)
            if (stretch := self.stretch(day))
        ]

    def _crew(self, craft, day):
        size, date = self.instance.crews.get(craft, math.inf), self.date(day)
        for entry in self.instance.roster:
            is_within = (entry.start or dt.date.min) <= date <= (entry.end or dt.date.max)
            if entry.craft == craft and is_within and date.weekday() in (entry.on or range(7)):
                size = entry.people
        return size

    def monday(self, day):
        return day - self.date(day).weekday()

    def _week_limit(self, craft, monday):
        """In person-minutes. The days before the start give none."""
        days = [day for day in range(max(0, monday), monday + 7) if self.stretch(day)]
        there = sum(self.crew(craft, d) * (self.stretch(d)[1] - self.stretch(d)[0]) for d in days)
        return self.instance.load_limit * there

    def load(self, jobs, earlier=()):
        """Sorted ((craft, Monday), person-minutes) where there is a limit, or None if over it."""
        total = Counter(dict(earlier))
        for job in jobs if self.instance.load_limit else ():
            for day, start, end in self.pieces(job):
                for craft, people in self.needs[job.name].items():
                    if self.week_limit(craft, self.monday(day)) < math.inf:
                        total[craft, self.monday(day)] += people * (end - start)
        if any(used > self.week_limit(*key) + 1e-6 for key, used in total.items()):
            return None
        return tuple(sorted(total.items()))

    def is_too_soon(self, job, other):
        """Whether `job` starts before the end of `other`, which it must wait for."""
        task = self.tasks[job.name]
        if other.name not in task.after or job.start >= other.end:
            return False
        return other.day <= job.day or (is_once(task) and is_once(self.tasks[other.name]))

    def stops(self, jobs, earlier=()):
        """Rule 7: each line's down intervals. `earlier` adds (line, start, end) from before."""
        hulls = {}
        for job in jobs:
            for line in self.stopped[job.name]:
                for day in range(job.day, job.last_day + 1):
                    start, end = hulls.get((line, day), (job.start, job.end))
                    hulls[line, day] = (min(start, job.start), max(end, job.end))
        down = defaultdict(list)
        for (line, _), (start, end) in hulls.items():
            down[line].append((start - self.lines[line].before, end + self.lines[line].after))
        for line, start, end in earlier:
            down[line].append((start, end))
        return {line: joined(intervals) for line, intervals in down.items()}

    def may_stop(self, stops):
        barred = [(line, self.lines[line].blackouts) for line in stops]
        barred += [(one, stops.get(other, ())) for one, other in self.instance.never_down_together]
        return not any(
            common(start, end, intervals)
            for line, intervals in barred
            for start, end in stops.get(line, ())
        )

    def lost_minutes(self, stops):
        """Rule 8."""
        return sum(
            self.lines[line].weight * (end - start - common(start, end, self.lines[line].shutdowns))
            for line, intervals in stops.items()
            for start, end in intervals
        )

    def _machine(self, name):
        site, own = self.instance, self.instance.lines.get(name)

        def overhead(key):
            given = getattr(own, key, None)
            return minutes(getattr(site, key) if given is None else given)

        def spans(key):
            return self._intervals([*getattr(site, key), *getattr(own, key, ())])

        shutdowns, blackouts = spans("shutdowns"), spans("blackouts")
        edges = sorted({edge for interval in shutdowns + blackouts for edge in interval})
        in_force = joined(
            piece
            for piece in itertools.pairwise(edges)
            if common(*piece, blackouts) and not common(*piece, shutdowns)
        )
        before, after = overhead("overhead_before_hours"), overhead("overhead_after_hours")
        return Machine(getattr(own, "weight", 1), before, after, shutdowns, in_force)

    def _intervals(self, spans):
        reach = self.instance.horizon_hours + 24 * 70
        return joined(
            (minutes(span.start_hours + shift), minutes(span.end_hours + shift))
            for span in spans
            for repeat in range(math.ceil(reach / span.every_hours) if span.every_hours else 1)
            for shift in [repeat * (span.every_hours or 0)]
        )
