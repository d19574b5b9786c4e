"""Hands a Pyomo model to a solver other than HiGHS, directly or as the text of a file."""

from __future__ import annotations

import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from grouping.clock import Clock
from grouping.engine.milp.backend import ABSOLUTE_GAP, ENDLESS_SECONDS, Answer
from grouping.engine.milp.pyomo_backend import pyo, quiet
from grouping.model.errors import InputError

# isort: split
# These come last, since `pyomo_backend` must be the first to import Pyomo.
from pyomo.common.errors import ApplicationError
from pyomo.environ import SolverFactory
from pyomo.opt import SolverStatus, TerminationCondition

_NEARLY_ALL = 0.7
"""Of its time. CBC gives up well before a short limit."""


def run(model: Any, name: str, clock: Clock) -> Answer:
    if clock.interrupted.is_set():  # It would not hear of it until its time is up.
        return Answer(False, -math.inf, "interrupt")
    seconds = max(1, int(clock.remaining)) if clock.remaining < ENDLESS_SECONDS else None
    began = time.monotonic()
    limit = {"timelimit": seconds} if seconds else {}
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
    elif bound >= best - ABSOLUTE_GAP:
        # Pyomo may pass off an unfinished value as the bound.
        bound = best if is_optimal else -math.inf
    return Answer(has_solution, bound, "finished" if is_optimal or not is_cut else "time limit")


def named_solver(name: str) -> Any:
    with quiet():
        solver = SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(f"solver {name!r} is not installed, or Pyomo does not know it")
    return solver


def as_text(model: Any, format: str) -> str:
    """`format` is "lp" or "mps"."""
    options = {"symbolic_solver_labels": True}
    if format == "mps":
        options["skip_objective_sense"] = True  # Minimising is the default; some readers refuse it.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{format}"
        model.write(str(path), io_options=options)
        return path.read_text()
