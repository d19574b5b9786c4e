"""Tells which job of a new plan is which of the earlier one: what moved, and who keeps an id."""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from grouping.instance import Instance
from grouping.model.plan import JobStart, Plan, numbered_starts
from grouping.model.times import EQUAL_HOURS
from grouping.planning.kinds import conventions_of
from grouping.planning.replanning.earlier import Earlier
from grouping.planning.replanning.situation import Situation
from grouping.planning.standing.under_way import task_of_remainder
from grouping.results.job_ids import numbered_uid, uid_of, uids_of
from grouping.timing.time import time_of, trace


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
    due: float | None = None
    """Where the task's dates are fixed."""


_Pair = tuple[_Job | None, _Job | None]


class Changes:
    """The earlier plan's jobs that are not done, beside those of a plan for the new instance."""

    def __init__(self, situation: Situation, instance: Instance, plan: Plan) -> None:
        self.situation, self.instance = situation, instance
        now = situation.now
        before: dict[str, list[_Job]] = defaultdict(list)
        after: dict[str, list[_Job]] = defaultdict(list)
        dated = {task.id for task in instance.activities if time_of(instance).has_fixed_dates(task)}
        for (name, number), start in situation.earlier.removed.items():
            if start >= now and not task_of_remainder(name):
                before[name].append(_Job(start - now, number))
        for old in situation.undone:
            due = old.due - now if old.due is not None and old.task.id in dated else None
            before[old.task.id].append(_Job(round(old.start - now, 9), old.number, due))
        for visit in trace(instance, plan):
            task = visit.activity
            due = visit.due if task.id in dated else None
            job = _Job(visit.start, task.completed + visit.number, due)
            after[task.id].append(job)
            if task_of_remainder(task.id) and not before[task.id]:
                before[task.id].append(job)
        self.pairs = [
            (name, *pair)
            for name in before | after
            for pair in _pairs(sorted(before[name]), sorted(after[name]))
        ]

    @property
    def moves(self) -> tuple[Move, ...]:
        """In order of time."""
        moves = []
        for name, old, new in self.pairs:
            if old and new and abs(new.start - old.start) > EQUAL_HOURS:
                moves.append((new.start, Move(name, new.number, "moved", old.start, new.start)))
            elif new and not old:
                moves.append((new.start, Move(name, new.number, "added", None, new.start)))
            elif old and not new:
                moves.append((old.start, Move(name, old.number, "dropped", old.start, None)))
        return tuple(move for _, move in sorted(moves, key=lambda pair: pair[0]))

    def uids(self) -> tuple[dict[JobStart, str], dict[str, JobStart]]:
        """The new plan's ids, and by id the jobs to cancel."""
        earlier = self.situation.earlier
        shift = self.situation.now - earlier.offset
        issued = {_rounded(name, t - shift): uid for (name, t), uid in _issued(earlier).items()}
        # So that an added job never gets an id that an earlier replan gave out.
        origin = uid_of(*sorted(issued.values()))
        uids = {}
        for name, old, new in self.pairs:
            if new:
                kept = issued.pop(_rounded(name, old.start), None) if old else None
                uids[name, new.start] = kept or uid_of(origin, name, shift, new.start)
        dropped = {_rounded(name, old.start) for name, old, new in self.pairs if old and not new}
        # A job that was done ahead of its time must leave the calendar too.
        conventions = conventions_of(self.instance)
        dropped |= {job for job in issued if conventions.is_ahead(job[1])}
        return uids, {uid: job for job, uid in issued.items() if job in dropped}


def _rounded(name: str, start: float) -> JobStart:
    return name, round(round(start, 9), 6)


def _issued(earlier: Earlier) -> dict[JobStart, str]:
    instance, plan = earlier.instance, earlier.issued
    uids = uids_of(instance, plan, earlier.visits)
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


def _pairs(old: Sequence[_Job], new: Sequence[_Job]) -> Iterator[_Pair]:
    """Jobs at the same time are the same. So a job more or less does not shift all the others."""
    starts, old_from, new_from = [job.start for job in new], 0, 0
    for index, job in enumerate(old):
        at = bisect.bisect_left(starts, job.start - EQUAL_HOURS, new_from)
        if at < len(new) and abs(starts[at] - job.start) <= EQUAL_HOURS:
            yield from _pairs_between(old[old_from:index], new[new_from:at])
            yield job, new[at]
            old_from, new_from = index + 1, at + 1
    yield from _pairs_between(old[old_from:], new[new_from:])


def _pairs_between(old: Sequence[_Job], new: Sequence[_Job]) -> Iterator[_Pair]:
    """By due date where those are fixed and have not changed, or else in order."""
    by_due = {job.due: job for job in new if job.due is not None}
    if any(job.due in by_due for job in old):
        yield from ((job, by_due.pop(job.due, None)) for job in old)  # type: ignore[arg-type]
        yield from ((None, job) for job in by_due.values())
        return
    surplus = min(sum(job.start < 0 for job in old), max(0, len(old) - len(new)))
    yield from ((job, None) for job in old[:surplus])
    yield from itertools.zip_longest(old[surplus:], new)
