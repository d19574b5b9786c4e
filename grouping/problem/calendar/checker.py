"""The rules of a calendar plan. Of the engines' logic it knows only what a due date is."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from grouping.problem.calendar.jobs import Job, LineStop, stops_of
from grouping.problem.calendar.site import Site, craft_of
from grouping.problem.calendar.turns import Course, followed
from grouping.problem.calendar.working_days import DAY_HOURS, EQUAL_HOURS, MARKS_PER_HOUR
from grouping.problem.plan import Plan
from grouping.problem.violation import Violation, describe_day, describe_line, describe_time


def calendar_violations(site: Site, plan: Plan) -> list[Violation]:
    jobs = followed(site, plan).jobs
    stops = stops_of(site, jobs)
    return [
        *job_clashes(site, jobs),
        *listing_faults(site, plan, stops),
        *stop_clashes(site, stops),
        *course_faults(site, followed(site, plan).courses.values()),
    ]


def job_clashes(site: Site, jobs: Sequence[Job]) -> Iterator[Violation]:
    """Each is found at a job's start, and depends only on the jobs that are then under way."""
    yield from _jobs_are_in_shifts(site, jobs)
    yield from _crews_suffice(site, jobs)
    yield from _incompatible_work_is_apart(site, jobs)


def listing_faults(site: Site, plan: Plan, stops: list[LineStop]) -> Iterator[Violation]:
    """Where the plan is not written as its jobs make it."""
    yield from _work_is_in_its_place(site, plan)
    yield from _stops_match_their_work(site, plan, stops)


def stop_clashes(site: Site, stops: list[LineStop]) -> Iterator[Violation]:
    """Each depends only on the stops of a line and of its stand-by lines."""
    yield from _stops_avoid_blackouts(site, stops)
    yield from _stand_by_lines_are_not_down_together(site, stops)


def course_faults(site: Site, courses: Collection[Course]) -> Iterator[Violation]:
    """Each depends only on one activity's course."""
    yield from _first_dates_are_in_the_first_period(site, courses)
    yield from _the_right_jobs_are_planned(site, courses)
    yield from _jobs_are_in_their_windows(site, courses)
    yield from _one_job_a_day(site, courses)
    yield from _pins_are_kept(site, courses)


def clashes(site: Site, jobs: Iterable[Job]) -> Iterator[Violation]:
    """What keeps these jobs from being done at their times, whenever they are due."""
    jobs = sorted(jobs, key=lambda job: job.start)
    yield from job_clashes(site, jobs)
    yield from stop_clashes(site, stops_of(site, jobs))


def _of_job(site: Site, job: Job, rule: str, fault: str) -> Violation:
    message = f"{job.activity.id} at {describe_time(site.instance, job.start)} {fault}"
    return Violation(rule, message, (job.activity.id,), job.start)


def _of_stop(site: Site, stop: LineStop, rule: str, fault: str) -> Violation:
    time = describe_time(site.instance, stop.start)
    names = tuple(job.activity.id for job in stop.jobs)
    message = f"the stop of {describe_line(stop.line)} at {time} {fault}"
    return Violation(rule, message, names, stop.start)


def _between(site: Site, start: float, end: float) -> str:
    return f"{describe_time(site.instance, start)} to {describe_time(site.instance, end)}"


def _jobs_are_in_shifts(site: Site, jobs: Sequence[Job]) -> Iterator[Violation]:
    sound = set()  # Many jobs of a large plan have the same times.
    for job in jobs:
        if job[1:] in sound:
            continue
        marks = job.start * MARKS_PER_HOUR
        if site.days.working_day_at(job.start) is None:
            is_free = site.days.stretch(job.day) is None
            fault = "is not on a working day" if is_free else "starts outside the shifts"
            yield _of_job(site, job, "shift", fault)
        elif job.day < 0:
            yield _of_job(site, job, "shift", "is before the start")
        elif job.finish > (closes := site.days.closes(job.last_day)) + EQUAL_HOURS:
            time = describe_time(site.instance, closes)
            yield _of_job(site, job, "shift", f"runs past the end of the shifts, at {time}")
        elif abs(marks - round(marks)) > EQUAL_HOURS * MARKS_PER_HOUR:
            yield _of_job(site, job, "shift", "does not start on a five-minute mark")
        else:
            sound.add(job[1:])


