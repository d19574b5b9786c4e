"""The work of one stop, and the people that it and the rest of the site hold meanwhile."""

from __future__ import annotations

import bisect
import itertools
from collections import Counter, defaultdict
from typing import NamedTuple

from grouping.model.names import needs_of
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.scoring import Score
from grouping.timing.calendar.site import site_of


class Sitting(NamedTuple):
    """People of one craft at work on a job, within one working day."""

    visit: Visit
    day: int
    start: float
    end: float
    people: int


class StopWork:
    """`index` counts the plan's stops from 0."""

    def __init__(self, score: Score, index: int) -> None:
        self.site, self.stop = site_of(score.instance), score.plan.stops[index]
        self._keys = {(job.activity, job.start_hours) for job in self.stop.executions}
        visits = score.visits
        self.jobs = sorted(filter(self.has, visits), key=lambda v: (v.start, v.finish))
        self.first = self.jobs[0].start
        self.last = max(job.finish for job in self.jobs)
        """The work's start and end, without the overhead."""
        begins, ends = self.first + EQUAL_HOURS, self.last - EQUAL_HOURS
        meanwhile = (visit for visit in visits if visit.finish > begins and visit.start < ends)
        self.meanwhile = sorted(meanwhile, key=lambda v: (v.start, v.finish))
        """Its jobs, and those of other lines and the running work in that time."""
        self.tasks_meanwhile = {visit.activity.id for visit in self.meanwhile}
        self.sittings: dict[str, list[Sitting]] = defaultdict(list)
        for visit in self.meanwhile:
            for day, start, end in self.site.days.work(visit.start, visit.activity.duration_hours):
                if end > begins and start < ends:
                    within = max(start, self.first), min(end, self.last)
                    for craft, people in needs_of(visit.activity):
                        self.sittings[craft].append(Sitting(visit, day, *within, people))
        self.hours: dict[str, float] = defaultdict(float)
        """The person-hours of its own jobs, by craft."""
        for task in (job.activity for job in self.jobs):
            for craft, people in needs_of(task):
                self.hours[craft] += people * task.duration_hours
        self.crafts = sorted(self.hours)
        days = range(self.site.days.day_at(self.first), self.site.days.day_at(ends) + 1)
        self.days = [day for day in days if self.site.days.stretch(day)] or [days[0]]
        self._steps = {craft: _steps(own) for craft, own in self.sittings.items()}

    def has(self, visit: Visit) -> bool:
        return (visit.activity.id, visit.start) in self._keys

    def most_in_use(self, craft: str, start: float, end: float) -> int:
        """On the whole site, at any moment between the two."""
        times, people = self._steps.get(craft, ([], [0]))
        first = bisect.bisect_right(times, start + EQUAL_HOURS)
        last = bisect.bisect_left(times, end - EQUAL_HOURS)
        return max(people[first : max(first, last) + 1])


def _steps(sittings: list[Sitting]) -> tuple[list[float], list[int]]:
    """The times at which the people in use change, and how many they are before and after each."""
    changes: Counter[float] = Counter()
    for sitting in sittings:
        changes[round(sitting.start, 6)] += sitting.people
        changes[round(sitting.end, 6)] -= sitting.people
    times = sorted(changes)
    return times, list(itertools.accumulate((changes[time] for time in times), initial=0))
