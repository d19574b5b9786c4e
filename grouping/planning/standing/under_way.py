"""Work that began before a site's new start still holds its crew and its lines after it."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import UnderWay
from grouping.model.job import Job
from grouping.model.line import Line
from grouping.model.names import lines_of
from grouping.model.pin import Pin
from grouping.model.plan import JobStart
from grouping.model.spans import Span
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, whole_days
from grouping.rules.base.ranges import SHORTEST_HOURS
from grouping.rules.registry import primitives_of
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import Site, site_of
from grouping.timing.calendar.working_days import mark_from

_REMAINDER = re.compile(r"(.+) \(rest, \d{4}-\d\d-\d\d\)", re.DOTALL)


def task_of_remainder(name: str) -> str | None:
    """The task of which this id is the rest of a job."""
    match = _REMAINDER.fullmatch(name)
    return match[1] if match else None


def without_remainders(instance: Instance, tasks: Collection[str]) -> Instance:
    """For an instance that a replan saved, and whose plan says what was under way."""
    return _without(instance, {name for name in instance.by_id if task_of_remainder(name) in tasks})


def _without(instance: Instance, names: set[str]) -> Instance:
    if not names:
        return instance
    return instance.replace(
        activities=[
            dataclasses.replace(task, after=tuple(n for n in task.after if n not in names))
            for task in instance.activities
            if task.id not in names
        ],
        incompatible=[pair for pair in instance.incompatible if names.isdisjoint(pair)],
        pins=[pin for pin in instance.pins if pin.activity not in names],
    )


def with_remainders(
    new: Instance, old: Instance, now: float, begun: Iterable[UnderWay]
) -> Instance:
    """The rest of each job becomes a pinned task that falls due once, and goes when it is done."""
    site, today = site_of(old), whole_days(now)
    activities, pins, pairs = [], [], []
    rests: dict[str, list[str]] = {}
    for job in (job_at(site, old.by_id[name], start) for name, start, _ in begun):
        for day, start, hours in _remainders(site, job, today):
            remainder = _as_task(site, job.activity, day, hours, (day - today) * DAY_HOURS)
            pairs += [(remainder.id, other) for other in new.rivals(job.activity)]
            pins.append(Pin(remainder.id, 1, round(start - now, 9)))
            activities.append(remainder)
            rests.setdefault(job.activity.id, []).append(remainder.id)

    def waiting(task: Activity) -> Activity:
        more = [rest for name in task.after for rest in rests.get(name, ())]
        return dataclasses.replace(task, after=(*task.after, *more)) if more else task

    if activities:
        new = new.replace(
            activities=(*map(waiting, new.activities), *activities),
            incompatible=(*new.incompatible, *pairs),
            pins=(*new.pins, *pins),
        )
    return _without(new, {a.id for a in new.activities if task_of_remainder(a.id) and _is_spent(a)})


def _is_spent(remainder: Activity) -> bool:
    due, until = remainder.first_due_hours, remainder.until_hours
    if remainder.is_once:
        return remainder.last_done_hours is not None
    return due is not None and until is not None and due > until


def with_restarts(new: Instance, now: float, old: Instance, begun: Iterable[JobStart]) -> Instance:
    """A line waits while its stand-by is still restarting from the work before `now`."""
    if not (apart := primitives_of(old).lines_apart):
        return new
    site, lines = site_of(old), dict(new.lines)
    jobs = [job_at(site, old.by_id[name], start) for name, start in begun]
    for name, end in _waits_for_restarts(site, apart, whole_days(now), jobs):
        line = lines.get(name, Line())
        wait = Span(0.0, end, name="Its stand-by is down")
        lines[name] = dataclasses.replace(line, blackouts=(*line.blackouts, wait))
    return new if lines == new.lines else new.replace(lines=lines)


def _remainders(site: Site, job: Job, today: int) -> Iterator[tuple[int, float, float]]:
    """The day, start and hours of what is left: in one piece, unless that could not pause."""
    days = site.days
    pieces = [
        (day, mark_from(start), end)
        for day, start, end in days.work(job.start, job.activity.duration_hours)
        if today <= day <= job.last_day
    ]
    pieces = [piece for piece in pieces if piece[2] - piece[1] >= SHORTEST_HOURS]
    for index, (day, start, end) in enumerate(pieces):
        hours = round(sum(last - first for _, first, last in pieces[index:]), 9)
        if days.work(start, hours)[-1][0] == pieces[-1][0]:
            yield day, start, hours
            return
        yield day, start, round(end - start, 9)


def _as_task(site: Site, activity: Activity, day: int, hours: float, due: float) -> Activity:
    return Activity(
        id=f"{task_of_remainder(activity.id) or activity.id} (rest, {site.days.date_of(day)})",
        description=activity.description,
        period_hours=activity.period_hours,
        duration_hours=hours,
        first_due_hours=due,
        until_hours=due,
        due_from="completion",
        craft=activity.craft,
        people=activity.people,
        needs=activity.needs,
        running=activity.running,
        line=activity.line,
    )


def _waits_for_restarts(
    site: Site, apart: Mapping[str, Iterable[str]], today: int, jobs: Iterable[Job]
) -> Iterator[tuple[str, float]]:
    """Each line whose stand-by is still restarting when work next begins, and until when."""
    ends: dict[str, float] = {}
    for job in (job for job in jobs if job.last_day < today and not job.activity.running):
        for name in lines_of(job.activity):
            ends[name] = max(ends.get(name, -math.inf), job.finish + site.lines[name].after)
    for down, others in apart.items():
        for other in others:
            earliest = max(today * DAY_HOURS, site.days.opens(today) - site.lines[other].before)
            if ends.get(down, -math.inf) > earliest + EQUAL_HOURS:
                yield other, round(ends[down] - today * DAY_HOURS, 9)
