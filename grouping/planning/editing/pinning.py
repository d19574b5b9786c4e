"""Pins jobs where a planner has put them, and mends the rest of the plan around them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.pin import Pin
from grouping.model.plan import JobStart, Plan
from grouping.planning.drafts.draft import Draft
from grouping.planning.editing.moving import draft_of
from grouping.planning.replanning.replan import Replan, replan
from grouping.rules.checker import check
from grouping.timing.time import time_of


def pinned(draft: Draft, jobs: Iterable[Job]) -> Instance:
    """The instance with these jobs pinned. A site's pins hold the day and leave the time open."""
    pins = {(pin.activity, pin.number): pin for pin in draft.instance.pins}
    added = [_pin(draft, job) for job in jobs]
    for pin in added:  # A job that has a pin stays owed for the same date.
        key = pin.activity, pin.number
        pins[key] = dataclasses.replace(pins.get(key, pin), start_hours=pin.start_hours)
    return draft.instance.replace(pins=pins.values()) if added else draft.instance


def _pin(draft: Draft, job: Job) -> Pin:
    midnight = draft.days.midnight(job.day)
    start = job.start if time_of(draft.instance).is_at_work(midnight) else midnight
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

    def around(held: list[Job]) -> Replan:
        return replan(pinned(draft, held), plan, 0.0, freeze_hours=freeze_hours, **solving)

    result = around(jobs)
    # Pinning earlier jobs is the second choice, since moving them may shift a window along.
    earlier = [other for job in jobs for other in draft.jobs_to_pin_first(job)]
    if result.plan is None and result.ended_by != "interrupt" and earlier:
        result = around([*earlier, *jobs])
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
