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
    """The most likely curve of any form. For exact failures it is Kaplan and Meier's.

    Each round shares out every failure among the steps that it may have fallen in.
    """
    ages = _step_ages(records)
    size, failed = len(ages) + 1, records.where(records.failed)

    def steps_by(age: Array) -> NDArray[np.intp]:
        return np.searchsorted(ages, age, side="right")

    def spread(first: NDArray[np.intp], end: NDArray[np.intp], weights: Array) -> Array:
        return np.cumsum(np.bincount(first, weights, size) - np.bincount(end, weights, size))[:-1]

    end = steps_by(failed.time)
    first = np.where(failed.is_interval, steps_by(failed.lower), end - 1)
    known = steps_by(records.lower) - (records.failed & ~records.is_interval)
    known_to_survive = spread(steps_by(records.entry), known, records.units)
    hazards = 1 / np.arange(size, 1, -1)
    for _ in range(_MOST_ROUNDS if failed.is_interval.any() else 0):
        alive = np.maximum(np.cumprod([1.0, *(1 - hazards)]), 1e-300)
        weights = failed.units / np.maximum(alive[first] - alive[end], 1e-300)
        covering = spread(first, end, weights)
        failing = np.maximum(covering * alive[:-1] * hazards, 0.0)
        later = covering * alive[1:] - spread(first, end, weights * alive[end])
        at_risk = np.maximum(known_to_survive + np.maximum(later, 0.0) + failing, 1e-300)
        before, hazards = hazards, np.minimum(failing / at_risk, _ALMOST_ALL)
        if np.abs(hazards - before).max() < _SETTLED:
            break
    if not failed.is_interval.any():
        failing = np.bincount(first, failed.units, size - 1)
        at_risk = known_to_survive + failing
        hazards = np.minimum(failing / np.maximum(at_risk, 1e-300), _ALMOST_ALL)
    consumed = np.cumsum([0.0, *-np.log1p(-hazards)])
    chances = -np.expm1(consumed[first] - consumed[end])
    height = known_to_survive @ np.log1p(-hazards) + special.xlogy(failed.units, chances).sum()
    return Steps(ages, at_risk, failing, float(height))


def _step_ages(records: Records) -> Array:
    """The curve can step only where a span that may hold a failure closes just after one opens."""
    failed = records.where(records.failed)
    exact = failed.time[~failed.is_interval]
    if len(exact) == len(failed.time):
        return np.unique(exact)
    closing = np.union1d(failed.time, records.entry[records.entry > 0])
    opened = np.searchsorted(np.sort(records.lower), closing)
    return np.union1d(closing[np.diff(opened, prepend=0) > 0], exact)