def _work_is_in_its_place(site: Site, plan: Plan) -> Iterator[Violation]:
    by_id = site.instance.by_id
    stopped = (e for stop in plan.stops for e in stop.executions if by_id[e.activity].running)
    running = (e for e in plan.running if not by_id[e.activity].running)
    faults = {"is done while running, not in a stop": stopped, "needs its line stopped": running}
    for fault, executions in faults.items():
        for e in executions:
            message = f"{e.activity} at {describe_time(site.instance, e.start_hours)} {fault}"
            yield Violation("running", message, (e.activity,), e.start_hours)


def _stops_match_their_work(site: Site, plan: Plan, stops: list[LineStop]) -> Iterator[Violation]:
    written = defaultdict(list)
    for listed in plan.stops:
        members = frozenset([(e.activity, e.start_hours) for e in listed.executions])
        written[listed.line or "", members].append(listed)
    for stop in stops:
        found = written[stop.line, frozenset([(job.activity.id, job.start) for job in stop.jobs])]
        if not found:
            runs = _between(site, stop.start, stop.end)
            yield _of_stop(site, stop, "stop", f"is not listed as one stop, from {runs}")
            continue
        listed = found.pop()
        misfit = max(abs(listed.start_hours - stop.start), abs(listed.end_hours - stop.end))
        if misfit > EQUAL_HOURS:
            runs = _between(site, stop.start, stop.end)
            yield _of_stop(site, stop, "stop", f"does not match its work, which runs {runs}")
    for listed in itertools.chain.from_iterable(written.values()):
        surplus = LineStop(listed.line or "", listed.start_hours, listed.end_hours, [])
        yield _of_stop(site, surplus, "stop", "is not the stop that this line's jobs make that day")


def _stops_avoid_blackouts(site: Site, stops: list[LineStop]) -> Iterator[Violation]:
    for stop in stops:
        inside = stop.start + EQUAL_HOURS, stop.end - EQUAL_HOURS
        for blackout in site.lines[stop.line].blackouts(*inside):
            fault = f"overlaps the blackout from {_between(site, *blackout)}"
            yield _of_stop(site, stop, "blackout", fault)


def _stand_by_lines_are_not_down_together(site: Site, stops: list[LineStop]) -> Iterator[Violation]:
    for pair in site.instance.never_down_together:
        latest: LineStop | None = None
        for stop in (stop for stop in stops if stop.line in pair):
            if latest and latest.end > stop.start + EQUAL_HOURS:
                fault = (
                    f"overlaps one of {describe_line(latest.line)}, which may not be down with it"
                )
                both = stop._replace(jobs=latest.jobs + stop.jobs)
                yield _of_stop(site, both, "never_down_together", fault)
            latest = stop if latest is None or stop.end > latest.end else latest


def _first_dates_are_in_the_first_period(
    site: Site, courses: Iterable[Course]
) -> Iterator[Violation]:
    for course in courses:
        activity, day = course.rule.activity, course.rule.first_day
        if site.first_day(activity) is None and not 0 <= day < site.first_period_days(activity):
            message = (
                f"{activity.id} is first due on {describe_day(site.instance, day)}, "
                "which is not within its first period"
            )
            yield Violation("first_due", message, (activity.id,), day * DAY_HOURS)


