"""The share that has failed by each age, as the records show it without any law."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from risk.fitting.records import Array, Records
from risk.laws import Weibull

_MOST_ROUNDS = 2_000
_SETTLED = 1e-7
_ALMOST_ALL = 1 - 1e-12
"""Where the few units under watch all fail, those that enter later must still count."""
_LEAST_STEP = 1e-4


class Steps(NamedTuple):
    """The ages at which the curve steps, with the units expected to be at risk and to fail."""

    ages: Array
    at_risk: Array
    failing: Array
    log_likelihood: float


def plotting_positions(records: Records, law: Weibull) -> tuple[Array, Array]:
    """Ages, and the logarithm of the life consumed by each, which a Weibull law makes a line.

    Exact failures get median ranks, adjusted for suspensions; any others Turnbull's estimate.
    `law` gives only the life consumed before the first unit came under watch.
    """
    records = records.informative
    ages, at_risk, failing, _ = turnbull(records)
    if records.is_interval.any():
        surviving = np.cumprod(1 - failing / at_risk)
        shown = (failing > _LEAST_STEP) & (surviving > _LEAST_STEP / at_risk.max())
        ages, surviving = ages[shown], surviving[shown]
    else:  # Without suspensions this is Benard's (rank - 0.3) / (units + 0.4).
        surviving = np.cumprod(1 - failing / (at_risk + 0.7))
        surviving *= (at_risk[0] + 0.7) / (at_risk[0] + 0.4)
    consumed = law.cumulative_hazard(records.entry.min()) - np.log(np.maximum(surviving, 1e-300))
    return ages[consumed > 0], np.log(consumed[consumed > 0])


def turnbull(records: Records) -> Steps:
    """The most likely curve of any form. For exact failures it is Kaplan and Meier's."""
    curve = _Curve(records)
    hazards = 1 / np.arange(len(curve.ages) + 1, 1, -1)
    for _ in range(_MOST_ROUNDS):
        at_risk, failing = curve.expected(hazards)
        before, hazards = hazards, np.minimum(failing / np.maximum(at_risk, 1e-300), _ALMOST_ALL)
        if np.abs(hazards - before).max() < _SETTLED:
            break
    return Steps(curve.ages, at_risk, failing, curve.log_likelihood(hazards))


class _Curve:
    """The records by the steps that they outlived, and those that each failure may lie in."""

    def __init__(self, records: Records) -> None:
        self.ages = _step_ages(records)
        failed = records.where(records.failed)
        self._units, self._are_exact = failed.units, not failed.is_interval.any()
        self._end = self._steps_by(failed.time)
        self._first = np.where(failed.is_interval, self._steps_by(failed.lower), self._end - 1)
        outlived = self._steps_by(records.lower) - (records.failed & ~records.is_interval)
        self._outliving = self._spread(self._steps_by(records.entry), outlived, records.units)

    def expected(self, hazards: Array) -> tuple[Array, Array]:
        """The units at risk and failing at each step, with each failure shared among its steps."""
        first, end = self._first, self._end
        if self._are_exact:
            failing = self._spread(first, end, self._units)
            return self._outliving + failing, failing
        alive = np.maximum(np.cumprod([1.0, *(1 - hazards)]), 1e-300)
        weights = self._units / np.maximum(alive[first] - alive[end], 1e-300)
        covering = self._spread(first, end, weights)
        failing = np.maximum(covering * alive[:-1] * hazards, 0.0)
        later = covering * alive[1:] - self._spread(first, end, weights * alive[end])
        return np.maximum(self._outliving + np.maximum(later, 0.0) + failing, 1e-300), failing

    def log_likelihood(self, hazards: Array) -> float:
        logs = np.log1p(-hazards)
        alive = np.cumsum([0.0, *logs])
        chances = -np.expm1(alive[self._end] - alive[self._first])
        return float(self._outliving @ logs + special.xlogy(self._units, chances).sum())

    def _steps_by(self, ages: Array) -> NDArray[np.intp]:
        return np.searchsorted(self.ages, ages, side="right")

    def _spread(self, first: NDArray[np.intp], end: NDArray[np.intp], weights: Array) -> Array:
        """At each step, the sum of the weights whose steps from `first` up to `end` include it."""
        size = len(self.ages) + 1
        return np.cumsum(np.bincount(first, weights, size) - np.bincount(end, weights, size))[:-1]


def _step_ages(records: Records) -> Array:
    """The curve can step only where a span that may hold a failure closes just after one opens."""
    failed = records.where(records.failed)
    exact = failed.time[~failed.is_interval]
    if len(exact) == len(failed.time):
        return np.unique(exact)
    closing = np.union1d(failed.time, records.entry[records.entry > 0])
    opened = np.searchsorted(np.sort(records.lower), closing)
    return np.union1d(closing[np.diff(opened, prepend=0) > 0], exact)
