"""Tells which job of a new plan is which of the earlier one: what moved, and who keeps an id."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from grouping.problem.calendar.site import site_of
from grouping.problem.instance import Instance
from grouping.problem.plan import JobKey, JobStart, Plan, numbered_starts
from grouping.problem.times import EQUAL_HOURS
from grouping.problem.trace import trace
from grouping.results.job_ids import numbered_uid, uid_of, uids_of
from grouping.studies.replan_outset import Outset, without_removed


@dataclass(frozen=True)
class Move:
    """A job that the two plans place differently. Times are hours from the new start."""

    activity: str
    """The task's id."""
    number: int
    """Which of its jobs, counting those that were completed."""
    change: Literal["moved", "added", "dropped"]
    """What happened to it."""
    old_start_hours: float | None
    """None if it is added."""
    new_start_hours: float | None
    """None if it is dropped."""


class _Job(NamedTuple):
    start: float
    number: int


_Pair = tuple[_Job | None, _Job | None]


class Comparison:
    """`removed` has the jobs of tasks that have left the list, in the earlier plan's hours."""

    def __init__(self, outset: Outset, plan: Plan, removed: Mapping[JobKey, float]) -> None:
        self.outset, instance = outset, outset.instance
        before: dict[str, list[_Job]] = defaultdict(list)
        after: dict[str, list[_Job]] = defaultdict(list)
        gone = {job: start - outset.now for job, start in removed.items() if start >= outset.now}
        for (name, number), start in (gone | dict(outset.starts)).items():
            before[name].append(_Job(start, number))
        for visit in trace(instance, plan):
            after[visit.activity.id].append(_Job(visit.start, visit.number))
        self.pairs = [
            (name, *pair)
            for name in before | after
            for pair in _pairs(sorted(before[name]), sorted(after[name]), _is_dated(instance, name))
        ]

    @property
    def moves(self) -> tuple[Move, ...]:
        """In order of time."""
        moves = []
        for name, old, new in self.pairs:
            if old and new and abs(new.start - old.start) <= EQUAL_HOURS:
                continue
            job, activity = new or old, self.outset.instance.by_id.get(name)
            assert job is not None
            number = job.number + (activity.completed if activity else 0)
            change: Literal["moved", "added", "dropped"]
            change = "added" if old is None else "dropped" if new is None else "moved"
            times = (None if side is None else side.start for side in (old, new))
            moves.append((job.start, Move(name, number, change, *times)))
        return tuple(move for _, move in sorted(moves, key=lambda pair: pair[0]))

    def uids(
        self, instance: Instance, plan: Plan
    ) -> tuple[dict[JobStart, str], dict[str, JobStart]]:
        """The new plan's ids, and by id the jobs to cancel. The arguments are the earlier ones."""
        now = self.outset.now
        issued = {
            _rounded(name, start - now): uid
            for (name, start), uid in _issued(instance, plan).items()
        }
        # So that an added job never gets an id that an earlier replan gave out.
        origin = uid_of(*sorted(issued.values()))
        uids = {}
        for name, old, new in self.pairs:
            if new:
                kept = issued.pop(_rounded(name, old.start), None) if old else None
                uids[name, new.start] = kept or uid_of(origin, name, now, new.start)
        dropped = {_rounded(name, old.start) for name, old, new in self.pairs if old and not new}
        # A job that was done ahead of its time must leave the calendar too.
        dropped |= {job for job in issued if _is_ahead(self.outset.instance, job[1])}
        return uids, {uid: job for job, uid in issued.items() if job in dropped}


def _is_ahead(instance: Instance, start: float) -> bool:
    """The small hours may belong to the shift of the day before."""
    return (site_of(instance).days.day_at(start) if instance.shifts else start) >= 0


def _rounded(name: str, start: float) -> JobStart:
    return name, round(round(start, 9), 6)


def _issued(instance: Instance, plan: Plan) -> dict[JobStart, str]:
    listed = without_removed(instance, plan)
    uids = uids_of(instance, plan, trace(instance, listed))
    # A removed task's numbers can be told only if the plan is the list's first.
    is_first = not plan.uids and not any(activity.completed for activity in instance.activities)
    for (name, number), start in numbered_starts(plan).items():
        if name in instance.by_id:
            continue
        if uid := (plan.uids or {}).get((name, start)):
            uids[name, start] = uid
        elif is_first:
            uids[name, start] = numbered_uid(instance, plan, name, number)
    return uids


def _is_dated(instance: Instance, name: str) -> bool:
    activity = instance.by_id.get(name)
    return bool(instance.shifts and activity and site_of(instance).has_fixed_dates(activity))


def _pairs(old: Sequence[_Job], new: Sequence[_Job], is_dated: bool) -> Iterator[_Pair]:
    """Jobs at the same time are the same. So a job more or less does not shift all the others."""
    starts, old_from, new_from = [job.start for job in new], 0, 0
    for index, job in enumerate(old):
        at = bisect.bisect_left(starts, job.start - EQUAL_HOURS, new_from)
        if at < len(new) and abs(starts[at] - job.start) <= EQUAL_HOURS:
            yield from _pairs_between(old[old_from:index], new[new_from:at], is_dated)
            yield job, new[at]
            old_from, new_from = index + 1, at + 1
    yield from _pairs_between(old[old_from:], new[new_from:], is_dated)


def _pairs_between(old: Sequence[_Job], new: Sequence[_Job], is_dated: bool) -> Iterator[_Pair]:
    """By due date where those are fixed, or else in order, the passed-over jobs coming last."""
    waiting = dict(enumerate(new)) if not is_dated else {job.number: job for job in new}
    passed = sum(job.number < 1 for job in old)
    skipped = min(passed, max(0, len(old) - len(new)))
    for index, job in enumerate(old):
        yield job, waiting.pop(job.number if is_dated else index - skipped, None)
    yield from ((None, job) for job in waiting.values())
