"""Pins jobs where a planner has put them."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.pin import Pin
from grouping.planning.drafts.draft import Draft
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
