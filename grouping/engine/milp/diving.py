"""Solves the relaxation, rounds up the integer that is nearest to that, and so on.

Where the relaxation is tight, that finds a good solution long before branching would.
"""

from __future__ import annotations

import math
from typing import Any

import highspy
import numpy as np

from grouping.clock import Clock
from grouping.engine.milp.backend import ENDLESS_SECONDS, Range

_ROWS_WORTH_AN_INTERIOR_POINT = 4000
_WHOLE = 1e-6
_COSTLY_ROUNDING = 5.0
"""In hours of downtime."""


def dive(matrix: Any, whole: list[int], cutoff: float, clock: Clock) -> tuple[float, Any]:
    """The value and solution. None once the value reaches the cutoff; infinite at a dead end."""
    relaxation, columns = _Relaxation(matrix, clock), np.array(whole, int)
    value, solution = relaxation.solve()
    while value < cutoff and not clock.expired:
        shares = (solution[columns] + _WHOLE) % 1
        if shares.max(initial=0.0) < 2 * _WHOLE:
            return value, solution
        value, solution = relaxation.rounded(whole[shares.argmax()], value, solution)
    return value, None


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
