"""The jobs that are held in place on a site, and the room that they leave for another."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from grouping.model import spans
from grouping.model.activity import Activity
from grouping.model.job import Job
from grouping.model.names import crafts_in, lines_of, needs_of
from grouping.model.spans import Interval
from grouping.model.times import EQUAL_HOURS
from grouping.rules.base.primitives import Primitives, keep_apart
from grouping.rules.checker import violations_in
from grouping.rules.load_limit import LoadLimit
from grouping.rules.registry import OBSTACLES, primitives_of
from grouping.timing.calendar.jobs import job_at, stops_of
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.working_days import mark_from
from grouping.timing.work import Work

REACH_DAYS = 2
"""How far a stop's overhead is looked for on either side of a job."""
TOO_FEW = "too few of its crew are at work on that day"


class Occupancy:
    def __init__(self, site: Site, primitives: Primitives | None = None) -> None:
        self.site, self._primitives = site, primitives or primitives_of(site.instance)
        self._jobs: dict[tuple[int, str, str], list[Job]] = defaultdict(list)
        """By day, and then by task, by craft and by each line that they stop."""
        self._one_offs: dict[str, Job] = {}
        self._hours: dict[tuple[str, int], float] = defaultdict(float)
        """By craft and week, where that has a limit."""
        self._linked: dict[str, list[str]] = {}
        links = self._primitives.tasks_before.items()
        keep_apart(self._linked, ((name, other) for name, others in links for other in others))

    def copy(self) -> Occupancy:
        twin = Occupancy(self.site, self._primitives)
        twin._jobs |= {key: list(jobs) for key, jobs in self._jobs.items()}
        twin._one_offs |= self._one_offs
        twin._hours |= self._hours
        return twin

    def add(self, job: Job) -> None:
        activity = job.activity
        for day in range(job.day, job.last_day + 1):
            self._jobs[day, "task", activity.id].append(job)
            for craft, _ in needs_of(activity):
                self._jobs[day, "craft", craft].append(job)
            for name in _lines_stopped(activity):
                self._jobs[day, "line", name].append(job)
        if activity.is_once:
            self._one_offs[activity.id] = job
        for key, hours in self._loads([job]).items():
            self._hours[key] += hours

    def in_order_with(self, activity: Activity) -> Sequence[str]:
        """The tasks that it comes after or before."""
        return self._linked.get(activity.id, ())

    def obstacle(self, job: Job, others: Sequence[Job] | None = None) -> str | None:
        """Why the job cannot be done beside `others`, by default those that are held."""
        if self._lacks_people(job):
            return TOO_FEW
        if any(self._full_weeks([job], self._hours if others is None else self._loads(others))):
            return LoadLimit.obstacle
        return next(self._obstacles([job], self._near([job]) if others is None else others), None)

    def count_obstacles(self, jobs: Sequence[Job]) -> int:
        """How often these jobs clash, with each other or with those that are held."""
        clashes = sum(1 for _ in self._obstacles(jobs, self._near(jobs)))
        return clashes + sum(self._full_weeks(jobs, self._hours))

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
        before, busy = self._downtime(beside), self._crew_is_busy(first, near)
        tried = (job_at(site, activity, start) for start in self._starts(activity, day, near))
        jobs = (job for job in tried if not spans.overlapping(busy, job.start, job.finish))
        costs = ((round(self._downtime([*beside, job]) - before, 6), job) for job in jobs)
        fitting = (pair for pair in sorted(costs, key=lambda p: p[0]) if not self.obstacle(pair[1]))
        return next(fitting, None)

    def _obstacles(self, jobs: Sequence[Job], others: Iterable[Job]) -> Iterator[str]:
        names = {job.activity.id for job in jobs}
        every = sorted([*others, *jobs], key=lambda job: job.start)
        found = violations_in(Work(self.site.instance, every, stops_of(self.site, every)))
        own = (clash.rule for clash in found if not names.isdisjoint(clash.activities))
        return (OBSTACLES[rule] for rule in own if rule != LoadLimit.code)

    def _lacks_people(self, job: Job) -> bool:
        crews, needs = self.site.crews, needs_of(job.activity)
        if not crews.rostered:
            return False
        pieces = self.site.days.work(job.start, job.activity.duration_hours)
        return any(n > crews.size(craft, day) for craft, n in needs for day, _, _ in pieces)

    def _loads(self, jobs: Iterable[Job]) -> dict[tuple[str, int], float]:
        """As `_hours`. Sums spare the checker a whole week's jobs for each start that is tried."""
        days, limits = self.site.days, self._primitives.weekly_hours
        loads: dict[tuple[str, int], float] = defaultdict(float)
        for job in jobs if limits else ():
            for day, start, end in days.work(job.start, job.activity.duration_hours):
                for craft, people in needs_of(job.activity):
                    if craft in limits:
                        loads[craft, days.week_of(day)] += people * (end - start)
        return loads

    def _full_weeks(
        self, jobs: Sequence[Job], beside: Mapping[tuple[str, int], float]
    ) -> Iterator[bool]:
        """For each craft and week of these jobs, whether they take it past its limit."""
        for (craft, week), hours in self._loads(jobs).items():
            most = self._primitives.weekly_hours[craft](week)
            yield hours + beside.get((craft, week), 0.0) > most + EQUAL_HOURS

    def _crew_is_busy(self, job: Job, near: Sequence[Job]) -> list[Interval]:
        """When too few are free for it. This spares asking the checker about most starts."""
        busy, closes = [], self.site.days.closes(job.day)
        for craft, people in needs_of(job.activity):
            size = self.site.crews.size(craft, job.day)
            own = [(j, n) for j in near for its, n in needs_of(j.activity) if its == craft]
            steps = [(other.start + EQUAL_HOURS, n) for other, n in own]
            steps += [(other.finish - EQUAL_HOURS, -n) for other, n in own]
            for (start, change), (end, _) in itertools.pairwise(sorted(steps)):
                people += change
                if people > size and start < closes:  # A later day may have more people.
                    busy.append((start, min(end, closes)))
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
        """The jobs that share a crew, a line or a rule with these, near them or in order."""
        tasks = [job.activity for job in jobs]
        crafts = [craft for craft in crafts_in(tasks) if craft in self._primitives.capacities]
        linked = [name for task in tasks for name in self.in_order_with(task)]
        apart = [name for task in tasks for name in self._primitives.tasks_apart.get(task.id, ())]
        near = (
            *self._found(_days_around(jobs, reach=0), "craft", crafts),
            *self._found(_days_around(jobs), "task", [*apart, *linked]),
            *(self._one_offs[name] for name in linked if name in self._one_offs),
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
