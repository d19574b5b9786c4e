"""The variables that every form of the model has: each job's times, and whether it is planned."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.jobs import Job
from grouping.engine.milp.backend import Backend, Expression, Range, Rows
from grouping.instance import Instance
from grouping.model.due import due_after
from grouping.model.times import DUST_HOURS


class Times:
    """A subclass says how jobs come together in stops."""

    downtime: Expression
    penalty: Expression = 0
    """For the soft rows that it breaks."""
    stop_times: dict[Job, tuple[Expression, Expression]]
    """The start and the end of the stop of each job that stops the line."""

    def __init__(
        self, instance: Instance, decisions: Decisions, gap: float, model: Backend, jobs: list[Job]
    ) -> None:
        self.instance, self.decisions, self.gap = instance, decisions, gap
        self.model, self.jobs = model, jobs
        self.stopping = sorted((job for job in jobs if job.stops_line), key=lambda job: -job.length)
        self._start = self.continuous("start", {job.index: job.start for job in jobs})
        self._planned = self.binary("planned", [job.index for job in jobs if job.optional])

    def continuous(self, name: str, ranges: Mapping[Any, Range]) -> Any:
        def in_order(low: float, high: float) -> Range:
            return (high, low) if 0 < low - high < DUST_HOURS else (low, high)

        return self.model.continuous(name, {key: in_order(*ends) for key, ends in ranges.items()})

    def binary(self, name: str, keys: Sequence[Any]) -> Any:
        return self.model.binary(name, keys)

    def own_stop_times(self, jobs: Sequence[Job]) -> dict[Job, tuple[Expression, Expression]]:
        starts = self.continuous("stop_start", {job.index: job.stop_start for job in jobs})
        ends = self.continuous("stop_end", {job.index: job.stop_end for job in jobs})
        return {job: (starts[job.index], ends[job.index]) for job in jobs}

    def start(self, job: Job) -> Expression:
        return self._start[job.index]

    def down_from(self, job: Job) -> Expression:
        return self.start(job) - job.lead_time

    def down_to(self, job: Job) -> Expression:
        return self.start(job) + (job.length - job.lead_time)

    def stop_start(self, job: Job) -> Expression:
        return self.stop_times[job][0] if job.stops_line else self.down_from(job)

    def stop_end(self, job: Job) -> Expression:
        return self.stop_times[job][1] if job.stops_line else self.down_to(job)

    def due(self, job: Job) -> Expression:
        if job.previous is None or job.activity is None:
            return job.due[0]
        return due_after(job.activity, self.stop_end(job.previous))

    def planned(self, job: Job) -> Expression:
        return self._planned[job.index] if job.optional else 1

    def company(self, job: Job) -> Expression:
        """0 if it is alone in its stop, and else at least 1."""
        raise NotImplementedError


def at_most(low: Expression, high: Expression, when: Expression, worst: float) -> Rows:
    """low <= high where `when` is 1. `worst` is the most that low - high can be."""
    if worst > DUST_HOURS:
        yield low <= high + worst * (1 - when)
