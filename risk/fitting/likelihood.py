"""The likelihood of a Weibull law, and its peak.

Ages are shares of the oldest, so that any unit of time serves. A law is its shape and its `level`,
the logarithm of the life consumed at that oldest age. At any shape the likelihood is concave in the
level, which leaves a search in one dimension.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from risk.errors import ModelError
from risk.fitting.records import Array, Records
from risk.laws import Weibull

LOG_SHAPES = (math.log(1e-3), math.log(1e4))
_LARGEST_LOG = 600.0
_TINY_LOG = -30.0
"""Below this, the chance of failing equals the life consumed to 13 digits."""


class Peak(NamedTuple):
    log_shape: float
    log_scale: float
    height: float


class _Spans:
    """Stretches of age, with the logarithm of the life that each consumes at level 0."""

    def __init__(self, start: Array, end: Array, units: Array, oldest: float) -> None:
        kept = end > start
        self.units = units[kept]
        self._log_end = np.log(end[kept]) - math.log(oldest)
        with np.errstate(divide="ignore"):
            self._log_start_share = np.log(start[kept] / end[kept])
        self._start_at_zero = not start[kept].any()

    def logs(self, shape: float) -> Array:
        if self._start_at_zero:
            return shape * self._log_end
        return shape * self._log_end + np.log(-np.expm1(shape * self._log_start_share))

    def log_total(self, logs: Array) -> float:
        if not len(logs):
            return -math.inf
        largest = float(logs.max())
        return largest + math.log(float((self.units * np.exp(logs - largest)).sum()))


class Likelihood:
    def __init__(self, records: Records) -> None:
        self.records = records = records.informative
        if not records.failures:
            raise _unfit("they hold no failure")
        self.oldest = float(records.time.max())
        self.survived = _Spans(records.entry, records.lower, records.units, self.oldest)
        self.failed_within = _Spans(records.lower, records.time, records.units, self.oldest)
        exact = records.where(records.failed & ~records.is_interval)
        self.failures, self.exact_failures = records.failures, exact.failures
        self.log_ages = float((exact.units * (np.log(exact.time) - math.log(self.oldest))).sum())

    def at(self, log_shape: float) -> AtShape:
        return AtShape(self, math.exp(log_shape))

    def profile(self, log_shape: float) -> float:
        """The highest log-likelihood at this shape."""
        section = self.at(log_shape)
        return section.height(section.best_level())

    def scale_profile(self, log_scale: float) -> float:
        """The highest log-likelihood at this scale."""

        def height(log_shape: float) -> float:
            return self.at(log_shape).height(-math.exp(log_shape) * log_scale)

        return height(_best_log_shape(height, 1e-7))

    def peak(self) -> Peak:
        """Raises `ModelError` where the records single out no law."""
        if not len(self.survived.units):
            raise _unfit("no unit was ever seen working, so each may have failed at once")
        log_shape = _best_log_shape(self.profile, 1e-10)
        height = self.profile(log_shape)
        noise = 1e-7 + 1e-11 * abs(height)
        if any(open_ends := [self.profile(end) > height - noise for end in LOG_SHAPES]):
            raise _unfit(f"no shape is the most likely one, {self._why_no_shape(*open_ends)}")
        log_scale = -self.at(log_shape).best_level() / math.exp(log_shape)
        if abs(log_scale + math.log(self.oldest)) > _LARGEST_LOG:
            raise _unfit("they put no bound on the scale")
        return Peak(log_shape, log_scale, height)

    def law(self, peak: Peak) -> Weibull:
        return Weibull(math.exp(peak.log_scale + math.log(self.oldest)), math.exp(peak.log_shape))

    def in_own_unit(self, height: float) -> float:
        """The log-likelihood with densities per unit of the records' time."""
        return height - self.exact_failures * math.log(self.oldest)

    def _why_no_shape(self, may_be_flat: bool, may_be_steep: bool) -> str:
        if self.exact_failures == self.failures:
            return "as happens when all failures fall at one age or straight after entry"
        if may_be_flat and may_be_steep:
            return "as the units were inspected at only one age"
        if may_be_steep:
            return "as all failures may have fallen at one age, between the same two inspections"
        return "as the share that had failed does not grow with the age at inspection"


class AtShape:
    """The log-likelihood against the level."""

    def __init__(self, whole: Likelihood, shape: float) -> None:
        self._whole = whole
        self._log_exposure = whole.survived.log_total(whole.survived.logs(shape))
        self._within = whole.failed_within.logs(shape)
        self._densities = whole.exact_failures * math.log(shape) + (shape - 1) * whole.log_ages

    def height(self, level: float) -> float:
        consumed = math.exp(min(level + self._log_exposure, _LARGEST_LOG))
        height = self._densities + self._whole.exact_failures * level - consumed
        if len(self._within):
            logs = level + self._within
            chances = np.where(logs < _TINY_LOG, logs, np.log(-np.expm1(-_consumed(logs))))
            height += float((self._whole.failed_within.units * chances).sum())
        return height

    def best_level(self) -> float:
        whole = self._whole
        log_failures = math.log(whole.failures)
        highest = log_failures - self._log_exposure
        if not len(self._within):
            return highest
        # A failure within a span pulls like one that survived between none and half of it.
        halves = whole.failed_within.log_total(self._within) - math.log(2)
        lowest = log_failures - float(np.logaddexp(self._log_exposure, halves))
        highest = min(highest, _LARGEST_LOG - float(self._within.min()))
        if self._slope(highest) >= 0:
            return highest
        return float(optimize.brentq(self._slope, lowest - 1, highest, xtol=1e-12, disp=False))

    def levels_at(self, height: float) -> tuple[float, float]:
        """The two at which the log-likelihood has fallen to `height`."""
        best = self.best_level()

        def crossing(step: float) -> float:
            while self.height(best + step) > height:
                step *= 2
            return float(optimize.brentq(lambda x: self.height(x) - height, best, best + step))

        return (crossing(-1.0), crossing(1.0)) if self.height(best) > height else (best, best)

    def _slope(self, level: float) -> float:
        within = _consumed(level + self._within)
        pulls = float((self._whole.failed_within.units * (within / np.expm1(within))).sum())
        return self._whole.exact_failures + pulls - math.exp(level + self._log_exposure)


def _consumed(logs: Array) -> Array:
    return np.exp(logs.clip(_TINY_LOG, math.log(_LARGEST_LOG)))


def _best_log_shape(height: Callable[[float], float], precision: float) -> float:
    grid = np.linspace(*LOG_SHAPES, 17)
    best = int(np.argmax([height(log_shape) for log_shape in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = optimize.minimize_scalar(
        lambda x: -height(x), bounds=bounds, method="bounded", options={"xatol": precision}
    )
    return float(found.x)


def _unfit(cause: str) -> ModelError:
    return ModelError(f"the records cannot support a fit: {cause}")
