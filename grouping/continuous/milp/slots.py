"""The stop-indexed form: each job takes one of a row of slots, whose ends are given.

It holds only some of the plans, and crews only by their hours, so it proves nothing. But it needs
no big-M, and its relaxation is tight at any size.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from grouping.continuous.milp.decisions import Decisions, Slots
from grouping.continuous.milp.jobs import Job, chains_of, list_jobs, narrow
from grouping.continuous.milp.times import Times
from grouping.engine.kernel import Flags, Floats, Ints
from grouping.engine.milp.backend import Backend, Contradiction, Expression
from grouping.instance import Instance
from grouping.model.due import due_after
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
        named = [job for job in jobs if job.activity and job.activity.id in timed]
        super().__init__(instance, decisions, gap, model, named)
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
