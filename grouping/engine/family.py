"""What the engines of one kind of time offer to a solve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from grouping.clock import Clock
from grouping.engine.goal import Goal
from grouping.engine.milp.extension import Extend, Extension
from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.results.measures import Measure
from grouping.results.result import Conflict

OwnRun = TypeVar("OwnRun", bound=Run)


class WholeModel(NamedTuple):
    """The Pyomo model of least downtime, with nothing settled."""

    model: Any
    legend: list[str]
    """What the numbers in its variables' names stand for."""


@dataclass(frozen=True, kw_only=True)
class Engines(Generic[OwnRun]):
    run_type: type[OwnRun]
    solve: Callable[[OwnRun, Goal], Conflict | None]
    """Fills the run's archive. If that stays empty, it says why where it can."""
    extension: Callable[[Instance, Extend], Extension]
    """What a user's function adds to the model."""
    solve_extended: Callable[[OwnRun, Goal, Callable[[], OwnRun]], None]
    """Fills the archive under `run.extend`, from a run of the plain problem that it may ask for."""
    minimise_measure: Callable[[OwnRun, float | None, Clock, Measure], None]
    """Improves on the archive's plans within a downtime, for one point of a trade-off."""
    notes: Callable[[Instance], Iterable[str]]
    """What a user should be told of any plan for the instance."""
    whole_model: Callable[[Instance, bool], WholeModel]
    """With the documented components if it is open to users, and else with the rules alone."""
    model_limit: str
    """The size past which that is not built, in words."""
