"""The most likely law, with its likelihood-ratio intervals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from risk import tables
from risk.errors import require_share
from risk.fitting.cautions import cautions
from risk.fitting.likelihood import LOG_SHAPES, Likelihood
from risk.fitting.records import Array, Records, checked_records
from risk.laws import Weibull

if TYPE_CHECKING:
    import pandas as pd

_LOG_SCALE_REACH = 50.0
_CONTOUR_SHAPES = 61


@dataclass(frozen=True)
class Fit:
    """The most likely law, in the records' unit of time.

    The intervals are likelihood-ratio intervals; an end that the data leaves open is 0 or inf.
    """

    law: Weibull
    """With the maximum-likelihood shape and scale."""
    shape_interval: tuple[float, float]
    """As (low, high)."""
    scale_interval: tuple[float, float]
    """As (low, high)."""
    confidence: float
    """Of both intervals, as a fraction."""
    failures: int
    """The units that failed."""
    censored: int
    """The units that still worked."""
    truncated: int
    """The units that came under watch after age 0."""
    log_likelihood: float
    """Its natural logarithm at `law`."""
    warnings: tuple[str, ...]
    """One sentence for each reason to distrust the fit."""
    unit: str | None = None
    """A label for the unit of time."""
    interval_censored: int = 0
    """The failures that are known only to lie between two ages, or before one."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: the "Fit", with one row per parameter."""
        fit = self.to_dict()
        rows = []
        for name in ("weibull_shape", "weibull_scale"):
            low, high = fit[f"{name}_interval"]
            rows.append({"parameter": name, "estimate": fit[name], "low": low, "high": high})
        return {"Fit": tables.frame(rows)}

    def to_dict(self) -> dict[str, Any]:
        """The fit as JSON values. An interval's end without bound is None."""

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
            "interval_censored": self.interval_censored,
            "log_likelihood": self.log_likelihood,
            "warnings": list(self.warnings),
        }


def fit_weibull(
    time: ArrayLike,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0.0,
    *,
    lower: ArrayLike | None = None,
    confidence: float = 0.95,
) -> Fit:
    """Fit a two-parameter law to censored and left-truncated records.

    Each of the first five arguments has one value for each record, or one for all.

    Args:
        time: The age at failure, or when last seen working. The law is in its unit.
        failed: Whether the unit had failed by then.
        count: The number of such units.
        entry: The age at which watching began.
        lower: For a failure that was only found at `time`, the age at which the unit was last seen
            working, or 0. By default each failure is exact.
        confidence: Of the intervals, as a fraction.

    Raises:
        ModelError: A value is out of range, or the records single out no law at all.
    """
    require_share("confidence", confidence)
    return fit_records(checked_records(time, failed, count, entry, lower), confidence)


def fit_records(records: Records, confidence: float, unit: str | None = None) -> Fit:
    likelihood = Likelihood(records)
    records = likelihood.records
    peak = likelihood.peak()
    floor = peak.height - _drop(confidence)
    shapes = _interval(lambda x: likelihood.profile(x) - floor, peak.log_shape, *LOG_SHAPES)
    reach = (peak.log_scale - _LOG_SCALE_REACH, peak.log_scale + _LOG_SCALE_REACH)
    low, high = _interval(lambda x: likelihood.scale_profile(x) - floor, peak.log_scale, *reach)
    law = likelihood.law(peak)
    scales = low * likelihood.oldest, high * likelihood.oldest
    return Fit(
        law=law,
        shape_interval=shapes,
        scale_interval=scales,
        confidence=confidence,
        failures=records.failures,
        censored=records.censored,
        truncated=int(records.units[records.entry > 0].sum()),
        log_likelihood=likelihood.in_own_unit(peak.height),
        warnings=tuple(cautions(records, law, shapes, scales)),
        unit=unit,
        interval_censored=records.where(records.is_interval).failures,
    )


def confidence_band(records: Records, fit: Fit, ages: Array) -> tuple[Array, Array]:
    """At each age, the likelihood-ratio interval of the logarithm of the life consumed.

    Its ends are reached by laws on the contour that also gives the fit's own intervals.
    """
    likelihood = Likelihood(records)
    floor = likelihood.profile(math.log(fit.law.shape)) - _drop(fit.confidence)
    first, last = np.log(np.clip(fit.shape_interval, *np.exp(LOG_SHAPES)))
    # The contour turns fastest at its two ends.
    steps = (1 - np.cos(np.linspace(0, math.pi, _CONTOUR_SHAPES))) / 2
    log_shapes = first + (last - first) * steps
    levels = np.array([likelihood.at(log_shape).levels_at(floor) for log_shape in log_shapes])
    slopes = np.outer(np.exp(log_shapes), np.log(ages / likelihood.oldest))
    return (levels[:, :1] + slopes).min(axis=0), (levels[:, 1:] + slopes).max(axis=0)


def _drop(confidence: float) -> float:
    return float(special.chdtri(1, 1 - confidence)) / 2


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
