"""Matches each activity's jobs with its due dates."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from grouping.model.activity import Activity
from grouping.model.job import Job
from grouping.model.plan import Plan, require_known_activities
from grouping.timing.calendar.due_dates import Due, DueRule
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import Site


class Turn(NamedTuple):
    """A due date and the job that meets it, which is another activity's where that covers it."""

    number: int
    """Counted from 1 at the start, covered dates included."""
    due: Due
    job: Job | None
    """None where the date is missed."""
    is_wanted: bool = True
    """False for a job that no date before the horizon asks for."""


class Course(NamedTuple):
    """One activity through a plan."""

    rule: DueRule
    turns: list[Turn]
    covering: list[Job]
    """The jobs of the activities that cover it, in order."""
    next_day: int
    """When it falls due after the plan."""

    @property
    def own_turns(self) -> Iterator[tuple[Turn, Job]]:
        activity = self.rule.activity
        return ((t, t.job) for t in self.turns if t.job and t.job.activity is activity)


class Followed:
    """A plan's jobs and courses, for reading only."""

    def __init__(self, site: Site, plan: Plan) -> None:
        self.site, self.plan = site, plan
        self.jobs: Sequence[Job] = jobs_of(site, plan)

    @cached_property
    def courses(self) -> Mapping[str, Course]:
        return courses_of(self.site, self.plan, self.jobs)


def followed(site: Site, plan: Plan) -> Followed:
    """The last plan's are kept, since its check, its score and its tables each need them."""
    last = site.last_followed
    if last is None or last.plan is not plan:
        last = site.last_followed = Followed(site, plan)
    return last


def jobs_of(site: Site, plan: Plan) -> list[Job]:
    """In order of time."""
    executions = sorted(plan.executions(), key=attrgetter("start_hours"))
    require_known_activities(site.instance, executions)
    by_id = site.instance.by_id
    return [job_at(site, by_id[e.activity], e.start_hours) for e in executions]


def courses_of(site: Site, plan: Plan, jobs: Sequence[Job]) -> Mapping[str, Course]:
    own: dict[str, list[Job]] = {name: [] for name in site.instance.by_id}
    for job in jobs:
        own[job.activity.id].append(job)
    chosen = {name: site.days.number_of(when) for name, when in plan.first_due}
    return {name: course_of(site, name, own, chosen.get(name)) for name in own}


def course_of(
    site: Site, name: str, jobs: Mapping[str, Sequence[Job]], chosen_day: int | None
) -> Course:
    """`jobs` are in order, by activity. `chosen_day` is a plan's first due date for it, if any."""
    activity = site.instance.by_id[name]
    covering = [job for other in site.coverers.get(name, ()) for job in jobs[other]]
    covering.sort(key=lambda job: (job.day, job.last_day))
    if (first_day := site.first_day(activity)) is None:
        first_day = chosen_day
    if first_day is None:
        return _likeliest_course(site, activity, jobs[name], covering)
    return follow(site.rule(activity, first_day), jobs[name], covering)


def follow(rule: DueRule, own: Sequence[Job], covering: list[Job]) -> Course:
    return (_follow_dates if rule.is_fixed else _follow_clock)(rule, own, covering)


