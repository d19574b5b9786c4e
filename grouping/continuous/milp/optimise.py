"""Builds the model, solves it and returns the plan."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from grouping.clock import Clock
from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.model import build, read_plan
from grouping.continuous.milp.objective import Aim
from grouping.engine import milp
from grouping.engine.milp.backend import DEFAULT_SOLVER, Contradiction, TooLarge
from grouping.engine.milp.extension import Extension
from grouping.engine.run import Settings
from grouping.instance import Instance
from grouping.model.plan import STOP_GAP_HOURS, Plan
from grouping.results.result import Ending

_BUILD_SHARE = 0.35
"""Handing a model to the solver takes about as long as building it, and cannot be cut short."""


@dataclass(frozen=True)
class Optimum:
    plan: Plan | None
    bound: float
    """A lower bound on the objective: infinite if there is no plan under these decisions."""
    too_large: bool = False
    ended_by: Ending = "finished"


@dataclass(frozen=True)
class Optimiser:
    """The model of one instance, under any decisions and aim."""

    instance: Instance
    settings: Settings = field(default_factory=Settings)
    on_failure: Callable[[str], None] = lambda _: None
    extension: Extension | None = None

    def run(
        self,
        decisions: Decisions,
        aim: Aim,
        clock: Clock,
        gap: float = STOP_GAP_HOURS,
        on_bounds: Callable[[float, float], None] | None = None,
    ) -> Optimum:
        settings = self.settings
        is_whole = decisions.stops is None and not (decisions.slots or decisions.sequences)
        model = milp.backends.backend_for(settings.solver, is_whole)
        try:
            building = clock.share(_BUILD_SHARE)
            v = build(model, self.instance, decisions, aim, building, gap, self.extension)
        except Contradiction:
            return Optimum(None, math.inf)
        except TooLarge:
            return Optimum(None, -math.inf, too_large=True, ended_by="time limit")
        if decisions.slots:
            answer = model.dive(clock, settings.seed, settings.nodes, aim.cutoff)
        else:
            answer = model.solve(clock, settings.seed, settings.nodes, on_bounds)
        if answer.failure:
            self.on_failure(answer.failure)
        may_leak = decisions.stops is None or self.extension or settings.solver != DEFAULT_SOLVER
        if answer.has_solution and may_leak and not (decisions.part or decisions.slots):
            model.solve_for_reals()
        plan = read_plan(v) if answer.has_solution else None
        return Optimum(plan, answer.bound, ended_by=answer.ended_by)
