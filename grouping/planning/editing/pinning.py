"""Pins jobs where a planner has put them, and mends the rest of the plan around them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.pin import Pin
from grouping.model.plan import JobStart, Plan
from grouping.model.times import EQUAL_HOURS
from grouping.planning.editing.draft import Draft
from grouping.planning.editing.moving import draft_of
from grouping.planning.replan import Replan, replan
from grouping.rules.checker import check
from grouping.timing.calendar.site import site_of


def pinned(draft: Draft, jobs: Iterable[Job]) -> Instance:
    """The instance with these jobs pinned. A site's pins hold the day and leave the time open."""
    pins = {(pin.activity, pin.number): pin for pin in draft.instance.pins}
    added = [_pin(draft, job) for job in jobs]
    for pin in added:  # A job that has a pin stays owed for the same date.
        key = pin.activity, pin.number
        pins[key] = dataclasses.replace(pins.get(key, pin), start_hours=pin.start_hours)
    return draft.instance.replace(pins=pins.values()) if added else draft.instance


def _pin(draft: Draft, job: Job) -> Pin:
    instance, start = draft.instance, job.start
    if instance.shifts:
        midnight = draft.days.midnight(job.day)
        start = midnight if site_of(instance).days.working_day_at(midnight) is None else start
    return Pin(job.activity.id, draft.turn_of(job).number, start)


def unpinned(draft: Draft, jobs: Iterable[Job]) -> Instance:
    lifted = {pin for job in jobs if (pin := draft.pin_of(job))}
    for pin in lifted:
        if pin.due_hours is not None:
            raise InputError(
                f"{pin.activity} is owed from before the last replan, and only its pin keeps it "
                "in the plan: move it to another day instead"
            )
    return draft.instance.replace(pins=[pin for pin in draft.instance.pins if pin not in lifted])


def mend(
    instance: Instance,
    plan: Plan,
    to_pin: Iterable[JobStart] = (),
    freeze_hours: float = 0.0,
    **solving: Any,
) -> Replan:
    """Pin these jobs and replan from the start. The other arguments are as for `replan`.

    The result's instance differs from the one given only in its pins.
    """
    draft = draft_of(instance, plan)
    jobs = [draft.job(*job) for job in to_pin]
    for holding in _rows_to_pin(draft, jobs):
        result = replan(pinned(draft, holding), plan, 0.0, freeze_hours=freeze_hours, **solving)
        if result.plan or result.ended_by == "interrupt":
            break
    if result.plan is None:
        return result
    # A replan writes each task's dates into its instance, which nothing calls for on day one.
    as_given = instance.replace(pins=result.instance.pins)
    first_due = dict(plan.first_due) | dict(result.plan.first_due)
    mended = dataclasses.replace(
        result.plan, first_due=tuple(first_due.items()), _basis=plan._basis
    )
    if check(as_given, mended):
        return result
    return dataclasses.replace(result, instance=as_given, plan=mended)


def _rows_to_pin(draft: Draft, jobs: list[Job]) -> Iterator[list[Job]]:
    """Only an unbroken row of pins may leave its windows, and a site's replan sees to that itself.

    In continuous time it is the second choice, since earlier jobs may shift the window along.
    """
    yield jobs
    astray = [] if draft.instance.shifts else [job for job in jobs if _is_astray(draft, job)]
    earlier = [e for job in astray for e in draft.by_task[job.activity.id] if e.start < job.start]
    if earlier:
        yield [*earlier, *jobs]


def _is_astray(draft: Draft, job: Job) -> bool:
    earliest, latest = draft.window_of(job)
    return not earliest - EQUAL_HOURS <= job.start <= latest + EQUAL_HOURS
