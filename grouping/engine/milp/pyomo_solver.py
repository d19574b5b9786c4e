"""Solves a Pyomo model."""

from __future__ import annotations

import math
from typing import Any

from grouping.clock import Clock
from grouping.engine import milp
from grouping.engine.milp import highs_backend
from grouping.engine.milp.backend import DEFAULT_SOLVER, Answer, Listener
from grouping.engine.milp.pyomo_backend import PyomoBackend, pyo, quiet

# isort: split
# These come last, since `pyomo_backend` must be the first to import Pyomo.
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs


class PyomoSolver(PyomoBackend):
    def __init__(self, solver: str = DEFAULT_SOLVER) -> None:
        super().__init__()
        self.solver = solver

    def solve(
        self,
        clock: Clock,
        seed: int = 0,
        nodes: int | None = None,
        on_bounds: Listener | None = None,
    ) -> Answer:
        if next(self.model.component_data_objects(pyo.Constraint), None) is None:
            return Answer(True, pyo.value(self.model.objective))
        with quiet():
            if self.solver == DEFAULT_SOLVER:
                answer = _run_highs(self.model, clock, seed, nodes, on_bounds)
            else:
                answer = milp.other_solvers.run(self.model, self.solver, clock)
        if answer.ended_by == "time limit":
            clock.cut_short.set()
        return answer

    def dive(self, clock: Clock, seed: int, nodes: int | None, cutoff: float) -> Answer:
        return self.solve(clock, seed, nodes)

    def solve_for_reals(self) -> None:
        """By HiGHS, since other solvers write their times to a few digits only."""
        for variable in self.model.component_data_objects(pyo.Var):
            if variable.is_integer():
                variable.fix(round(variable.value or 0))
        self.solver = DEFAULT_SOLVER
        self.solve(Clock())


def _run_highs(
    model: Any,
    clock: Clock,
    seed: int,
    nodes: int | None,
    on_bounds: Listener | None,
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
