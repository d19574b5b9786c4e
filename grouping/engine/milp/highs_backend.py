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
from grouping.engine.milp.linear import Linear, linear_sum
from grouping.results.result import Ending

# The jump heuristic has a fixed cost, which is half of the time that such a model takes.
_FOR_SETTLED_STOPS = {"output_flag": False, "mip_heuristic_run_feasibility_jump": False}
_ROWS_WORTH_PRESOLVING, _ROWS_WORTH_AN_INTERIOR_POINT = 1000, 4000
_WHOLE = 1e-6
_COSTLY_ROUNDING = 5.0
"""In hours of downtime."""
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
        for name, value in (_FOR_SETTLED_STOPS | options(clock, seed, nodes)).items():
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
        """Solve the relaxation, round up the integer that is nearest to that, and so on.

        That finds a good solution long before branching would, which takes over at a dead end.
        """
        relaxation = _Relaxation(self._matrix(), clock)
        whole = np.flatnonzero([is_whole for *_, is_whole in self._columns])
        value, solution = relaxation.solve()
        while value < cutoff and not clock.expired:
            shares = (solution[whole] + _WHOLE) % 1
            if shares.max(initial=0.0) < 2 * _WHOLE:
                self._solution = solution.tolist()
                return Answer(True, -math.inf)
            value, solution = relaxation.rounded(whole[shares.argmax()], value, solution)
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


class _Relaxation:
    def __init__(self, matrix: Any, clock: Clock) -> None:
        self.highs, self.clock = highspy.Highs(), clock
        self.ranges = np.column_stack([matrix.col_lower_, matrix.col_upper_])
        matrix.integrality_ = []
        self.highs.setOptionValue("output_flag", False)
        is_large = matrix.num_row_ > _ROWS_WORTH_AN_INTERIOR_POINT
        self.highs.setOptionValue("solver", "ipm" if is_large else "simplex")
        self.highs.passModel(matrix)

    def solve(self) -> tuple[float, Any]:
        """The least value, which is infinite if none was found, and the solution."""
        highs = self.highs
        seconds = min(self.clock.remaining, ENDLESS_SECONDS)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        highs.setOptionValue("solver", "simplex")  # It goes on from the last solution.
        self.clock.on_tick()
        if highs.getModelStatus().name != "kOptimal":
            return math.inf, None
        return highs.getInfo().objective_function_value, np.array(highs.getSolution().col_value)

    def rounded(self, column: int, value: float, solution: Any) -> tuple[float, Any]:
        """Up, unless that costs much, as it does to break a soft row, and down costs less."""
        lowest, highest = self.ranges[column].tolist()
        up, down = (math.ceil(solution[column]), highest), (lowest, math.floor(solution[column]))
        raised = self._within(column, up)
        if raised[0] <= value + _COSTLY_ROUNDING:
            return raised
        lowered = self._within(column, down)
        return lowered if lowered[0] <= raised[0] else self._within(column, up)

    def _within(self, column: int, ends: Range) -> tuple[float, Any]:
        self.ranges[column] = ends
        self.highs.changeColBounds(column, *ends)
        return self.solve()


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
        clock.on_tick()
        if on_bounds:
            on_bounds(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)
        if clock.expired:  # Interrupting keeps the incumbent, where an exception would lose it.
            event.interrupt()

    highs.cbMipInterrupt.subscribe(look)


def ending_of(highs: Any, clock: Clock) -> Ending:
    ending = _ENDINGS.get(highs.getModelStatus().name, "finished")
    if ending == "time limit":
        clock.cut_short.set()
    return ending
