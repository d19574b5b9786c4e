"""The stop-indexed form: each job takes one of a row of slots, whose ends are given.

It holds only some of the plans, and crews only by their hours, so it proves nothing. But it needs
no big-M, and its relaxation is tight at any size.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from grouping.continuous.milp.jobs import (
    Decisions,
    Job,
    Slots,
    chains_of,
    list_jobs,
    narrow,
    shares_of,
)
from grouping.continuous.milp.times import Times
from grouping.engine.kernel import Flags, Floats, Ints
from grouping.engine.milp.backend import Backend, Contradiction, Expression, Rows
from grouping.instance import Instance
from grouping.model.due import due_after, renewal_before
from grouping.model.plan import Execution, Plan, Stop
from grouping.model.spans import overlapping, subtract
from grouping.model.times import DUST_HOURS
from grouping.timing.continuous.windows import windows_of


class Slotted(Times):
    """A job that is not planned, or comes after the slots, takes one more slot: `later`.

    Slots keep the windows by themselves. So only the `timed` tasks, which a user's constraints
    name, have variables for their times.
    """

    def __init__(
        self,
        instance: Instance,
        decisions: Decisions,
        gap: float,
        model: Backend,
        timed: Container[str],
    ) -> None:
        assert decisions.slots is not None
        self.slots = decisions.slots.slots
        self.whole = sum(slot.end <= decisions.slots.relaxed_after_hours for slot in self.slots)
        """So many slots are not relaxed."""
        self.later = len(self.slots)
        jobs = list_jobs(instance, decisions)
        self.reach = reach = _Reach(instance, decisions.slots, jobs)
        super().__init__(
            instance,
            decisions,
            gap,
            model,
            [j for j in jobs if j.activity and j.activity.id in timed],
        )
        self.members: dict[int, list[Job]] = defaultdict(list)
        """By slot: the jobs that can take it, longest first."""
        for job, places in sorted(reach.choices.items(), key=lambda item: -item[0].length):
            for place in (place for place in places if place < self.later):
                self.members[place].append(job)
        keys = [(at, self.length_in(at, job)) for at, own in self.members.items() for job in own]
        self.lasts = self._flags("lasts", list(dict.fromkeys(keys)))
        """By slot and length: 1 if its stop is at least so long."""
        keys = [(at, job.index) for job, own in reach.choices.items() for at in own[:-1]]
        flags = self._flags("done_by", keys)
        self.done_by = {
            job: [*(flags[at, job.index] for at in own[:-1]), 1]
            for job, own in reach.choices.items()
        }
        """For each of a job's choices: 1 if it takes that slot or an earlier one."""
        self.takes = {
            job: {
                at: now - before
                for at, now, before in zip(reach.choices[job], own, [0, *own], strict=False)
            }
            for job, own in self.done_by.items()
        }
        rooms = {at: (0, reach.rooms[at].item()) for at in self.members}
        self.lengths = self.continuous("slot_length", rooms)
        ends = self.continuous("stop_end", {job.index: job.stop_end for job in self.stopping})
        self.stop_times = {}
        for job in self.stopping:
            length = model.sum(
                self.length_in(at, job) * flag for at, flag in self.takes[job].items()
            )
            self.stop_times[job] = ends[job.index] - length, ends[job.index]
        shutdowns = (job for job in self.takes if job.activity is None)
        free = model.sum(job.length * (1 - self.is_later(job)) for job in shutdowns)
        self.downtime = model.sum(self.lengths.values()) - free

    def length_in(self, place: int, job: Job) -> float:
        return job.length if place == self.later else max(job.length, self.slots[place].length)

    def is_later(self, job: Job) -> Expression:
        return self.takes[job].get(self.later, 0)

    def is_made(self, place: int) -> Expression:
        return self.lasts[place, self.length_in(place, self.members[place][-1])]

    def _flags(self, name: str, keys: Sequence[tuple[int, Any]]) -> dict[Any, Expression]:
        whole = self.binary(name, [key for key in keys if key[0] < self.whole])
        shares = self.continuous(f"{name}_in_part", {k: (0, 1) for k in keys if k[0] >= self.whole})
        return {**whole, **shares}

    def draft(self, starts: Mapping[Job, float]) -> Plan:
        """The stops as they are here, whatever their jobs cover. `starts` has the timed jobs'."""
        members: dict[int, list[Execution]] = defaultdict(list)
        lengths: dict[int, float] = defaultdict(float)
        ends: dict[Job | None, float] = {}
        for job, choices in self.takes.items():
            place = max(choices, key=lambda at: self.model.value(choices[at]) or 0.0)
            if place < self.whole:
                ends[job] = self.slots[place].end
                lengths[place] = max(lengths[place], self.length_in(place, job))
                if task := job.activity:
                    due = due_after(task, ends[job.previous]) if job.is_relative else 0.0
                    start = min(ends[job] - job.length + job.lead_time, due + job.window.latest)
                    members[place].append(Execution(task.id, starts.get(job, start)))
        stops = (
            Stop(self.slots[at].end - lengths[at], self.slots[at].end, tuple(members[at]))
            for at in sorted(members)
        )
        running = (
            Execution(j.activity.id, start)
            for j, start in starts.items()
            if j.activity and not j.stops_line
        )
        return Plan(tuple(stops), tuple(running))