def _the_right_jobs_are_planned(site: Site, courses: Iterable[Course]) -> Iterator[Violation]:
    for course in courses:
        activity = course.rule.activity
        for turn in course.turns:
            if turn.job is None:
                day = describe_day(site.instance, turn.due.day)
                message = (
                    f"{activity.id} falls due on {day}, before the horizon, and is not planned"
                )
                yield Violation("executions", message, (activity.id,), turn.due.day * DAY_HOURS)
            elif not turn.is_wanted and turn.job.activity is activity:
                yield _of_job(site, turn.job, "executions", "meets no due date before the horizon")


def _jobs_are_in_their_windows(site: Site, courses: Iterable[Course]) -> Iterator[Violation]:
    instance = site.instance
    for course in courses:
        activity = course.rule.activity
        committed = site.committed(activity)
        for number, due, job, is_wanted in course.turns:
            if job is None or not is_wanted or number <= committed:
                continue
            is_early = job.day < due.first and job.activity is activity
            if is_early or (job.day > due.last and not instance.allow_late):
                days = " to ".join(describe_day(instance, day) for day in (due.first, due.last))
                fault = f"is outside its window, {days}"
                if job.activity is not activity:
                    fault = f"comes too late to cover {activity.id}, whose window is {days}"
                yield _of_job(site, job, "window", fault)


def _one_job_a_day(site: Site, courses: Iterable[Course]) -> Iterator[Violation]:
    for course in courses:
        taken = {job.day: job for job in course.covering}
        for _, job in course.own_turns:
            if (other := taken.setdefault(job.day, job)) is not job:
                is_own = other.activity is job.activity
                fault = "is its second job" if is_own else f"is covered by {other.activity.id}"
                yield _of_job(site, job, "once_a_day", f"{fault} that day")


def _pins_are_kept(site: Site, courses: Iterable[Course]) -> Iterator[Violation]:
    for course in (course for course in courses if course.rule.activity.id in site.pins):
        name = course.rule.activity.id
        jobs = {turn.number: job for turn, job in course.own_turns if turn.is_wanted}
        for number, (day, start, _) in site.pins[name].items():
            job = jobs.get(number)
            if job and job.day == day and (start is None or abs(job.start - start) <= EQUAL_HOURS):
                continue
            instance = site.instance
            time = describe_day(instance, day) if start is None else describe_time(instance, start)
            message = f"job {number} of {name} is pinned to {time}"
            yield Violation("pin", message, (name,), start or day * DAY_HOURS)


def _crews_suffice(site: Site, jobs: Sequence[Job]) -> Iterator[Violation]:
    """Work pauses only while nobody works, so a paused job may as well keep its people."""
    crews = site.instance.crews
    busy: dict[str, list[Job]] = {craft: [] for craft in crews}
    people = dict.fromkeys(crews, 0)
    for job in jobs:
        if (craft := craft_of(job.activity)) not in crews:
            continue
        busy[craft].append(job)
        people[craft] += job.activity.people
        if people[craft] <= crews[craft]:
            continue
        now = job.start + EQUAL_HOURS
        busy[craft] = [other for other in busy[craft] if other.finish > now]
        people[craft] = sum([other.activity.people for other in busy[craft]])
        if people[craft] > crews[craft]:
            names = tuple(other.activity.id for other in busy[craft])
            crew = f"of craft {craft}, which has" if craft else "and the crew has"
            message = (
                f"at {describe_time(site.instance, job.start)}, {', '.join(names)} need "
                f"{people[craft]} people {crew} {crews[craft]}"
            )
            yield Violation("crew", message, names, job.start)


def _incompatible_work_is_apart(site: Site, jobs: Sequence[Job]) -> Iterator[Violation]:
    latest: dict[str, Job] = {}
    for job in jobs if site.instance.incompatible else ():
        name = job.activity.id
        for rival in site.instance.rivals(job.activity):
            if rival in latest and latest[rival].finish > job.start + EQUAL_HOURS:
                time = describe_time(site.instance, job.start)
                message = f"{rival} and {name} are incompatible and overlap at {time}"
                yield Violation("incompatible", message, (rival, name), job.start)
        latest[name] = job
