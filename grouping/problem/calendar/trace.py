"""A calendar plan as visits: each job with its due date, its stop and its last renewal."""

from __future__ import annotations

import bisect
from collections.abc import Iterable, Iterator, Mapping

from grouping.problem.calendar.due_dates import DueRule
from grouping.problem.calendar.jobs import Job
from grouping.problem.calendar.site import Site, lines_of
from grouping.problem.calendar.turns import Course, courses_of, jobs_of
from grouping.problem.calendar.working_days import DAY_HOURS
from grouping.problem.plan import Plan
from grouping.problem.visit import Visit
from grouping.problem.windows import Window


def calendar_visits(site: Site, plan: Plan, courses: Iterable[Course] | None = None) -> list[Visit]:
    """Stop by stop, and then the work done while running. `courses` limits them to some tasks."""
    places: dict[tuple[str, float], int] = {}
    for index, stop in enumerate(plan.stops):
        for execution in stop.executions:
            key = execution.activity, execution.start_hours
            activity = site.instance.by_id.get(execution.activity)
            if key not in places or (activity and stop.line == lines_of(activity)[0]):
                places[key] = index
    if courses is None:
        courses = courses_of(site, plan, jobs_of(site, plan)).values()
    visits = [visit for course in courses for visit in _visits(course, plan, places)]
    return sorted(visits, key=lambda v: (len(plan.stops) if v.stop is None else v.stop, v.start))


def first_renewal(rule: DueRule) -> float:
    """When the activity was last done: as stated, or else one period before it is first due."""
    if rule.activity.last_done_hours is not None:
        return rule.activity.last_done_hours
    return min(0.0, rule.periods_after(rule.first_day, -1) * DAY_HOURS)


def _visits(course: Course, plan: Plan, places: Mapping[tuple[str, float], int]) -> Iterator[Visit]:
    def down(job: Job) -> tuple[int | None, float, float]:
        if (index := places.get((job.activity.id, job.start))) is None:
            return None, job.start, job.finish
        return index, plan.stops[index].start_hours, plan.stops[index].end_hours

    activity = course.rule.activity
    committed = course.rule.site.committed(activity)
    following = {t.number - 1: t.due.day for t in course.turns if t.is_wanted}
    renewed = first_renewal(course.rule)
    for (number, due, _, is_wanted), job in course.own_turns:
        covered = bisect.bisect_left(course.covering, job.day, key=lambda other: other.day)
        if covered:
            renewed = max(renewed, down(course.covering[covered - 1])[2])
        index, stop_start, stop_end = down(job)
        is_free = number <= committed or not is_wanted
        yield Visit(
            activity=activity,
            number=number,
            start=job.start,
            finish=job.finish,
            due=due.day * DAY_HOURS,
            next_due=following.get(number, course.next_day) * DAY_HOURS,
            window=Window(due.first * DAY_HOURS, due.last * DAY_HOURS, True),
            overdue=due.overdue,
            renewed=renewed,
            stop=index,
            stop_start=stop_start,
            stop_end=stop_end,
            alone=index is None or len(plan.stops[index].executions) == 1,
            day=job.day,
            days_late=0 if is_free else max(0, job.day - due.last),
        )
        renewed = stop_end