class _Reach:
    """The slots that each job can take on some way through its task's windows. Narrows the jobs."""

    def __init__(self, instance: Instance, slots: Slots, jobs: list[Job]) -> None:
        self.instance, self.slots, self._limits = instance, slots.slots, slots
        self.ends = np.array([slot.end for slot in self.slots])
        self.lengths = np.array([slot.length for slot in self.slots])
        spans = subtract([(0.0, math.inf)], instance.blackout_intervals)
        around = (overlapping(spans, end - 2 * DUST_HOURS, end - DUST_HOURS) for end in self.ends)
        self.rooms = self.ends - [met[0][0] if met else math.inf for met in around] + DUST_HOURS
        """By slot: the hours since the last blackout."""
        self.choices: dict[Job, list[int]] = {}
        self.follows: dict[Job, Flags] = {}
        """For each choice of the job before, and each of its own: whether the two go together."""
        for chain in series_of(jobs):
            self._trace(chain)

    def until(self, job: Job) -> float:
        """If it can start then or later, it needs no slot."""
        if job.activity and job.activity.id in self._limits.narrow:
            return self._limits.relaxed_after_hours - job.length + job.lead_time
        return self._limits.until_hours

    def _trace(self, chain: list[Job]) -> None:
        task, length = chain[0].activity, chain[0].length
        is_open = self.rooms >= length
        if task:
            is_open &= np.array([s.tasks is None or task.id in s.tasks for s in self.slots], bool)
        places = np.flatnonzero(is_open)
        latest = self.ends[places] - length + chain[0].lead_time + DUST_HOURS
        soonest = latest - np.maximum(0.0, self.lengths[places] - length) - 2 * DUST_HOURS
        links, reached = {}, {}
        for job in chain:
            pin = windows_of(self.instance).pins.get((task.id, job.number)) if task else None
            first, last = job.start if pin is None else (pin, pin)
            fits = (soonest <= last) & (latest >= first)
            reached[job] = np.append(fits, job.optional or last >= self.until(job))
            if job.previous:
                links[job] = self._links(job, self.ends[places], soonest, latest)
                reached[job] &= links[job][reached[job.previous]].any(axis=0)
        for job, before in itertools.pairwise(reversed(chain)):
            reached[before] &= links[job][:, reached[job]].any(axis=1)
        for job in chain:
            self.choices[job] = np.append(places, len(self.slots))[reached[job]].tolist()
            if job.previous:
                self.follows[job] = links[job][np.ix_(reached[job.previous], reached[job])]
            self._narrow(job, places[reached[job][:-1]], reached[job][-1])

    def _links(self, job: Job, ends: Floats, soonest: Floats, latest: Floats) -> Flags:
        """Which slots can follow which, `later` included."""
        assert job.activity is not None
        due, horizon = due_after(job.activity, ends), self.instance.horizon_hours
        links = np.zeros((len(ends) + 1,) * 2, bool)
        links[:, -1], links[:-1, :-1] = True, ends[:, None] < ends
        if job.is_relative:
            opens, closes = due + job.window.earliest, due + job.window.latest
            links[:-1, :-1] &= (opens[:, None] <= latest) & (closes[:, None] >= soonest)
            links[:-1, -1] = closes >= self.until(job)
        if job.optional:
            links[:-1][due >= horizon] = links[-1]
        return links

    def _narrow(self, job: Job, places: Ints, may_be_later: bool) -> None:
        if not (len(places) or may_be_later):
            raise Contradiction
        job.spare = max(0.0, self.lengths[places].max(initial=0.0).item() - job.length)
        stop = None
        if not may_be_later:
            job.optional = False
            stop = (0.0, math.inf), (self.ends[places[0]].item(), self.ends[places[-1]].item())
        narrow(self.instance, job, stop)


def series_of(jobs: Sequence[Job]) -> Iterator[list[Job]]:
    """Each task's jobs, and each shutdown by itself."""
    for chain in chains_of(jobs):
        yield from [chain] if chain[0].activity else ([job] for job in chain)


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
