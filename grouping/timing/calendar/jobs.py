"""Jobs on the working calendar, and the stops that they make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter

from grouping.model.activity import Activity
from grouping.model.job import Job, LineStop
from grouping.model.names import lines_of
from grouping.model.plan import Execution, Plan, Stop
from grouping.model.times import EQUAL_HOURS
from grouping.timing.calendar.site_data import SiteData

_START = attrgetter("start")


def job_at(site: SiteData, activity: Activity, start: float) -> Job:
    day, finish = site.days.working_day_at(start), start + activity.duration_hours
    if day is not None and finish <= site.days.closes(day):
        return Job(activity, start, finish, day, day)
    pieces = site.days.work(start, activity.duration_hours)
    return Job(activity, start, pieces[-1][2], pieces[0][0], pieces[-1][0])


def stops_of(site: SiteData, jobs: Iterable[Job]) -> list[LineStop]:
    """In order of time. A job that stops two lines is in a stop of each."""
    by_line: dict[str, list[Job]] = {name: [] for name in site.lines}
    for job in sorted((job for job in jobs if not job.activity.running), key=_START):
        for name in lines_of(job.activity):
            by_line[name].append(job)
    stops = (stop for name, own in by_line.items() for stop in _line_stops(site, name, own))
    return sorted(stops, key=lambda stop: stop.start)


def _line_stops(site: SiteData, name: str, jobs: list[Job]) -> Iterator[LineStop]:
    """Jobs that share a working day form one stop, and so do stops that touch."""
    line = site.lines[name]
    first = 0
    while first < len(jobs):
        finish, last_day, after = jobs[first].finish, jobs[first].last_day, first + 1
        while after < len(jobs) and (
            jobs[after].day <= last_day
            or jobs[after].start - line.before <= finish + line.after + EQUAL_HOURS
        ):
            finish, last_day = max(finish, jobs[after].finish), max(last_day, jobs[after].last_day)
            after += 1
        yield LineStop(
            name, jobs[first].start - line.before, finish + line.after, jobs[first:after]
        )
        first = after


def calendar_plan(
    site: SiteData, jobs: Sequence[Job], first_days: Mapping[str, int] | None = None
) -> Plan:
    """The plan of these jobs. `first_days` has the first due dates of undated activities."""

    def executions(jobs: Iterable[Job]) -> tuple[Execution, ...]:
        return tuple(Execution(job.activity.id, job.start) for job in jobs)

    stops = stops_of(site, jobs)
    return Plan(
        tuple(Stop(round(s.start, 9), round(s.end, 9), executions(s.jobs), s.line) for s in stops),
        executions(sorted((j for j in jobs if j.activity.running), key=lambda job: job.start)),
        tuple((name, site.days.date_of(day)) for name, day in (first_days or {}).items()),
    )
