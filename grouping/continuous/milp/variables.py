"""The model's variables, and the expressions that its rules share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from grouping.continuous.milp.jobs import Decisions, Job, list_jobs
from grouping.engine.milp.backend import Backend, Expression, Range, Rows, TooLarge
from grouping.instance import Instance
from grouping.model.due import due_after
from grouping.model.spans import Interval
from grouping.model.times import DUST_HOURS

MOST_PAIRS = 150_000


class Variables:
    """A stop is named after its longest member, its leader, and the other members join it."""

    def __init__(
        self, instance: Instance, decisions: Decisions, gap: float, model: Backend
    ) -> None:
        self.instance, self.decisions, self.gap = instance, decisions, gap
        self.model = model
        self.jobs = list_jobs(instance, decisions)
        self.stopping = [job for job in self.jobs if job.stops_line]
        self.stopping.sort(key=lambda job: -job.length)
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

        self._start = self.continuous("start", {job.index: job.start for job in self.jobs})
        self._stop_start = self.continuous(
            "stop_start", {j.index: j.stop_start for j in self.leaders}
        )
        self._stop_end = self.continuous("stop_end", {j.index: j.stop_end for j in self.leaders})
        self._planned = self.binary("planned", [job.index for job in self.jobs if job.optional])
        self._leads = self.binary("leads", [job.index for job in self.free])
        self._joins = self.binary("joins", [(e.index, f.index) for f, e in self.neighbours])
        self.followers: dict[Job, list[Job]] = defaultdict(list)
        self.hosts: dict[Job, list[Job]] = defaultdict(list)
        for leader, member in self.neighbours:
            self.followers[leader].append(member)
            self.hosts[member].append(leader)
        self._ranks: Any = None

    def continuous(self, name: str, ranges: Mapping[Any, Range]) -> Any:
        def in_order(low: float, high: float | None) -> Range:
            return (high, low) if high is not None and 0 < low - high < DUST_HOURS else (low, high)

        return self.model.continuous(name, {key: in_order(*ends) for key, ends in ranges.items()})

    def binary(self, name: str, keys: Sequence[Any]) -> Any:
        return self.model.binary(name, keys)

    def start(self, job: Job) -> Expression:
        return self._start[job.index]

    def down_from(self, job: Job) -> Expression:
        return self.start(job) - job.lead_time

    def down_to(self, job: Job) -> Expression:
        return self.start(job) + (job.length - job.lead_time)

    def stop_start(self, job: Job) -> Expression:
        if job.stops_line:
            return self._stop_start[self._keeper(job).index]
        return self.down_from(job)

    def stop_end(self, job: Job) -> Expression:
        return self._stop_end[self._keeper(job).index] if job.stops_line else self.down_to(job)

    def due(self, job: Job) -> Expression:
        if job.previous is None or job.activity is None:
            return job.due[0]
        return due_after(job.activity, self.stop_end(job.previous))

    def planned(self, job: Job) -> Expression:
        return self._planned[job.index] if job.optional else 1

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


def at_most(low: Expression, high: Expression, when: Expression, worst: float) -> Rows:
    """low <= high where `when` is 1. `worst` is the most that low - high can be."""
    if worst > DUST_HOURS:
        yield low <= high + worst * (1 - when)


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
