"""Solves a Pyomo model."""

from __future__ import annotations

import logging
import math
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from grouping.clock import Clock
from grouping.continuous.milp import highs_backend
from grouping.continuous.milp.backend import DEFAULT_SOLVER, Answer
from grouping.continuous.milp.pyomo_backend import pyo
from grouping.model.errors import InputError

_NEARLY_ALL = 0.7
"""Of its time. CBC gives up well before a short limit."""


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
    with _quiet():
        if solver == DEFAULT_SOLVER:
            answer = _run_highs(model, clock, seed, nodes, on_bounds)
        else:
            answer = _run_other(model, solver, clock)
    if answer.ended_by == "time limit":
        clock.cut_short.set()
    return answer


def fix_integers(model: Any) -> bool:
    """Fix the solution's integers, so that a second solve frees its times of big-M leaks."""
    integers = [v for v in model.component_data_objects(pyo.Var) if v.is_integer()]
    for variable in integers:
        variable.fix(round(variable.value or 0))
    return bool(integers)


def _run_highs(
    model: Any,
    clock: Clock,
    seed: int,
    nodes: int | None,
    on_bounds: Callable[[float, float], None] | None,
) -> Answer:
    from pyomo.contrib.solver.common.results import TerminationCondition
    from pyomo.contrib.solver.solvers.highs import Highs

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


def _run_other(model: Any, name: str, clock: Clock) -> Answer:
    from pyomo.common.errors import ApplicationError
    from pyomo.opt import SolverStatus, TerminationCondition

    if clock.interrupted.is_set():  # It would not hear of it until its time is up.
        return Answer(False, -math.inf, "interrupt")
    seconds = max(1, int(clock.remaining)) if clock.remaining < 1e9 else None
    began, limit = time.monotonic(), {"timelimit": seconds} if seconds else {}
    try:
        results = named_solver(name).solve(model, load_solutions=False, **limit)
    except (ApplicationError, subprocess.SubprocessError, RuntimeError, ValueError) as error:
        # Ctrl-C reaches the solver's process too, and Pyomo kills one that overruns its time.
        if clock.interrupted.is_set():
            return Answer(False, -math.inf, "interrupt")
        if seconds and time.monotonic() - began >= seconds:
            return Answer(False, -math.inf, "time limit")
        return Answer(False, -math.inf, failure=f"The solver {name} failed: {error}".strip())
    ending = results.solver.termination_condition
    limits = TerminationCondition.maxTimeLimit, TerminationCondition.intermediateNonInteger
    is_late = ending in limits or (
        seconds is not None and time.monotonic() - began >= _NEARLY_ALL * seconds
    )
    # Some solvers call a model infeasible when they are stopped before their first solution.
    is_cut = is_late or clock.interrupted.is_set()
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        return Answer(False, -math.inf, "time limit") if is_cut else Answer(False, math.inf)
    has_solution = len(results.solution) > 0 and ending in (
        TerminationCondition.optimal,
        TerminationCondition.feasible,
        TerminationCondition.maxTimeLimit,
        TerminationCondition.maxIterations,
        TerminationCondition.userInterrupt,
    )
    if has_solution:
        results.solver.status = SolverStatus.ok  # Pyomo loads nothing from an aborted solve.
        model.solutions.load_from(results)
    is_optimal = has_solution and ending == TerminationCondition.optimal
    best = pyo.value(model.objective) if has_solution else math.inf
    bound = results.problem.lower_bound
    if not (isinstance(bound, int | float) and math.isfinite(bound)):
        bound = -math.inf
    elif bound >= best - highs_backend.ABSOLUTE_GAP:
        # Pyomo may pass off an unfinished value as the bound.
        bound = best if is_optimal else -math.inf
    return Answer(has_solution, bound, "finished" if is_optimal or not is_cut else "time limit")


def named_solver(name: str) -> Any:
    import pyomo.environ

    with _quiet():
        solver = pyomo.environ.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(f"solver {name!r} is not installed, or Pyomo does not know it")
    return solver


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, and the library must be silent."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
