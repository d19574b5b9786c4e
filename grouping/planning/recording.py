"""Adds to the record what a planner says of the earlier plan: done, missed, or as planned."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.plan import JobStart
from grouping.model.record import Entry, Record
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, MINUTE_HOURS, whole_days
from grouping.model.violation import describe_time
from grouping.planning.earlier import Earlier, Issued, date_due, date_ended
from grouping.planning.facts import Fact, facts_of, require_past
from grouping.planning.timing import moment_at, timing_of
from grouping.planning.under_way import task_of_rest
from grouping.timing.calendar.site import site_of


@dataclass(frozen=True)
class Done:
    """A job that was really done."""

    activity: str
    """The task's id."""
    end_hours: float
    """When it was finished, from the earlier plan's start."""
    whole_day: bool = False
    """Only the day is known, and `end_hours` is its 00:00."""


class Told(NamedTuple):
    """What a planner says beside the record."""

    entries: Sequence[Entry] = ()
    """One that falls in a planned job's time is that job."""
    as_planned: bool = False
    missed: Sequence[str | JobStart] = ()
    """Jobs in the plan's hours, or tasks for their latest job."""


class Past(NamedTuple):
    """Times are hours from the list's start."""

    now: float
    """When the new plan can begin."""
    record: Record
    under_way: list[Issued]
    missed: list[Issued]
    """Those that had begun by the plan, and have no entry."""


def entries_for(
    listed: Instance, offset: float, done: Iterable[Done], known: Collection[str]
) -> Iterator[Entry]:
    for job in done:
        if job.activity not in known:
            raise InputError(f"{job.activity!r} is recorded as done, but is no task")
        moment = moment_at(listed, offset + job.end_hours)
        is_date = job.whole_day and listed.start is not None
        yield Entry(job.activity, moment.date() if is_date else moment)


def past_of(listed: Instance, earlier: Earlier, record: Record, told: Told, asked: float) -> Past:
    """`asked` is when the planner wants the new plan to begin."""
    now = _first_free_time(listed, earlier.jobs, asked)
    begun = [job for job in earlier.jobs if job.begins < now - EQUAL_HOURS or job.visit is None]
    by_task, entries = defaultdict(list), []
    for job in earlier.jobs:
        by_task[job.task.id].append(job)
    going = {job.task.id for job in earlier.jobs if job.visit is None}
    for entry in told.entries:  # The rest of a job is that job.
        name = next(iter(going & {task_of_rest(entry.task) or ""}), entry.task)
        entries.append(_as_its_job(listed, replace(entry, task=name), by_task[name], now))
    record += Record(entries)
    accounted = {id(job) for job in _accounted_for(listed, earlier, record, by_task)}
    denied = {id(job) for job in _denied(listed, earlier, begun, told.missed, asked)}
    silent = [job for job in begun if id(job) not in accounted]
    has_begun = any(id(job) in accounted and job.begins < asked < job.ends for job in begun)
    if not (listed.shifts or told.as_planned or has_begun):  # No stop is known to be under way.
        now, silent = asked, [job for job in silent if job.begins < asked]
    is_over_by = asked if listed.shifts else now
    assumed = [job for job in silent if id(job) not in denied]
    under_way = [job for job in assumed if job.ends > is_over_by + EQUAL_HOURS]
    under_way = under_way if listed.shifts or told.as_planned else []
    done = [job for job in assumed if job.ends <= is_over_by + EQUAL_HOURS and told.as_planned]
    record += Record(_entry(listed, job) for job in done)
    require_past(listed, record, now)
    settled = set(map(id, (*under_way, *done)))
    return Past(now, record, under_way, [job for job in silent if id(job) not in settled])


