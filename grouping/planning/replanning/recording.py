"""Adds to the record what a planner says of the earlier plan: done, missed, or as planned."""

from __future__ import annotations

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
from grouping.planning.keeping.staying import Issued
from grouping.planning.kinds import conventions_of
from grouping.planning.replanning.earlier import Earlier, date_due, date_ended
from grouping.planning.standing.facts import Fact, facts_of, require_past
from grouping.planning.standing.timing import Timing, moment_at
from grouping.planning.standing.under_way import task_of_remainder


@dataclass(frozen=True)
class Done:
    """A job that was really done."""

    activity: str
    """The task's id."""
    end_hours: float
    """When it was finished, from the earlier plan's start."""
    whole_day: bool = False
    """Only the day is known, and `end_hours` is its 00:00."""


class Reported(NamedTuple):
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


def past_of(
    listed: Instance, earlier: Earlier, record: Record, reported: Reported, asked: float
) -> Past:
    """`asked` is when the planner wants the new plan to begin."""
    conventions = conventions_of(listed)
    stops = ((job.begins, job.ends) for job in earlier.jobs if not job.task.running)
    free = conventions.first_free_time(asked, stops)
    by_task = defaultdict(list)
    for job in earlier.jobs:
        by_task[job.task.id].append(job)
    going = {job.task.id for job in earlier.jobs if job.visit is None}
    entries = []
    for entry in reported.entries:
        whole = task_of_remainder(entry.task)  # What was left of a job is that job.
        name = whole if whole in going else entry.task
        entries.append(_as_its_job(listed, replace(entry, task=name), by_task[name], free))
    record += Record(entries)

    begun = [job for job in earlier.jobs if job.begins < free - EQUAL_HOURS or job.visit is None]
    accounted = {id(job) for job in _accounted_for(listed, earlier, record, by_task)}
    denied = {id(job) for job in _denied(listed, earlier, begun, reported.missed, asked)}
    has_begun = any(id(job) in accounted and job.begins < asked < job.ends for job in begun)
    now, over_by, goes_on = conventions.cut_off(asked, free, reported.as_planned, has_begun)
    if now < free:
        begun = [job for job in begun if job.begins < now]
    done, under_way, missed = [], [], []
    for job in (job for job in begun if id(job) not in accounted):
        is_over, may_be_assumed = job.ends <= over_by + EQUAL_HOURS, id(job) not in denied
        if may_be_assumed and is_over and reported.as_planned:
            done.append(_entry(listed, job))
        elif may_be_assumed and not is_over and goes_on:
            under_way.append(job)
        else:
            missed.append(job)
    record += Record(done)
    require_past(listed, record, now)
    return Past(now, record, under_way, missed)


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
            ends_early = conventions_of(listed).ended_early(last, job.ends)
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
    """The jobs that the record or the list speaks of."""
    conventions, facts = conventions_of(listed), facts_of(listed, record)
    since = whole_days(min([earlier.offset, *(job.start for job in earlier.jobs[:1])])) * DAY_HOURS
    for name, own in jobs.items():
        if not own:
            continue
        timing, done = conventions.timing(own[0].task), own[0].task.last_done_hours
        # Where the list only confirms a job's day, the record should still get that job.
        if done is not None and all(whole_days(job.ends) != whole_days(done) for job in own):
            facts[name].append(Fact(done, "done"))
        for fact in facts[name]:
            counts = fact.event == "skipped" or (fact.event == "done" and fact.ended >= since)
            if counts and (job := job_meant(timing, fact, own, since)):
                yield job


def job_meant(timing: Timing, fact: Fact, jobs: Sequence[Issued], since: float) -> Issued | None:
    """The one for its due date, or else the nearest."""
    if fact.due is not None:
        for job in jobs:
            if job.answers is not None and timing.is_same_date(job.answers, fact.due):
                return job
    if fact.ended < since:
        return None
    ended = fact.ended if fact.is_timed else fact.ended + DAY_HOURS / 2
    job = min(jobs, key=lambda job: abs(job.ends - ended))
    reach = max(timing.activity.period_hours, DAY_HOURS) / 2
    return job if job.begins - ended < reach - EQUAL_HOURS else None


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
            names, start = (named[0], task_of_remainder(named[0])), named[1] + earlier.offset
            own = [job for job in left if job.task.id in names]
            own = [job for job in own if job.start - EQUAL_HOURS <= start < job.finish]
        if own:
            left.remove(job := max(own, key=lambda job: (job.start < asked, job.start)))
            yield job
        elif isinstance(named, str):
            time = describe_time(listed, asked)
            raise InputError(f"{named!r} cannot have been missed: it is not planned before {time}")
