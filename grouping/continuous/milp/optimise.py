"""Builds the model, solves it and returns the plan."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from grouping.clock import Clock
from grouping.continuous.milp.jobs import Decisions
from grouping.continuous.milp.model import build, read_plan
from grouping.continuous.milp.objective import Aim
from grouping.engine import milp
from grouping.engine.milp.backend import DEFAULT_SOLVER, Answer, Contradiction, TooLarge
from grouping.engine.milp.highs_backend import HighsBackend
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
    solver: str = DEFAULT_SOLVER
    seed: int = 0
    nodes: int | None = None
    """A limit on branching that, unlike the clock, gives the same result each time."""
    on_failure: Callable[[str], None] = lambda _: None

    def run(
        self,
        decisions: Decisions,
        aim: Aim,
        clock: Clock,
        gap: float = STOP_GAP_HOURS,
        on_bounds: Callable[[float, float], None] | None = None,
    ) -> Optimum:
        is_direct = decisions.stops is not None and self.solver == DEFAULT_SOLVER
        model: Any = HighsBackend() if is_direct else milp.pyomo_backend.PyomoBackend()
        try:
            variables = build(model, self.instance, decisions, aim, clock.share(_BUILD_SHARE), gap)
        except Contradiction:
            return Optimum(None, math.inf)
        except TooLarge:
            return Optimum(None, -math.inf, too_large=True, ended_by="time limit")
        if is_direct:
            answer = model.solve(clock, self.seed, self.nodes)
        else:
            answer = self._through_pyomo(model.model, decisions, clock, on_bounds)
        plan = read_plan(variables) if answer.has_solution else None
        return Optimum(plan, answer.bound, ended_by=answer.ended_by)

    def _through_pyomo(
        self,
        model: Any,
        decisions: Decisions,
        clock: Clock,
        on_bounds: Callable[[float, float], None] | None,
    ) -> Answer:
        solver = milp.pyomo_solver
        answer = solver.run(model, self.solver, clock, self.seed, self.nodes, on_bounds)
        if answer.failure:
            self.on_failure(answer.failure)
        # A big-M leaks, and other solvers write their times to a few digits only.
        if answer.has_solution and not decisions.part:
            solver.fix_integers(model)
            solver.run(model, DEFAULT_SOLVER, Clock())
        return answer
