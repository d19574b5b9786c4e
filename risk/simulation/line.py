"""What the engine simulates: components in series and their timeline of stops."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

from risk.component import Component
from risk.errors import ModelError, require_not_negative, require_positive


@dataclass(frozen=True)
class Task:
    """One preventive job within an `Outage`."""

    component: int
    """The index in `Line.components` of what it works on."""
    start: float
    """When it begins, from time 0."""


@dataclass(frozen=True)
class IncludedTask(Task):
    """Work that is part of another task, and so has no time or cost of its own."""


@dataclass(frozen=True)
class Outage:
    """A planned stop. It lasts until `end`, and until each job is over and the line restarted.

    A job ends any repair of its own component that is still going on.
    """

    start: float
    """When the line goes down."""
    end: float
    """When it is planned to run again."""
    tasks: tuple[Task, ...] = ()
    """Its jobs."""
    restart: float = 0.0
    """The time from the end of its last job until the line runs."""
    halts: bool = True
    """False for work done while the line runs, which takes effect at `start`."""


@dataclass(frozen=True, kw_only=True)
class Line:
    """A series system. Nothing ages while it is down. All its times share one unit."""

    must_fail: ClassVar[bool] = True

    components: tuple[Component, ...]
    """A failure of any one stops the line. At least one needs a failure law."""
    length: float
    """A run lasts from time 0 to this."""
    outages: tuple[Outage, ...] = ()
    """The planned stops."""
    downtime_cost: float = 0.0
    """Per unit of time."""
    shutdown_time: float = 0.0
    """Time within the stops in which the line was not meant to run. It is not downtime."""
    age_limit: float = math.inf
    """Each component also gets a job after this much uptime without a job or a renewal."""
    cycles: int = 0
    """If given, a run ends with this many restarts of the age, or without an `age_limit`
    this many failures. `length` may then be inf."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "components", tuple(self.components))
        object.__setattr__(self, "outages", tuple(sorted(self.outages, key=lambda o: o.start)))
        require_not_negative("downtime_cost", self.downtime_cost)
        if self.must_fail and not any(component.modes for component in self.components):
            raise ModelError("no component has a failure law")
        if not self.cycles:
            require_positive("length", self.length)
        if self.age_limit != math.inf:
            require_positive("age_limit", self.age_limit)
        if self.shutdown_time >= self.length:
            raise ModelError("the line is shut down the whole time")
        for outage in self.outages:
            for task in outage.tasks:
                if not 0 <= task.component < len(self.components):
                    raise ModelError(f"the line has no component {task.component}")


def planned_events(line: Line) -> int:
    """The events of a run that are known beforehand: a measure of the work to simulate it."""
    return len(line.components) + sum(1 + len(outage.tasks) for outage in line.outages)