def _first_free_time(listed: Instance, jobs: Sequence[Issued], hours: float) -> float:
    """A site's day is replanned whole, and a line's stop runs to its end."""
    if listed.shifts:
        stretch = site_of(listed).days.stretch(day := whole_days(hours))
        return DAY_HOURS * (day + bool(stretch and hours > stretch[0] + EQUAL_HOURS))
    for job in jobs:
        if not job.task.running and job.begins < hours < job.ends:
            hours = math.ceil(job.ends * 60 - 1e-6) / 60
    return hours


def _entry(listed: Instance, job: Issued) -> Entry:
    ended = date_ended(listed, job.task, job.start, job.ends)
    return Entry(job.task.id, ended, due=date_due(listed, job.answers))


def _as_its_job(listed: Instance, entry: Entry, jobs: Sequence[Issued], now: float) -> Entry:
    """An entry in a planned job's time gets that job's due date and, without shifts, its end."""
    (fact,) = facts_of(listed, Record([entry]))[entry.task]
    last = fact.ended + (MINUTE_HOURS if fact.is_timed else DAY_HOURS)
    for job in (job for job in jobs if job.begins < now and entry.event == "done"):
        if job.begins < last and fact.ended <= job.ends + MINUTE_HOURS:
            planned = _entry(listed, job)
            ends_early = listed.shifts and last < whole_days(job.ends) * DAY_HOURS + MINUTE_HOURS
            is_other_date = entry.date.toordinal() != planned.date.toordinal() and not fact.is_timed
            ended = entry.date if ends_early and is_other_date else planned.date
            return replace(entry, date=ended, due=entry.due or planned.due)
    if fact.is_timed and fact.ended > now + MINUTE_HOURS and listed.start is None:
        time = describe_time(listed, fact.ended)
        raise InputError(
            f"{entry.task!r} is recorded as done at {time}, which is after the new date"
        )
    return entry


def _accounted_for(
    listed: Instance, earlier: Earlier, record: Record, jobs: dict[str, list[Issued]]
) -> Iterator[Issued]:
    """The job that each entry speaks of: the one for its due date, or else the nearest."""
    facts = facts_of(listed, record)
    since = whole_days(min([earlier.offset, *(job.start for job in earlier.jobs[:1])])) * DAY_HOURS
    for name, own in jobs.items():
        if not own:
            continue
        task = own[0].task
        timing = timing_of(listed, task)
        # Where the list only confirms a job's day, the record should still get that job.
        done = task.last_done_hours
        is_news = done is not None and all(whole_days(job.ends) != whole_days(done) for job in own)
        last_done = [Fact(done, "done")] if done is not None and is_news else []
        for fact in (*facts.get(name, ()), *last_done):
            if fact.event not in ("done", "skipped") or (
                fact.ended < since and fact.event == "done"
            ):
                continue
            dated = (
                job
                for job in own
                if job.answers is not None
                and fact.due is not None
                and timing.is_same_date(job.answers, fact.due)
            )
            if job := next(dated, None):
                yield job
            elif fact.ended >= since:
                ended = fact.ended + (0.0 if fact.is_timed else DAY_HOURS / 2)
                job = min(own, key=lambda job: abs(job.ends - ended))
                if job.begins - ended < max(task.period_hours, DAY_HOURS) / 2 - EQUAL_HOURS:
                    yield job


def _denied(
    listed: Instance,
    earlier: Earlier,
    begun: Sequence[Issued],
    missed: Collection[str | JobStart],
    asked: float,
) -> Iterator[Issued]:
    left = list(begun)
    for named in missed:
        if isinstance(named, str):
            own = [job for job in left if job.task.id == named]
        else:
            names, start = (named[0], task_of_rest(named[0])), named[1] + earlier.offset
            own = [
                j for j in left if j.task.id in names and j.start - EQUAL_HOURS <= start < j.finish
            ]
        if own:
            left.remove(job := max(own, key=lambda job: (job.start < asked, job.start)))
            yield job
        elif isinstance(named, str):
            time = describe_time(listed, asked)
            raise InputError(f"{named!r} cannot have been missed: it is not planned before {time}")
