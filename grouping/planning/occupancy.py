"""The jobs that are held in place on a site, and the room that they leave for another."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from grouping.model import spans
from grouping.model.activity import Activity
from grouping.model.job import Job
from grouping.model.names import craft_of, lines_of
from grouping.model.spans import Interval
from grouping.model.times import EQUAL_HOURS
from grouping.rules.base.primitives import Primitives
from grouping.rules.checker import violations_in
from grouping.rules.registry import OBSTACLES, primitives_of
from grouping.timing.calendar.jobs import job_at, stops_of
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.working_days import mark_from
from grouping.timing.work import Work

REACH_DAYS = 2
"""How far a stop's overhead is looked for on either side of a job."""


class Occupancy:
    def __init__(self, site: Site, primitives: Primitives | None = None) -> None:
        self.site, self._primitives = site, primitives or primitives_of(site.instance)
        self._jobs: dict[tuple[int, str, str], list[Job]] = defaultdict(list)
        """By day, and then by task, by craft and by each line that they stop."""

    def copy(self) -> Occupancy:
        twin = Occupancy(self.site, self._primitives)
        twin._jobs |= {key: list(jobs) for key, jobs in self._jobs.items()}
        return twin

    def add(self, job: Job) -> None:
        activity = job.activity
        for day in range(job.day, job.last_day + 1):
            self._jobs[day, "task", activity.id].append(job)
            self._jobs[day, "craft", craft_of(activity)].append(job)
            for name in _lines_stopped(activity):
                self._jobs[day, "line", name].append(job)

    def obstacle(self, job: Job, others: Iterable[Job] | None = None) -> str | None:
        """Why the job cannot be done beside `others`, by default those that are held."""
        return next(self._obstacles([job], self._near([job]) if others is None else others), None)

    def count_obstacles(self, jobs: Sequence[Job]) -> int:
        """How often these jobs clash, with each other or with those that are held."""
        return sum(1 for _ in self._obstacles(jobs, self._near(jobs)))

    def added_hours(self, jobs: Sequence[Job]) -> float:
        """The downtime that these jobs add to that of those that are held."""
        beside = self._on_lines(jobs, _lines_stopped)
        return round(self._downtime([*beside, *jobs]) - self._downtime(beside), 6)

    def room_on(self, activity: Activity, day: int) -> tuple[float, Job] | None:
        """The job that adds the least downtime on this day, and those hours."""
        site = self.site
        if not (stretch := site.days.stretch(day)) or self.is_taken(activity, day):
            return None
        first = job_at(site, activity, mark_from(stretch[0]))
        near, beside = self._near([first]), self._on_lines([first], _lines_stopped)
        before, busy = self._downtime(beside), self._crew_is_busy(activity, near)
        tried = (job_at(site, activity, start) for start in self._starts(activity, day, near))
        jobs = (job for job in tried if not spans.overlapping(busy, job.start, job.finish))
        costs = ((round(self._downtime([*beside, job]) - before, 6), job) for job in jobs)
        fitting = (pair for pair in sorted(costs, key=lambda p: p[0]) if not self.obstacle(pair[1]))
        return next(fitting, None)

    def _obstacles(self, jobs: Sequence[Job], others: Iterable[Job]) -> Iterator[str]:
        names = {job.activity.id for job in jobs}
        every = sorted([*others, *jobs], key=lambda job: job.start)
        found = violations_in(Work(self.site.instance, every, stops_of(self.site, every)))
        return (OBSTACLES[clash.rule] for clash in found if not names.isdisjoint(clash.activities))

    def _crew_is_busy(self, activity: Activity, near: Sequence[Job]) -> list[Interval]:
        """When too few are free for it. This spares asking the checker about most starts."""
        if (size := self.site.instance.crews.get(craft_of(activity))) is None:
            return []
        own = [job for job in near if craft_of(job.activity) == craft_of(activity)]
        steps = [(job.start + EQUAL_HOURS, job.activity.people) for job in own]
        steps += [(job.finish - EQUAL_HOURS, -job.activity.people) for job in own]
        busy, people = [], activity.people
        for (start, change), (end, _) in itertools.pairwise(sorted(steps)):
            people += change
            if people > size:
                busy.append((start, end))
        return spans.merge(busy)

    def is_taken(self, activity: Activity, day: int) -> bool:
        """A task has one job a day, and a job that covers it is one."""
        coverers = self.site.coverers
        covered = (name for name, others in coverers.items() if activity.id in others)
        names = (activity.id, *coverers.get(activity.id, ()), *covered)
        return any(job.day == day for job in self._found([day], "task", names))

    def _starts(self, activity: Activity, day: int, near: list[Job]) -> list[float]:
        """A job that fits at all fits at the opening, or right after something else.

        It may cost less where it ends with its line's other work, or begins with a shutdown.
        """
        opens, closes = self.site.days.opens(day), self.site.days.closes(day)
        times = [opens, *(job.finish for job in near), *(job.start for job in near)]
        stops = stops_of(self.site, near)
        for line in (self.site.lines[name] for name in lines_of(activity)):
            ends = [end for _, end in line.blackouts(opens - line.before, closes)]
            ends += [stop.end for stop in stops]
            ends += [start for start, _ in line.shutdowns(opens, closes)]
            times += [end + line.before for end in ends]
            own = (stop for stop in stops if stop.line == line.name)
            times += [stop.end - line.after - activity.duration_hours for stop in own]
        return sorted({mark for mark in map(mark_from, times) if opens <= mark < closes})

    def _downtime(self, jobs: list[Job]) -> float:
        lines = self.site.lines
        stops = stops_of(self.site, jobs)
        return sum(lines[s.line].weight * lines[s.line].downtime(s.start, s.end) for s in stops)

    def _found(self, days: Iterable[int], kind: str, names: Collection[str]) -> Iterator[Job]:
        return (job for day in days for n in names for job in self._jobs.get((day, kind, n), ()))

    def _on_lines(
        self, jobs: Sequence[Job], lines: Callable[[Activity], Iterable[str]]
    ) -> list[Job]:
        names = dict.fromkeys(name for job in jobs for name in lines(job.activity))
        return _others(self._found(_days_around(jobs), "line", names), jobs)

    def _near(self, jobs: Sequence[Job]) -> list[Job]:
        """The jobs that share a crew, a line or a rule with these, around their days."""
        site, tasks = self.site, [job.activity for job in jobs]
        crafts = dict.fromkeys(
            craft_of(task) for task in tasks if site.instance.crews.get(craft_of(task))
        )
        apart = [name for task in tasks for name in self._primitives.tasks_apart.get(task.id, ())]
        near = (
            *self._found(_days_around(jobs, reach=0), "craft", crafts),
            *self._found(_days_around(jobs), "task", apart),
            *self._on_lines(jobs, self._lines_that_matter),
        )
        return _others(near, jobs)

    def _lines_that_matter(self, activity: Activity) -> Iterator[str]:
        for name in _lines_stopped(activity):
            yield name
            yield from self._primitives.lines_apart.get(name, ())


def _lines_stopped(activity: Activity) -> Sequence[str]:
    return () if activity.running else lines_of(activity)


def _days_around(jobs: Sequence[Job], reach: int = REACH_DAYS) -> range:
    return range(min(j.day for j in jobs) - reach, max(j.last_day for j in jobs) + reach + 1)


def _others(found: Iterable[Job], jobs: Sequence[Job]) -> list[Job]:
    """Each once, and none of `jobs`."""
    own = set(map(id, jobs))
    return list({id(job): job for job in found if id(job) not in own}.values())
