"""A calendar plan as visits: each job with its due date, its stop and its last renewal."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Iterator, Mapping

from grouping.model.job import Job
from grouping.model.names import lines_of
from grouping.model.plan import Plan
from grouping.model.times import DAY_HOURS
from grouping.model.visit import Visit, Window
from grouping.timing.calendar.due_dates import Due, DueRule
from grouping.timing.calendar.site import Site
from grouping.timing.calendar.turns import Course, followed


def calendar_visits(site: Site, plan: Plan, courses: Iterable[Course] | None = None) -> list[Visit]:
    """Stop by stop, and then the work done while running. `courses` limits them to some tasks."""
    places: dict[tuple[str, float], int] = {}
    for index, stop in enumerate(plan.stops):
        for execution in stop.executions:
            key = execution.activity, execution.start_hours
            if key not in places or _is_first_line(site, execution.activity, stop.line):
                places[key] = index
    if courses is None:
        courses = followed(site, plan).courses.values()
    visits = [visit for course in courses for visit in _visits(course, plan, places)]
    return sorted(visits, key=lambda v: (len(plan.stops) if v.stop is None else v.stop, v.start))


def _is_first_line(site: Site, name: str, line: str | None) -> bool:
    activity = site.instance.by_id.get(name)
    return activity is not None and line == lines_of(activity)[0]


def first_renewal(rule: DueRule) -> float:
    """When the part was last renewed: as stated, or else one period before it is first due."""
    for stated in (rule.activity.renewed_hours, rule.site.last_done(rule.activity)):
        if stated is not None:
            return stated
    if rule.activity.is_once:
        return 0.0
    return min(0.0, rule.periods_after(rule.first_day, -1) * DAY_HOURS)


def _visits(course: Course, plan: Plan, places: Mapping[tuple[str, float], int]) -> Iterator[Visit]:
    def down(job: Job) -> tuple[int | None, float, float]:
        if (index := places.get((job.activity.id, job.start))) is None:
            return None, job.start, job.finish
        return index, plan.stops[index].start_hours, plan.stops[index].end_hours

    activity, covering = course.rule.activity, course.covering
    following = {t.number - 1: t.due.day for t in course.turns if t.is_wanted}
    renewed = first_renewal(course.rule)
    for (number, due, _, is_wanted), job in course.own_turns:
        if covering and (covered := bisect.bisect_left(covering, job.day, key=lambda j: j.day)):
            renewed = max(renewed, down(covering[covered - 1])[2])
        index, stop_start, stop_end = down(job)
        next_due = following.get(number, course.next_day) * DAY_HOURS
        if activity.is_once:
            next_due = math.inf
            due = due if is_wanted else Due(job.day, job.day, job.day)  # No date follows its own.
        window = Window(due.first * DAY_HOURS, due.last * DAY_HOURS, True)
        alone = index is None or len(plan.stops[index].executions) == 1
        # By position, since keywords would double the time that a large plan takes.
        times = job.start, job.finish, due.day * DAY_HOURS, next_due, window, due.overdue, renewed
        days = job.day, due.days_late(job.day) if is_wanted else 0
        yield Visit(activity, number, *times, index, stop_start, stop_end, alone, *days)
        renewed = stop_end
