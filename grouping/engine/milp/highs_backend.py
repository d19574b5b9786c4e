"""The rules as a matrix for HiGHS.

Once the stops are settled, HiGHS needs a twentieth of the time that Pyomo takes to hand it the
model, and a small solve need not import Pyomo at all.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import highspy
import numpy as np

from grouping.clock import Clock
from grouping.engine.milp.backend import (
    ABSOLUTE_GAP,
    ENDLESS_SECONDS,
    Answer,
    Expression,
    Listener,
    Range,
)
from grouping.engine.milp.diving import dive
from grouping.engine.milp.linear import Linear, linear_sum
from grouping.results.result import Ending

# The jump heuristic has a fixed cost, which is half of the time that such a model takes.
_FOR_SMALL_MODELS = {"output_flag": False, "mip_heuristic_run_feasibility_jump": False}
_ROWS_WORTH_PRESOLVING = 1000
_FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)
_ENDINGS: dict[str, Ending] = {
    "kTimeLimit": "time limit",
    "kInterrupt": "time limit",
    "kSolutionLimit": "iteration limit",  # Which is how HiGHS reports its node limit.
}


class HighsBackend:
    sum = staticmethod(linear_sum)

    def __init__(self) -> None:
        self._columns: list[tuple[float, float, bool]] = [(0.0, 0.0, False)]
        """One is fixed at 0, since HiGHS does not look at the rows of a model without any."""
        self._rows: list[tuple[float, Linear, float]] = []
        self._objective = Linear({})
        self._solution: Sequence[float] = ()

    def continuous(self, name: str, ranges: Mapping[Any, Range]) -> Any:
        return {key: self.variable(name, ends, False) for key, ends in ranges.items()}

    def integer(self, name: str, ranges: Mapping[Any, Range]) -> Any:
        return {key: self.variable(name, ends, True) for key, ends in ranges.items()}

    def binary(self, name: str, keys: Sequence[Any]) -> Any:
        return self.integer(name, dict.fromkeys(keys, (0.0, 1.0)))

    def variable(self, name: str, ends: Range, is_whole: bool) -> Linear:
        self._columns.append((*ends, is_whole))
        return Linear({len(self._columns) - 1: 1.0})

    def add(self, name: str, rows: Iterable[Expression]) -> None:
        self._rows += rows

    def minimise(self, objective: Expression) -> None:
        self._objective = linear_sum([objective])

    def value(self, expression: Expression) -> float:
        linear = linear_sum([expression])
        return linear.constant + sum(self._solution[c] * f for c, f in linear.factors.items())

    def solve(
        self,
        clock: Clock,
        seed: int = 0,
        nodes: int | None = None,
        on_bounds: Listener | None = None,
    ) -> Answer:
        highs = highspy.Highs()
        for name, value in (_FOR_SMALL_MODELS | options(clock, seed, nodes)).items():
            highs.setOptionValue(name, value)
        is_mixed = any(is_whole for *_, is_whole in self._columns)
        if not is_mixed and len(self._rows) < _ROWS_WORTH_PRESOLVING:
            highs.setOptionValue("presolve", "off")
        watch(highs, clock, on_bounds)
        highs.passModel(self._matrix())
        highs.run()
        status = highs.getModelStatus().name
        info = highs.getInfo()
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):
            return Answer(False, math.inf)
        if has_solution := info.primal_solution_status == _FEASIBLE:
            self._solution = highs.getSolution().col_value
        bound = info.objective_function_value if status == "kOptimal" else -math.inf
        return Answer(
            has_solution, info.mip_dual_bound if is_mixed else bound, ending_of(highs, clock)
        )

    def dive(self, clock: Clock, seed: int, nodes: int | None, cutoff: float) -> Answer:
        """At a dead end, branching takes over."""
        whole = [column for column, (*_, is_whole) in enumerate(self._columns) if is_whole]
        value, solution = dive(self._matrix(), whole, cutoff, clock)
        if solution is not None:
            self._solution = solution.tolist()
            return Answer(True, -math.inf)
        if clock.expired:
            return Answer(False, -math.inf, "time limit")
        return self.solve(clock, seed, nodes) if value == math.inf else Answer(False, -math.inf)

    def solve_for_reals(self) -> None:
        self._columns = [
            (round(value), round(value), False) if column[2] else column
            for column, value in zip(self._columns, self._solution, strict=True)
        ]
        self.solve(Clock())

    def _matrix(self) -> Any:
        lp = highspy.HighsLp()
        rows = self._rows
        kinds = highspy.HighsVarType
        lp.num_col_, lp.num_row_ = len(self._columns), len(rows)
        lp.col_lower_, lp.col_upper_, wholes = np.array(self._columns).reshape(-1, 3).T
        if wholes.any():
            lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in wholes]
        costs = np.zeros(len(self._columns))
        costs[list(self._objective.factors)] = list(self._objective.factors.values())
        lp.col_cost_, lp.offset_ = costs, self._objective.constant
        lp.row_lower_ = np.array([lowest - body.constant for lowest, body, _ in rows])
        lp.row_upper_ = np.array([highest - body.constant for _, body, highest in rows])
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.cumsum([0, *(len(body.factors) for _, body, _ in rows)])
        matrix.index_ = [column for _, body, _ in rows for column in body.factors]
        matrix.value_ = [factor for _, body, _ in rows for factor in body.factors.values()]
        return lp


def options(clock: Clock, seed: int, nodes: int | None) -> dict[str, Any]:
    return {
        "time_limit": min(max(clock.remaining, 0.01), ENDLESS_SECONDS),
        "mip_rel_gap": 0.0,
        "mip_abs_gap": ABSOLUTE_GAP,
        "random_seed": seed % 2**31,
        "mip_feasibility_tolerance": 1e-7,
    } | ({} if nodes is None else {"mip_max_nodes": nodes})


def watch(highs: Any, clock: Clock, on_bounds: Listener | None = None) -> None:
    """Let the clock end a solve. `on_bounds` hears the best objective and the bound."""

    def look(event: Any) -> None:
        if on_bounds:
            on_bounds(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        clock.on_tick()
        if clock.expired:  # Interrupting keeps the incumbent, where an exception would lose it.
            event.interrupt()

    highs.cbMipInterrupt.subscribe(look)


def ending_of(highs: Any, clock: Clock) -> Ending:
    ending = _ENDINGS.get(highs.getModelStatus().name, "finished")
    if ending == "time limit":
        clock.cut_short.set()
    return ending
