"""A site's draft. After a change, the checker's own rules are run on only what that can touch."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from grouping import model
from grouping.instance import Instance
from grouping.model.job import Job, LineStop
from grouping.model.names import lines_of
from grouping.model.plan import Execution, Plan, Stop
from grouping.model.violation import Violation
from grouping.model.visit import Visit
from grouping.planning.drafts import site_placing
from grouping.planning.drafts.days import SiteDays
from grouping.planning.drafts.draft import BY_START, Change, Draft, key_of, moved_uids
from grouping.results.weeks import hours_by_week
from grouping.rules.after import After
from grouping.rules.base.primitives import pairs_in
from grouping.rules.checker import violations_in
from grouping.rules.load_limit import LoadLimit
from grouping.rules.registry import OBSTACLES, primitives_of
from grouping.timing.calendar.jobs import calendar_plan, stops_of
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.trace import calendar_visits
from grouping.timing.calendar.turns import Course, Turn, course_of, jobs_of
from grouping.timing.work import Work

Key = TypeVar("Key")


class SiteDraft(Draft):
    def __init__(self, instance: Instance, plan: Plan) -> None:
        days = SiteDays(instance)
        self.site = site = days.site
        super().__init__(days, jobs := jobs_of(site, plan))
        self._plan: Plan | None = plan
        self._first_due, self._uids = plan.first_due, plan.uids
        self._chosen = {name: site.days.number_of(when) for name, when in plan.first_due}
        self._groups = _stand_by_groups(site)
        self._covered: dict[str, list[str]] = {}
        for name, coverers in site.coverers.items():
            for coverer in coverers:
                self._covered.setdefault(coverer, []).append(name)
        self._courses: dict[str, Course] = {}
        self._hours: dict[str, float] = {}
        self._faults: dict[tuple[str, object], list[Violation]] = {}
        """By what they depend on: a task, day, week or group of lines, the order or the listing."""
        stops = stops_of(site, jobs)
        self._faults["listing", None] = [
            found
            for found in violations_in(Work(instance, stops=stops, plan=plan))
            if found.rule not in OBSTACLES
        ]
        self._judge_lines(site.lines, stops)
        self._judge_tasks(self.by_task)
        for found in self._clashes(jobs):
            self._faults.setdefault(("day", days.holding(found.at_hours)), []).append(found)
        self._judge_weeks(self.by_day)
        self._judge_order()

    @property
    def plan(self) -> Plan:
        if self._plan is None:
            listed = calendar_plan(self.site, list(itertools.chain(*self.by_task.values())))
            self._plan = Plan(listed.stops, listed.running, self._first_due, self._uids)
        return self._plan

    @property
    def violations(self) -> list[Violation]:
        return sorted(itertools.chain(*self._faults.values()), key=lambda found: found.at_hours)

    @property
    def downtime_hours(self) -> float:
        lines = self.site.lines
        return round(math.fsum(lines[name].weight * h for name, h in self._hours.items()), 8)

    @property
    def late_jobs(self) -> int:
        courses = self._courses.values() if self.instance.allow_late else ()
        return sum(t.is_wanted and job.day > t.due.last for c in courses for t, job in c.own_turns)

    def turn_of(self, job: Job) -> Turn:
        turns = self._courses[job.activity.id].turns
        return next(turn for turn in turns if turn.job and key_of(turn.job) == key_of(job))

    def placed(self, jobs: Sequence[Job], day: int) -> list[Job]:
        return site_placing.placed(self, self.site, jobs, day)

    def costs_elsewhere(self, job: Job, days: Iterable[int]) -> Mapping[int, float | None]:
        return site_placing.costs_elsewhere(self, self.site, job, days)

    def changed(self, changes: Sequence[Change]) -> SiteDraft:
        new = copy.copy(self)
        new._plan, new._uids = None, moved_uids(self._uids, changes)
        new._courses, new._hours, new.stops = {**self._courses}, {**self._hours}, {**self.stops}
        new._faults = self._faults | {("listing", None): []}
        tasks = _exchanged(self.by_task, changes, lambda job: [job.activity.id])
        days = _exchanged(self.by_day, changes, self.days_touched)
        new.by_task, new.by_day = self.by_task | tasks, self.by_day | days
        new._judge_tasks({*tasks, *(name for t in tasks for name in self._covered.get(t, ()))})
        for day, jobs in days.items():
            clashes = self._clashes(jobs)
            new._faults["day", day] = [c for c in clashes if self.days.holding(c.at_hours) == day]
        new._judge_weeks(days)
        if not tasks.keys().isdisjoint(self.site.depths):
            new._judge_order()
        stopping = (old.activity for old, _ in changes if not old.activity.running)
        lines = {n for task in stopping for line in lines_of(task) for n in self._groups[line]}
        members = (
            new.by_task[task.id]
            for task in self.instance.activities
            if not lines.isdisjoint(lines_of(task))
        )
        new._judge_lines(lines, stops_of(self.site, itertools.chain(*members)))
        return new

    def visits_of(self, tasks: Collection[str]) -> list[Visit]:
        names = {n for name in tasks for n in (name, *self.site.coverers.get(name, ()))}
        jobs = (job for name in names for job in self.by_task[name])
        stops = {(stop.start, stop.line): stop for job in jobs for stop in self.stops_of(job)}
        part = Plan(tuple(_listed(stop) for _, stop in sorted(stops.items())))
        return calendar_visits(self.site, part, [self._courses[name] for name in tasks])

    def hours_by_week(self, stop: LineStop) -> Iterable[tuple[int, float]]:
        first, last = stop.jobs[0].day, max(job.last_day for job in stop.jobs)
        return hours_by_week(self.site, Stop(stop.start, stop.end, (), stop.line), first, last)

    def _clashes(self, jobs: Sequence[Job]) -> Iterator[Violation]:
        """The faults that depend only on the jobs then under way."""
        found = violations_in(Work(self.instance, jobs))
        return (clash for clash in found if clash.rule not in (LoadLimit.code, After.code))

    def _judge_weeks(self, days: Iterable[int]) -> None:
        """Those that hold these days."""
        week_of, holding = self.days.week_of, self.days.holding
        for week in set(map(week_of, days)) if self.instance.load_limit else ():
            found = LoadLimit().check(Work(self.instance, self.jobs_in(self.days.days_of(week))))
            self._faults["week", week] = [f for f in found if week_of(holding(f.at_hours)) == week]

    def _judge_order(self) -> None:
        jobs = sorted(
            (job for name in self.site.depths for job in self.by_task[name]), key=BY_START
        )
        self._faults["order", None] = list(After().check(Work(self.instance, jobs)))

    def _judge_tasks(self, names: Iterable[str]) -> None:
        for name in names:
            course = course_of(self.site, name, self.by_task, self._chosen.get(name))
            self._courses[name] = course
            self._faults["task", name] = list(violations_in(Work(self.instance, courses=[course])))

    def _judge_lines(self, lines: Iterable[str], stops: Sequence[LineStop]) -> None:
        """`stops` holds all of these lines' stops, and may hold parts of others."""
        own: dict[str, list[LineStop]] = {name: [] for name in lines}
        grouped: dict[frozenset[str], list[LineStop]] = {self._groups[name]: [] for name in own}
        for stop in (stop for stop in stops if stop.line in own):
            own[stop.line].append(stop)
            grouped[self._groups[stop.line]].append(stop)
        self.stops |= own
        for name, its_stops in own.items():
            line = self.site.lines[name]
            self._hours[name] = math.fsum(line.downtime(s.start, s.end) for s in its_stops)
        for group, its_stops in grouped.items():
            self._faults["lines", group] = list(violations_in(Work(self.instance, stops=its_stops)))


def _listed(stop: LineStop) -> Stop:
    executions = tuple(Execution(*key_of(job)) for job in stop.jobs)
    return Stop(stop.start, stop.end, executions, stop.line)


def _exchanged(
    index: Mapping[Key, list[Job]], changes: Sequence[Change], keys: Callable[[Job], Iterable[Key]]
) -> dict[Key, list[Job]]:
    """The entries of an index that the changes touch, as they are afterwards."""
    gone = {key_of(old) for old, _ in changes}
    touched = {key for change in changes for job in change for key in keys(job)}
    lists = {key: [j for j in index.get(key, ()) if key_of(j) not in gone] for key in touched}
    for _, job in changes:
        for key in keys(job):
            lists[key].append(job)
    return {key: sorted(jobs, key=BY_START) for key, jobs in lists.items()}


def _stand_by_groups(site: Site) -> dict[str, frozenset[str]]:
    """Each line with all that are tied to it by stand-by pairs, through any number of them."""
    pairs = pairs_in(primitives_of(site.instance).lines_apart)
    groups = model.graphs.groups(site.lines, pairs) if pairs else [[name] for name in site.lines]
    return {name: frozenset(group) for group in groups for name in group}
