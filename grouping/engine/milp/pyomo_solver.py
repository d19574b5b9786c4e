"""Solves a Pyomo model."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from grouping.clock import Clock
from grouping.engine import milp
from grouping.engine.milp import highs_backend
from grouping.engine.milp.backend import DEFAULT_SOLVER, Answer
from grouping.engine.milp.pyomo_backend import pyo, quiet

# isort: split
# These come last, since `pyomo_backend` must be the first to import Pyomo.
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs


def run(
    model: Any,
    solver: str,
    clock: Clock,
    seed: int = 0,
    nodes: int | None = None,
    on_bounds: Callable[[float, float], None] | None = None,
) -> Answer:
    """Minimise. `on_bounds` hears the best objective and the bound as they change."""
    if next(model.component_data_objects(pyo.Constraint), None) is None:
        return Answer(True, pyo.value(model.objective))
    with quiet():
        if solver == DEFAULT_SOLVER:
            answer = _run_highs(model, clock, seed, nodes, on_bounds)
        else:
            answer = milp.other_solvers.run(model, solver, clock)
    if answer.ended_by == "time limit":
        clock.cut_short.set()
    return answer


def fix_integers(model: Any) -> None:
    """Fix the solution's integers, so that a second solve frees its times of big-M leaks."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer():
            variable.fix(round(variable.value or 0))


def _run_highs(
    model: Any,
    clock: Clock,
    seed: int,
    nodes: int | None,
    on_bounds: Callable[[float, float], None] | None,
) -> Answer:
    solver = Highs(treat_fixed_vars_as_params=False)
    solver.set_instance(model)
    for name in solver.config.auto_updates:
        solver.config.auto_updates[name] = False

    highs_backend.watch(solver._solver_model, clock, on_bounds)
    results = solver.solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=highs_backend.options(clock, seed, nodes),
    )
    # No variable can lower the objective without end, so "or unbounded" means infeasible.
    if results.termination_condition in (
        TerminationCondition.provenInfeasible,
        TerminationCondition.infeasibleOrUnbounded,
    ):
        return Answer(False, math.inf)
    if results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    bound = -math.inf if results.objective_bound is None else results.objective_bound
    ending = highs_backend.ending_of(solver._solver_model, clock)
    return Answer(results.incumbent_objective is not None, bound, ending)
