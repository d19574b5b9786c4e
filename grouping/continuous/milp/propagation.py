"""What one more stop does to a zone, for many zones and stops at once.

`zone[a, b]` is the most that time a can exceed time b, over the tasks' last stop ends and time 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.milp.jobs import Job, shares_of
from grouping.continuous.milp.probing import Probes
from grouping.engine.kernel import Flags, Floats, Ints, Records
from grouping.instance import Instance
from grouping.model.due import due_after, renewal_before
from grouping.model.times import DUST_HOURS

_FAR = 1e9
ORIGIN, START, END = -3, -2, -1
"""The times of a stop's zone that follow those of the tasks."""


class Limits(NamedTuple):
    """When the line goes down for a job. A task's last is followed by one that cannot be done."""

    number: int = -1
    length: float = 0.0
    soonest: float = -_FAR
    latest: float = _FAR
    alone_soonest: float = -_FAR
    alone_latest: float = _FAR
    """These four count from the end of its task's last stop."""
    first: float = 0.0
    last: float = _FAR
    """From time 0."""
    needed_before: float = -_FAR
    """It is planned if that last stop ends before this."""
    longest_stop: float = _FAR


def hours_in_turn(instance: Instance, jobs: list[Job], subsets: Flags) -> Floats:
    """For each subset of the jobs, how long a stop its busiest crew needs."""
    shares, overhead = [shares_of(instance, job) for job in jobs], instance.overhead_hours
    hours = np.zeros(len(subsets))
    for crew in set().union(*shares):
        work = subsets @ [
            own.get(crew, 0) * (j.length - overhead) for j, own in zip(jobs, shares, strict=True)
        ]
        hours = np.maximum(hours, work + overhead * (work > 0))
    return hours


def with_a_stop(
    zones: Floats, job: Records, members: Flags, shortest: Floats, longest: Floats, behind: Floats
) -> tuple[Ints, Floats]:
    """Which of the stops are possible, and their zones with the stop's start and end.

    Each stop ends at least `behind` after each task's last.
    """
    count = members.shape[1]
    lengths = job["length"] * members
    is_alone = members & (members.sum(axis=1, keepdims=True) == 1)
    soonest = np.where(is_alone, job["alone_soonest"], job["soonest"])
    latest = np.where(is_alone, job["alone_latest"], job["latest"])
    waits = ~members & (zones[:, :count, count] < job["needed_before"] - DUST_HOURS)
    zone = np.full((len(zones), count + 3, count + 3), _FAR)
    zone[:, : count + 1, : count + 1] = zones
    zone[:, START, START] = zone[:, END, END] = zone[:, : count + 1, START] = 0.0
    zone[:, START, END] = -shortest
    allowed = np.where(members, job["longest_stop"], _FAR).min(axis=1)
    zone[:, END, START] = np.clip(np.minimum(lengths.sum(axis=1), allowed), -1.0, longest)
    zone[:, START, :count] = np.where(members, latest, _FAR)
    zone[:, :count, END] = -np.clip(members * (soonest + lengths), behind, _FAR)
    zone[:, END, :count] = np.where(waits, latest, _FAR)
    zone[:, START, ORIGIN] = np.where(members, job["last"], _FAR).min(axis=1)
    zone[:, ORIGIN, END] = -((job["first"] + lengths) * members).max(axis=1)
    zone[:, END, ORIGIN] = np.where(waits, job["last"], _FAR).min(axis=1)
    renewed = zone[:, :count, ORIGIN]
    np.minimum(renewed, job["needed_before"], out=renewed, where=members)
    kept = np.flatnonzero(_close(zone))
    zone, members = zone[kept], members[kept, :, None]
    # Some member opens the stop, and some member closes it.
    opens = np.where(members, zone[:, :, :count].swapaxes(1, 2) - soonest[kept, :, None], -_FAR)
    closes = np.where(members, zone[:, :count] + (latest + lengths)[kept, :, None], -_FAR)
    np.minimum(zone[:, :, START], opens.max(axis=1), out=zone[:, :, START])
    np.minimum(zone[:, END], closes.max(axis=1), out=zone[:, END])
    is_possible = _close(zone)
    return kept[is_possible], zone[is_possible]


def _close(zone: Floats) -> Flags:
    """Tighten each bound by the others, and say which zones are not empty."""
    zone += DUST_HOURS / 100  # Or rounding would make exact times contradict each other.
    for middle in range(zone.shape[1]):
        np.minimum(zone, zone[:, :, middle, None] + zone[:, None, middle, :], out=zone)
    return zone.diagonal(axis1=1, axis2=2).min(axis=1) > -DUST_HOURS


def limits_of(instance: Instance, job: Job, probes: Probes) -> Limits:
    soonest, latest = probes.start(job.key)
    first, last = max(job.start[0], soonest), min(job.start[1], latest)
    first, last = (min(max(-_FAR, start - job.lead_time), _FAR) for start in (first, last))
    limits = Limits(job.index, job.length, first=first, last=last, needed_before=_FAR)
    limits = limits._replace(longest_stop=probes.longest_stop(job.key))
    if job.activity is None or (job.previous and not job.is_relative):
        return limits
    due = (due_after(job.activity, 0.0) if job.previous else job.due[0]) - job.lead_time
    window = (due + job.window.earliest, due + job.window.latest) if job.previous else (first, last)
    alone = window if job.window.may_move_alone else (due, due)
    if job.optional:
        limits = limits._replace(needed_before=renewal_before(job.activity, instance.horizon_hours))
    return limits._replace(
        soonest=window[0], latest=window[1], alone_soonest=alone[0], alone_latest=alone[1]
    )
