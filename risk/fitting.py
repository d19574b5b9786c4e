"""Weibull parameters from failure records, by maximum likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from risk.errors import ModelError, require_share
from risk.laws import Weibull

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]

_LOG_SHAPES = (math.log(1e-3), math.log(1e4))
_LOG_SCALE_REACH = 50.0
_FEW_FAILURES = 10
_WIDEST_INTERVAL = 5.0
_MISFIT_CHANCE = 0.001


@dataclass(frozen=True)
class Fit:
    """The most likely law, in the records' unit of time.

    The intervals are likelihood-ratio intervals; an end that the data leaves open is 0 or inf.
    """

    law: Weibull
    shape_interval: tuple[float, float]
    scale_interval: tuple[float, float]
    confidence: float
    failures: int
    censored: int
    truncated: int
    log_likelihood: float
    warnings: tuple[str, ...]
    unit: str | None = None
    """A label for the unit of time."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """One row per parameter."""
        import pandas as pd  # Slow to import, and JSON output never needs it.

        fit = self.to_dict()
        rows = [(k, fit[k], *fit[f"{k}_interval"]) for k in ("weibull_shape", "weibull_scale")]
        return {"Fit": pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"])}

    def to_dict(self) -> dict[str, Any]:
        """An interval's end without bound is None."""

        def ends(interval: tuple[float, float]) -> list[float | None]:
            return [end if end < math.inf else None for end in interval]

        return {
            "weibull_shape": self.law.shape,
            "weibull_scale": self.law.scale,
            "weibull_shape_interval": ends(self.shape_interval),
            "weibull_scale_interval": ends(self.scale_interval),
            "unit": self.unit,
            "confidence": self.confidence,
            "failures": self.failures,
            "censored": self.censored,
            "truncated": self.truncated,
            "log_likelihood": self.log_likelihood,
            "warnings": list(self.warnings),
        }


def fit_weibull(
    time: ArrayLike,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0.0,
    *,
    confidence: float = 0.95,
) -> Fit:
    """Fit a two-parameter law to right-censored and left-truncated records.

    Each record is `count` units, watched from age `entry` to age `time`, that then `failed` or
    still worked. Raises `ModelError` where the records single out no law at all.
    """
    require_share("confidence", confidence)
    records = _Records(time, failed, count, entry)
    log_shape = records.best_log_shape(records.profile)
    if not _LOG_SHAPES[0] + 0.01 < log_shape < _LOG_SHAPES[1] - 0.01:
        raise ModelError(
            "the records cannot support a fit: no shape is the most likely one, as happens when "
            "all failures fall at one age or straight after entry"
        )
    log_scale = records.best_log_scale(math.exp(log_shape))
    if abs(log_scale + math.log(records.unit)) > 600:
        raise ModelError("the records cannot support a fit: they put no bound on the scale")
    peak = records.profile(log_shape)
    floor = peak - special.chdtri(1, 1 - confidence) / 2
    shapes = _interval(lambda x: records.profile(x) - floor, log_shape, *_LOG_SHAPES)
    reach = (log_scale - _LOG_SCALE_REACH, log_scale + _LOG_SCALE_REACH)
    low, high = _interval(lambda x: records.scale_profile(x) - floor, log_scale, *reach)
    law = Weibull(math.exp(log_scale) * records.unit, math.exp(log_shape))
    scales = (low * records.unit, high * records.unit)
    return Fit(
        law=law,
        shape_interval=shapes,
        scale_interval=scales,
        confidence=confidence,
        failures=int(records.failures),
        censored=int(records.count.sum() - records.failures),
        truncated=int(records.count[records.entry > 0].sum()),
        log_likelihood=peak - records.failures * math.log(records.unit),
        warnings=tuple(_doubts(records, law, shapes, scales)),
    )


