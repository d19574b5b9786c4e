"""Turns a planner's ticks of done or missed into a replan."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.plan import JobStart, Plan
from grouping.model.record import Entry
from grouping.model.times import HOURS_PER_WEEK
from grouping.model.violation import describe_time
from grouping.planning.drafts.draft import Draft
from grouping.planning.editing.moving import draft_of
from grouping.planning.editing.pinning import pinned
from grouping.planning.replanning.recording import Reported
from grouping.planning.replanning.replan import Replan, replan_from
from grouping.planning.replanning.situation import situation_at
from grouping.planning.standing.timing import moment_at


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
        if tick.day is not None:
            return tick.day
        return job.last_day if tick.is_done else job.day

    days = map(last_day, ticks)
    return next(filter(draft.days.stretch, itertools.count(max(days, default=-1) + 1)))


def reported_by(draft: Draft, ticks: Sequence[Tick], day: int, rest_is_done: bool) -> Reported:
    """What became of the work before `day`. `rest_is_done` speaks for the jobs without a tick."""
    ticked = [(tick, draft.job(tick.activity, tick.start_hours)) for tick in ticks]
    if faults := [fault for pair in ticked if (fault := _fault(draft, *pair, day))]:
        raise InputError(*faults)
    instance, entries = draft.instance, []
    for tick, job in ticked:
        if tick.day is not None:
            ended = moment_at(instance, draft.days.midnight(tick.day))
            entries.append(Entry(tick.activity, ended.date() if instance.start else ended))
        elif tick.is_done:
            entries.append(Entry(tick.activity, moment_at(instance, job.finish)))
    not_as_planned = [tick[:2] for tick in ticks if tick.day is not None or not tick.is_done]
    return Reported(entries, rest_is_done, not_as_planned)


def _fault(draft: Draft, tick: Tick, job: Job, day: int) -> str | None:
    if (job.day if tick.day is None else tick.day) < day:
        return None
    time = describe_time(draft.instance, job.start)
    state = "done" if tick.is_done else "missed"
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
    until_hours: float | None = None,
    freeze_hours: float = HOURS_PER_WEEK,
    **replanning: Any,
) -> Replan:
    """Replan from the start of `day`. Those of `to_pin` that lie ahead stay where they are."""
    if day < 0:
        raise InputError("the new plan's first day is before the start of this one")
    draft = draft_of(instance, plan)
    told = reported_by(draft, ticks, day, rest_is_done)
    ticked = {tick[:2] for tick in ticks}
    jobs = [draft.job(*job) for job in to_pin if job not in ticked]
    instance = pinned(draft, [job for job in jobs if job.day >= day])
    now = max(0.0, draft.days.midnight(day))
    situation = situation_at(instance, plan, None, told, now, until_hours, freeze_hours, ())
    return replan_from(situation, **replanning)
