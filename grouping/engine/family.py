"""What the engines of one kind of time offer to a solve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from grouping.clock import Clock
from grouping.engine.goal import Goal
from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.results.measures import Measure
from grouping.results.result import Conflict

OwnRun = TypeVar("OwnRun", bound=Run)


@dataclass(frozen=True, kw_only=True)
class Engines(Generic[OwnRun]):
    run_type: type[OwnRun]
    solve: Callable[[OwnRun, Goal], Conflict | None]
    """Fills the run's archive. If that stays empty, it says why where it can."""
    minimise_measure: Callable[[OwnRun, float | None, Clock, Measure], None]
    """Improves on the archive's plans within a downtime, for one point of a trade-off."""
    notes: Callable[[Instance], Iterable[str]]
    """What a user should be told of any plan for the instance."""
    whole_model: Callable[[Instance], tuple[Any, list[str]]]
    """The Pyomo model of least downtime, and the lines of its legend."""
    model_limit: str
    """The size past which that is not built, in words."""
