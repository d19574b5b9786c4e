"""The rules of the stop-indexed form."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict

import numpy as np

from grouping.continuous.milp.jobs import Job, shares_of
from grouping.continuous.milp.slots import Slotted, series_of
from grouping.engine.milp.backend import Expression, Rows
from grouping.model.due import renewal_before
from grouping.model.times import DUST_HOURS

_PRICE_OF_A_BROKEN_LAG = 1000.0


def each_job_takes_one_slot(v: Slotted) -> Rows:
    for own in v.done_by.values():
        yield from (sooner <= later for sooner, later in itertools.pairwise(own[:-1]))


def timed_jobs_end_with_their_slots(v: Slotted) -> Rows:
    for job in v.stopping:
        later, choices = v.is_later(job), v.takes[job].items()
        ends = v.model.sum(v.slots[at].end * flag for at, flag in choices if at < v.later)
        yield v.stop_end(job) >= ends + job.stop_end[0] * later
        yield v.stop_end(job) <= ends + job.stop_end[1] * later
        yield v.planned(job) >= 1 - later
        if job.start[1] < v.reach.until(job):
            yield v.planned(job) <= 1 - later


def a_job_follows_the_one_before(v: Slotted) -> Rows:
    """Of two jobs in a row, either is done by some slot only if the other is done in time."""
    for job, follows in v.reach.follows.items():
        assert job.previous is not None
        sides = v.done_by[job.previous], v.done_by[job]
        for (own, other), links in ((sides, follows), (sides[::-1], follows.T)):
            reach = np.maximum.accumulate(len(other) - 1 - links[:, ::-1].argmax(axis=1)).tolist()
            for at, needed in enumerate(reach):
                if needed < len(other) - 1 and reach[at + 1 : at + 2] != [needed]:
                    yield own[at] <= other[needed]


def a_stop_lasts_as_long_as_its_longest_job(v: Slotted) -> Rows:
    for place, jobs in v.members.items():
        for own in series_of(jobs):
            level = v.lasts[place, v.length_in(place, own[0])]
            yield v.model.sum(v.takes[job][place] for job in own) <= level
        longest: Expression = 0
        above: Expression = 0
        for length in dict.fromkeys(v.length_in(place, job) for job in jobs):
            level = v.lasts[place, length]
            yield level >= above
            longest, above = longest + length * (level - above), level
        yield v.lengths[place] >= longest


def stops_are_apart(v: Slotted) -> Rows:
    places = sorted(v.members)
    ends = [v.slots[place].end for place in places]
    for at, place in enumerate(places):
        lengths = [v.length_in(place, job) for job in v.members[place]]
        for earlier in places[bisect.bisect(ends, ends[at] - lengths[0] - v.gap) : at]:
            room = ends[at] - v.slots[earlier].end - v.gap
            too_long = min(length for length in lengths if length >= room - DUST_HOURS)
            yield v.is_made(earlier) + v.lasts[place, too_long] <= 1


def a_job_is_alone_only_when_due(v: Slotted) -> Rows:
    """Relaxed slots may miss a due time, but there is none past the horizon to miss."""
    is_over = [slot.end >= v.instance.horizon_hours for slot in v.slots]
    has_counts = any(v.instance.fixed_count(task) for task in v.instance.activities)
    whole = {
        at: jobs
        for at, jobs in v.members.items()
        if at < v.whole or (at and is_over[at - 1] and not has_counts)
    }
    excuses = {(at, job.index): (job, _is_due(v, job, at)) for at in whole for job in whole[at]}
    excuses = {key: (job, when) for key, (job, when) in excuses.items() if when}
    alone = dict(v.continuous("may_be_alone", dict.fromkeys(excuses, (0, 1))))
    for key, (job, when) in excuses.items():
        yield alone[key] <= v.takes[job][key[0]]
        yield alone[key] <= v.model.sum(when)
    for place, jobs in whole.items():
        counts = (v.takes[job][place] + alone.get((place, job.index), 0) for job in jobs)
        yield v.model.sum(counts) >= 2 * v.is_made(place)


def _is_due(v: Slotted, job: Job, place: int) -> list[Expression]:
    """The choices of the job before that let it be alone in this slot."""
    start = v.slots[place].end - job.length + job.lead_time
    if job.window.may_move_alone or job.activity is None:
        return [1]
    if job.previous is None:
        return [1] * (abs(start - job.due[0]) <= DUST_HOURS)
    renewed = renewal_before(job.activity, start)
    choices = v.takes[job.previous].items()
    return [f for at, f in choices if at < v.later and abs(v.slots[at].end - renewed) <= DUST_HOURS]


def stops_leave_time_for_turns(v: Slotted) -> Rows:
    """Under common start there are no turns, so a stop's jobs must fit their crews at once."""
    overhead = v.instance.overhead_hours
    for place, jobs in v.members.items():
        held = defaultdict(list)
        for job in jobs:
            for crew, share in shares_of(v.instance, job).items():
                held[crew].append((job.length - overhead, share * v.takes[job][place]))
        for own in held.values():
            work = v.model.sum(hours * share for hours, share in own)
            yield v.lengths[place] >= work + overhead * v.is_made(place)
            if v.instance.common_start:
                yield v.model.sum(share for _, share in own) <= 1


def jobs_keep_their_lags(v: Slotted) -> Rows:
    """One job in a stretch of slots rules the other out of all that are too near to each."""
    assert v.decisions.slots is not None
    lags, jobs = v.decisions.slots.lags, {job.key: job for job in v.stopping}
    pairs = [(jobs[one], jobs[other]) for one, other in lags if one in jobs and other in jobs]
    broken = v.continuous("lag_broken", dict.fromkeys(range(len(pairs)), (0, 1)))
    v.penalty = _PRICE_OF_A_BROKEN_LAG * v.model.sum(broken.values())
    for (one, other), slack in zip(pairs, broken.values(), strict=True):
        after, before = lags[one.key, other.key], lags[other.key, one.key]
        own, theirs = _starts(v, one), _starts(v, other)
        for soonest, _, _ in own:
            limit = soonest + (after + before) / 2
            stretch = [
                (last, flag) for first, last, flag in own if first >= soonest and last <= limit
            ]
            latest = max((last for last, _ in stretch), default=math.inf)
            near = [
                f for first, last, f in theirs if first > latest - before and last < soonest + after
            ]
            if stretch and near:
                yield v.model.sum([*(flag for _, flag in stretch), *near]) <= 1 + slack


def _starts(v: Slotted, job: Job) -> list[tuple[float, float, Expression]]:
    """For each of its slots: its soonest and latest start there, and whether it takes that."""
    ends = {at: v.slots[at].end + job.lead_time for at in v.takes[job] if at < v.later}
    return [
        (end - v.length_in(at, job), end - job.length, v.takes[job][at]) for at, end in ends.items()
    ]