def _follow_dates(rule: DueRule, own: Sequence[Job], covering: list[Job]) -> Course:
    site, dates = rule.site, rule.fixed_dates
    next_day = rule.first_day_past_the_end
    if len(own) == len(dates) and not covering:
        return Course(rule, list(map(Turn, itertools.count(1), dates, own)), covering, next_day)
    pins = site.pins.get(rule.activity.id, {})
    covers = [
        None if number in pins else _first_within(covering, due)
        for number, due in enumerate(dates, start=1)
    ]
    needed = covers.count(None)
    turns: list[Turn] = []
    waiting = list(reversed(own))

    def is_next_dates_job(number: int) -> bool:
        later = (
            due for due, cover in zip(dates[number:], covers[number:], strict=True) if not cover
        )
        due = next(later, None)
        fits = [bool(due and due.first <= job.day <= due.last) for job in waiting[-2:]]
        return fits[-1] and sum(fits) == 1

    for number, (due, cover) in enumerate(zip(dates, covers, strict=True), start=1):
        opens = pins[number].day if number in pins else due.first
        while len(waiting) > needed and waiting[-1].day < opens:
            turns.append(Turn(max(1, number - 1), due, waiting.pop(), is_wanted=False))
        is_in_time = bool(waiting) and waiting[-1].day <= due.last
        if cover:
            is_spare = len(waiting) > needed and is_in_time and not is_next_dates_job(number)
            turns.append(Turn(number, due, waiting.pop() if is_spare else cover))
        else:
            has_job = is_in_time or len(waiting) >= needed or (waiting and number in pins)
            turns.append(Turn(number, due, waiting.pop() if has_job else None))
            needed -= 1
    for number, job in enumerate(reversed(waiting), start=len(dates) + 1):
        turns.append(Turn(number, rule.due_on(next_day), job, is_wanted=False))
    return Course(rule, turns, covering, next_day)


def _first_within(covering: Sequence[Job], due: Due) -> Job | None:
    at = bisect.bisect_left(covering, due.first, key=lambda job: job.day)
    return covering[at] if at < len(covering) and covering[at].day <= due.last else None


def _follow_clock(rule: DueRule, own: Sequence[Job], covering: list[Job]) -> Course:
    last_pinned = max(rule.site.pins.get(rule.activity.id, {}), default=0)
    # Of the jobs that cover it on one day, the one that ends last restarts the clock.
    covers = {job.day: job for job in covering}.values()
    turns: list[Turn] = []
    due = rule.due_after(None)
    for number, job in enumerate(sorted([*own, *covers], key=lambda job: job.day), start=1):
        turns.append(Turn(number, due, job, due.day < rule.end or number <= last_pinned))
        due = rule.due_after(job.last_day)
    if due.day < rule.end:
        turns.append(Turn(len(turns) + 1, due, None))
    return Course(rule, turns, covering, due.day)


def _likeliest_course(
    site: Site, activity: Activity, own: Sequence[Job], covering: list[Job]
) -> Course:
    """For an undated activity in a plan that does not say which first date it chose."""
    period = site.first_period_days(activity)
    near = own[0].day if own else period - 1

    def misfits(course: Course) -> int:
        return sum(
            turn.job is None
            or not (turn.is_wanted and turn.due.first <= turn.job.day <= turn.due.last)
            for turn in course.turns
            if turn.job is None or turn.job.activity is activity or turn.job.day > turn.due.last
        )

    days = sorted(range(period), key=lambda day: abs(day - near))
    courses = (follow(DueRule(site, activity, day), own, covering) for day in days)
    best = next(courses)
    while misfits(best) and (course := next(courses, None)):
        best = min(best, course, key=misfits)
    return best


def first_days_of(site: Site, plan: Plan) -> dict[str, int]:
    """The first due dates of the undated activities. A plan with no jobs has them at the start."""
    undated = [a.id for a in site.instance.activities if site.first_day(a) is None]
    if not undated or not (plan.stops or plan.running):
        return dict.fromkeys(undated, 0)
    courses = followed(site, plan).courses
    return {name: courses[name].rule.first_day for name in undated}


def late_turns(site: Site, plan: Plan) -> Iterator[tuple[Activity, Job, int]]:
    """The days late that a plan could spare: each date's activity, its job, and those days.

    They count from its deadline, so overdue work that is caught up in time has none.
    """
    may_be_late = site.instance.allow_late or site.has_work_that_may_wait
    for rule, turns, *_ in followed(site, plan).courses.values() if may_be_late else ():
        for number, due, job, is_wanted in turns:
            last = rule.deadline_of(due)
            if job and is_wanted and job.day > last and number > site.committed(rule.activity):
                yield rule.activity, job, job.day - last
