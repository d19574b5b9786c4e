"""Linear expressions that are quick to build, for a model that goes straight to HiGHS."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple


class Row(NamedTuple):
    lowest: float
    expression: Linear
    highest: float


class Linear:
    """A constant and each column's factor. Neither is changed once it is made."""

    __slots__ = ("constant", "factors")
    __array_ufunc__ = None  # So that NumPy's numbers leave the arithmetic to this class.

    def __init__(self, factors: dict[int, float], constant: float = 0.0) -> None:
        self.factors, self.constant = factors, constant

    def __add__(self, other: Linear | float) -> Linear:
        return self._plus(other, 1.0)

    __radd__ = __add__

    def __sub__(self, other: Linear | float) -> Linear:
        return self._plus(other, -1.0)

    def __rsub__(self, other: float) -> Linear:
        return self * -1.0 + other

    def __mul__(self, by: float) -> Linear:
        return Linear({column: f * by for column, f in self.factors.items()}, self.constant * by)

    __rmul__ = __mul__

    def __le__(self, other: Linear | float) -> Row:
        return Row(-math.inf, self._plus(other, -1.0), 0.0)

    def __ge__(self, other: Linear | float) -> Row:
        return Row(0.0, self._plus(other, -1.0), math.inf)

    def __eq__(self, other: Linear | float) -> Row:  # type: ignore[override]
        return Row(0.0, self._plus(other, -1.0), 0.0)

    def _plus(self, other: Linear | float, sign: float) -> Linear:
        if not isinstance(other, Linear):
            return Linear(self.factors, self.constant + sign * other)
        factors = self.factors.copy()
        for column, factor in other.factors.items():
            factors[column] = factors.get(column, 0.0) + sign * factor
        return Linear(factors, self.constant + sign * other.constant)


def linear_sum(terms: Iterable[Linear | float]) -> Linear:
    """In one pass, where `sum` would copy the total for each term."""
    factors: dict[int, float] = {}
    constant = 0.0
    for term in terms:
        if isinstance(term, Linear):
            constant += term.constant
            for column, factor in term.factors.items():
                factors[column] = factors.get(column, 0.0) + factor
        else:
            constant += term
    return Linear(factors, constant)
