"""What is settled before the model is built."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from grouping.continuous.milp.probing import Lags
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.model.spans import Interval, overlapping

Member = str | Interval
"""An activity's id, or a planned shutdown."""


@dataclass(frozen=True, kw_only=True)
class Decisions:
    """What is settled before the model is built. With nothing, it is the whole MILP."""

    stops: Sequence[Sequence[Member]] | None = None
    """The members of each stop, in order of time. A shutdown without work is a stop too."""
    order_of: Plan | None = None
    """Keep this plan's order within stops and around blackouts too. Only times are left."""
    part: Part | None = None
    slots: Slots | None = None
    """Only stops in these are open to the jobs."""
    sequences: Sequences | None = None
    """Only these may be the sequence of the stops."""

    @classmethod
    def of_plan(cls, instance: Instance, plan: Plan) -> Decisions:
        timed: list[tuple[float, list[Member]]] = []
        idle = dict.fromkeys(instance.shutdown_intervals)
        for stop in plan.stops:
            held = overlapping(instance.shutdown_intervals, stop.start_hours, stop.end_hours)
            timed.append((stop.start_hours, [*(e.activity for e in stop.executions), *held]))
            for shutdown in held:
                del idle[shutdown]
        timed += [(shutdown[0], [shutdown]) for shutdown in idle]
        stops = [members for _, members in sorted(timed, key=lambda stop: stop[0])]
        return cls(stops=stops, order_of=plan)


@dataclass(frozen=True)
class Part:
    """Some activities up to some time. Unseen work may keep them company and lengthen their
    stops, so if the part has no plan, neither has the whole."""

    activities: frozenset[str]
    until_hours: float


class Slot(NamedTuple):
    """A stop that may be made."""

    end: float
    tasks: Container[str] | None = None
    """Those that it is open to; by default all."""
    length: float = 0.0
    """It is at least so long, if it is made."""


class Slots(NamedTuple):
    slots: Sequence[Slot]
    """In order of their ends."""
    relaxed_after_hours: float = math.inf
    """A later slot may be taken by a fraction."""
    until_hours: float = math.inf
    """A job that can start later needs no slot."""
    lags: Lags = MappingProxyType({})
    narrow: Container[str] = ()
    """Tasks whose windows may fall between two slots. They need no relaxed slot either."""


class Step(NamedTuple):
    """One stop, which leads from one state to another."""

    before: int
    after: int
    jobs: tuple[int, ...]
    """Its members' indices. With none, the sequence ends."""
    least_hours: float


class Sequences(NamedTuple):
    """A network whose paths from state 0 include every plan of up to some downtime."""

    steps: Sequence[Step]
    stops: Mapping[int, tuple[Interval, Interval]]
    """By job: the range of its stop's start and that of its end."""