class _Records:
    """The records and their likelihood. Logarithms are of times as shares of the longest."""

    def __init__(self, *columns: ArrayLike) -> None:
        try:
            arrays = np.broadcast_arrays(*(np.asarray(c, dtype=float).ravel() for c in columns))
        except (TypeError, ValueError):
            raise ModelError(
                "time, failed, count and entry must be numbers, as many of each"
            ) from None
        _require_sound(*arrays)
        time, failed, count, entry = arrays
        informative = (count > 0) & (time > entry)
        self.time, self.count, self.entry = (a[informative] for a in (time, count, entry))
        self.failed_count = self.count * failed[informative]
        self.failures = float(self.failed_count.sum())
        if self.failures == 0:
            raise ModelError("the records cannot support a fit: they hold no failure")
        self.unit = float(self.time.max())
        self._log_time = np.log(self.time) - math.log(self.unit)
        with np.errstate(divide="ignore"):
            self._log_entry_share = np.log(self.entry / self.time)
        self._failure_logs = float(self.failed_count @ self._log_time)

    def log_likelihood(self, shape: float, log_scale: float) -> float:
        consumed = math.exp(min(self._log_exposure(shape) - shape * log_scale, 600.0))
        hazards = self.failures * (math.log(shape) - shape * log_scale)
        return hazards + (shape - 1) * self._failure_logs - consumed

    def best_log_scale(self, shape: float) -> float:
        return (self._log_exposure(shape) - math.log(self.failures)) / shape

    def profile(self, log_shape: float) -> float:
        """The highest log-likelihood at this shape."""
        shape = math.exp(log_shape)
        return self.log_likelihood(shape, self.best_log_scale(shape))

    def scale_profile(self, log_scale: float) -> float:
        """The highest log-likelihood at this scale."""

        def at(log_shape: float) -> float:
            return self.log_likelihood(math.exp(log_shape), log_scale)

        return at(self.best_log_shape(at))

    @staticmethod
    def best_log_shape(likelihood: Callable[[float], float]) -> float:
        grid = np.linspace(*_LOG_SHAPES, 17)
        best = int(np.argmax([likelihood(log_shape) for log_shape in grid]))
        bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = optimize.minimize_scalar(
            lambda x: -likelihood(x), bounds=bounds, method="bounded", options={"xatol": 1e-10}
        )
        return float(found.x)

    def _log_exposure(self, shape: float) -> float:
        """The logarithm of Σ (time^shape − entry^shape)."""
        watched = np.exp(shape * self._log_time) * -np.expm1(shape * self._log_entry_share)
        return math.log(max(float(np.sum(self.count * watched)), 1e-300))


def _require_sound(time: Array, failed: Array, count: Array, entry: Array) -> None:
    rules = {
        "time must be a finite number, 0 or more": (time >= 0) & (time < 1e300),
        "failed must be 0 or 1": (failed == 0) | (failed == 1),
        "count must be a whole number, 0 or more": (count >= 0)
        & (count < 1e15)
        & (count == np.floor(count)),
        "entry must be from 0 to time": (entry >= 0) & (entry <= time),
        "a failure's time must be after its entry": (failed == 0) | (count == 0) | (time > entry),
    }
    for rule, holds in rules.items():
        if not holds.all():
            raise ModelError(f"record {np.argmin(holds) + 1}: {rule}")


def _interval(
    margin: Callable[[float], float], peak: float, lowest: float, highest: float
) -> tuple[float, float]:
    """Where `margin`, a function of a logarithm, falls to 0 on either side of its peak."""
    if margin(peak) <= 0:  # So many records that rounding hides the interval.
        return math.exp(peak), math.exp(peak)
    low = math.exp(optimize.brentq(margin, lowest, peak, disp=False)) if margin(lowest) < 0 else 0.0
    if margin(highest) >= 0:
        return low, math.inf
    return low, math.exp(optimize.brentq(margin, peak, highest, disp=False))


def _doubts(
    records: _Records, law: Weibull, shapes: tuple[float, float], scales: tuple[float, float]
) -> Iterator[str]:
    if records.failures < _FEW_FAILURES:
        yield (
            f"Too few failures to support a fit: {records.failures:.0f}, "
            f"where {_FEW_FAILURES} is about the least."
        )
    for name, (low, high) in (("shape", shapes), ("scale", scales)):
        if high > _WIDEST_INTERVAL * low:
            yield f"The records hardly fix the {name}: it lies between {low:.3g} and {high:.3g}."
    if shapes[0] <= 1:
        yield "The shape may be 1 or less: wear-out is not shown, so preventive work may not help."
    if law.scale > 3 * records.unit:
        yield "The scale lies far beyond the oldest record, so it is an extrapolation."
    if _misfit_chance(records, law) < _MISFIT_CHANCE:
        yield (
            "The failures do not follow one Weibull law. The records may mix failure modes, "
            "or their times may be coarsely rounded."
        )


def _misfit_chance(records: _Records, law: Weibull) -> float:
    """A chi-square test of the failures seen in each band of age against those expected."""
    bands = int(min(8, records.failures // 10))
    ages, inverse = np.unique(records.time[records.failed_count > 0], return_inverse=True)
    so_far = np.cumsum(np.bincount(inverse, records.failed_count[records.failed_count > 0]))
    last = np.unique(np.searchsorted(so_far, np.arange(1, bands) / max(bands, 1) * so_far[-1]))
    last = last[last < len(ages) - 1]
    if len(last) < 3:
        return 1.0
    edges = [*(ages[last] + ages[last + 1]) / 2, math.inf]
    start = law.cumulative_hazard(records.entry)
    consumed = [
        np.sum(
            records.count
            * (law.cumulative_hazard(np.clip(edge, records.entry, records.time)) - start)
        )
        for edge in edges
    ]
    expected = np.maximum(np.diff(consumed, prepend=0.0), 1e-9)
    seen = np.diff([*so_far[last], so_far[-1]], prepend=0.0)
    return float(special.chdtrc(len(edges) - 1, np.sum((seen - expected) ** 2 / expected)))
