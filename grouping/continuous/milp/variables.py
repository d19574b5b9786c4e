"""The pairwise form's variables, and the expressions that its rules share."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.jobs import Job, list_jobs
from grouping.continuous.milp.times import Times
from grouping.engine.milp.backend import Backend, Expression, TooLarge
from grouping.instance import Instance
from grouping.model.spans import Interval
from grouping.model.times import DUST_HOURS

MOST_PAIRS = 150_000


class Variables(Times):
    """A stop is named after its longest member, its leader, and the other members join it."""

    def __init__(
        self, instance: Instance, decisions: Decisions, gap: float, model: Backend
    ) -> None:
        super().__init__(instance, decisions, gap, model, list_jobs(instance, decisions))
        self.settled_stops: dict[int, list[Job]] = defaultdict(list)
        for job in self.stopping:
            if job.stop is not None:
                self.settled_stops[job.stop].append(job)
        self.free = [job for job in self.stopping if job.stop is None]
        self.leaders = self.free + [members[0] for members in self.settled_stops.values()]
        self.neighbours = meeting_pairs(
            self.free, lambda job: (job.stop_start[0], job.stop_end[1] + gap)
        )
        """Pairs (longer, shorter) whose stops may be the same or come in either order."""
        times = self.own_stop_times(self.leaders)
        self.stop_times = {job: times[self._keeper(job)] for job in self.stopping}
        self.lengths = self.continuous(
            "stop_length", {j.index: (0, math.inf) for j in self.leaders}
        )
        shutdowns = sum(job.length for job in self.jobs if job.activity is None)
        self.downtime = model.sum(self.lengths.values()) - shutdowns
        self._leads = self.binary("leads", [job.index for job in self.free])
        self._joins = self.binary("joins", [(e.index, f.index) for f, e in self.neighbours])
        self.followers: dict[Job, list[Job]] = defaultdict(list)
        self.hosts: dict[Job, list[Job]] = defaultdict(list)
        for leader, member in self.neighbours:
            self.followers[leader].append(member)
            self.hosts[member].append(leader)
        self._ranks: Any = None

    def company(self, job: Job) -> Expression:
        if job.stop is not None:
            return int(len(self.settled_stops[job.stop]) > 1)
        guests = sum(self.joined(member, job) for member in self.followers[job])
        return guests + sum(self.joined(job, host) for host in self.hosts[job])

    def leads(self, job: Job) -> Expression:
        return self._leads[job.index] if job.stop is None else int(self._keeper(job) is job)

    def joined(self, member: Job, leader: Job) -> Expression:
        return self._joins[member.index, leader.index] if member.stop is None else 1

    def members_of(self, leader: Job) -> list[Job]:
        """The other jobs that can be in the stop that `leader` leads."""
        return (
            self.followers[leader] if leader.stop is None else self.settled_stops[leader.stop][1:]
        )

    def ranked_after(self, later: Job, earlier: Job, chosen: Expression) -> Expression:
        """Ranks order jobs by start and break ties, so that "starts first" has no cycles."""
        count = len(self.jobs)
        if self._ranks is None:
            self._ranks = self.continuous("rank", {job.index: (1, count) for job in self.jobs})
        return self._ranks[later.index] >= self._ranks[earlier.index] + 1 - count * (1 - chosen)

    def _keeper(self, job: Job) -> Job:
        return job if job.stop is None else self.settled_stops[job.stop][0]


def may_precede(earliest: float, latest: float) -> bool:
    """Whether one time can come no later than another. Sums of minutes are not exact."""
    return earliest <= latest + DUST_HOURS


def meeting_pairs(jobs: Sequence[Job], reach: Callable[[Job], Interval]) -> list[tuple[Job, Job]]:
    """Pairs of different activities whose ranges meet, each in the order of `jobs`."""
    pairs: list[tuple[Job, Job]] = []
    active: list[tuple[float, int]] = []
    for (start, end), position in sorted((reach(job), i) for i, job in enumerate(jobs)):
        active = [entry for entry in active if may_precede(start, entry[0])]
        for _, other in active:
            one, two = jobs[min(position, other)], jobs[max(position, other)]
            if one.activity is None or one.activity is not two.activity:
                pairs.append((one, two))
        active.append((end, position))
        if len(pairs) > MOST_PAIRS:
            raise TooLarge
    return pairs
