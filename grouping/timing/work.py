"""What a plan does, as the rules' checks read it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from grouping.model.instance_data import InstanceData
from grouping.model.job import Job, LineStop
from grouping.model.plan import Plan
from grouping.model.visit import Visit


class Work:
    """A part that is left out is not checked, so a change need only be checked where it acts.

    Args:
        jobs: In order of time. A fault among them depends only on those then under way; or for
            `load_limit` on those of its week, and for `after` on those that it links.
        stops: In order of time. A fault among them depends only on a line and its stand-by lines.
        courses: On a calendar, the `Course` of each task. A fault in one depends on no other.
        plan: As it is written, which may not be as its jobs make it.
        visits: In continuous time, the plan's trace.
    """

    def __init__(
        self,
        instance: InstanceData,
        jobs: Sequence[Job | Visit] = (),
        stops: Sequence[LineStop] = (),
        courses: Collection[Any] = (),
        plan: Plan | None = None,
        visits: Sequence[Visit] = (),
    ) -> None:
        self.instance, self._jobs, self._stops = instance, jobs, stops
        self.courses, self.plan, self.visits = courses, plan, visits

    @property
    def jobs(self) -> Sequence[Any]:
        return self._jobs

    @property
    def stops(self) -> Sequence[LineStop]:
        return self._stops
