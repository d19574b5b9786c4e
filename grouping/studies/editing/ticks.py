"""Turns a planner's ticks of done or missed into a replan."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from grouping.problem.calendar.jobs import Job
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.plan import JobStart, Plan
from grouping.problem.violation import describe_time
from grouping.studies.editing.draft import Draft
from grouping.studies.editing.moving import draft_of
from grouping.studies.editing.pinning import pinned
from grouping.studies.replan import Done, Replan, replan
from grouping.studies.replan_history import done_as_planned
from grouping.studies.replan_site_done import NotDone


class Tick(NamedTuple):
    """What became of one planned job."""

    activity: str
    start_hours: float
    is_done: bool
    day: int | None = None
    """When it was finished, if not as planned."""


def first_open_day(draft: Draft, ticks: Iterable[Tick]) -> int:
    """The working day after the last day that the ticks speak of."""

    def last_day(tick: Tick) -> int:
        job = draft.job(tick.activity, tick.start_hours)
        return tick.day if tick.day is not None else job.last_day if tick.is_done else job.day

    days = map(last_day, ticks)
    return next(filter(draft.days.stretch, itertools.count(max(days, default=-1) + 1)))


def records_of(draft: Draft, ticks: Sequence[Tick], day: int, rest_is_done: bool) -> list[Done]:
    """All that was done before `day`. `rest_is_done` speaks for the jobs that have no tick."""
    now = max(0.0, draft.days.midnight(day))
    ticked = [(tick, draft.job(tick.activity, tick.start_hours)) for tick in ticks]
    if faults := [fault for pair in ticked if (fault := _fault(draft, *pair, day))]:
        raise InputError(*faults)
    known = {(job.activity.id, job.finish) for _, job in ticked}
    planned = done_as_planned(draft.instance, draft.plan, now) if rest_is_done else []
    records = [done for done in planned if (done.activity, done.end_hours) not in known]
    for tick, job in ticked:
        if tick.day is not None:
            records.append(Done(tick.activity, draft.days.midnight(tick.day), whole_day=True))
        elif tick.is_done:
            records.append(Done(tick.activity, job.finish))
        elif draft.instance.shifts and job.finish > now:
            records.append(NotDone(tick.activity, job.finish))
    return records


def _fault(draft: Draft, tick: Tick, job: Job, day: int) -> str | None:
    if (job.day if tick.day is None else tick.day) < day:
        return None
    time, state = describe_time(draft.instance, job.start), "done" if tick.is_done else "missed"
    return (
        f"{tick.activity} at {time} is ticked as {state}, which is not before the new plan's "
        "first day: replan from a later day, or change the tick"
    )


def follow_up(
    instance: Instance,
    plan: Plan,
    day: int,
    ticks: Sequence[Tick],
    *,
    rest_is_done: bool = True,
    to_pin: Iterable[JobStart] = (),
    **replanning: Any,
) -> Replan:
    """Replan from the start of `day`. Those of `to_pin` that lie ahead stay where they are."""
    if day < 0:
        raise InputError("the new plan's first day is before the start of this one")
    draft = draft_of(instance, plan)
    records = records_of(draft, ticks, day, rest_is_done)
    ticked = {tick[:2] for tick in ticks}
    jobs = [draft.job(*job) for job in to_pin if job not in ticked]
    instance = pinned(draft, [job for job in jobs if job.day >= day])
    return replan(instance, plan, max(0.0, draft.days.midnight(day)), records, **replanning)
