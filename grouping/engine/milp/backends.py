"""Picks how a model reaches its solver."""

from __future__ import annotations

from grouping.engine import milp
from grouping.engine.milp.backend import DEFAULT_SOLVER, Backend
from grouping.engine.milp.highs_backend import HighsBackend


def backend_for(solver: str, is_whole: bool) -> Backend:
    """The many small models go straight to HiGHS, since Pyomo would take longer than the solve."""
    if solver == DEFAULT_SOLVER and not is_whole:
        return HighsBackend()
    return milp.pyomo_solver.PyomoSolver(solver)
