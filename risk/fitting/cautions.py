"""Reasons to distrust a fit."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from risk.fitting.empirical import turnbull
from risk.fitting.records import Records
from risk.laws import Weibull

FEW_FAILURES = 10
_WIDEST_INTERVAL = 5.0
_MISFIT_CHANCE = 0.001
_FAILURES_PER_INSPECTION = 5
_FAILURES_PER_BAND = 10
_LEAST_BANDS, _MOST_BANDS = 4, 8
_FARTHEST_SCALE = 3
"""As a multiple of the oldest record."""


def cautions(
    records: Records, law: Weibull, shapes: tuple[float, float], scales: tuple[float, float]
) -> Iterator[str]:
    if records.failures < FEW_FAILURES:
        yield (
            f"Too few failures to support a fit: {records.failures}, "
            f"where {FEW_FAILURES} is about the least."
        )
    for name, (low, high) in (("shape", shapes), ("scale", scales)):
        if high > _WIDEST_INTERVAL * low:
            ends = " and ".join(f"{float(f'{end:.3g}'):,.12g}" for end in (low, high))
            yield f"The records hardly fix the {name}: it lies between {ends}."
    if shapes[0] <= 1:
        yield "The shape may be 1 or less: wear-out is not shown, so preventive work may not help."
    if law.scale > _FARTHEST_SCALE * records.time.max():
        yield "The scale lies far beyond the oldest record, so it is an extrapolation."
    test = _misfit_at_inspections if records.is_interval.any() else _misfit_in_bands
    if test(records, law) < _MISFIT_CHANCE:
        yield (
            "The failures do not follow one Weibull law. The records may mix failure modes, "
            "or their times may be coarsely rounded."
        )


def _misfit_in_bands(records: Records, law: Weibull) -> float:
    """A chi-square test of the failures seen in each band of age against those expected."""
    bands = min(_MOST_BANDS, records.failures // _FAILURES_PER_BAND)
    ages, inverse = np.unique(records.time[records.failed], return_inverse=True)
    so_far = np.cumsum(np.bincount(inverse, records.units[records.failed]))
    last = np.unique(np.searchsorted(so_far, np.arange(1, bands) / max(bands, 1) * so_far[-1]))
    last = last[last < len(ages) - 1]
    if len(last) + 1 < _LEAST_BANDS:
        return 1.0
    edges = [*(ages[last] + ages[last + 1]) / 2, math.inf]
    start = law.cumulative_hazard(records.entry)
    consumed = [
        np.sum(
            records.units
            * (law.cumulative_hazard(np.clip(edge, records.entry, records.time)) - start)
        )
        for edge in edges
    ]
    expected = np.maximum(np.diff(consumed, prepend=0.0), 1e-9)
    seen = np.diff([*so_far[last], so_far[-1]], prepend=0.0)
    return float(special.chdtrc(len(edges) - 1, np.sum((seen - expected) ** 2 / expected)))


def _misfit_at_inspections(records: Records, law: Weibull) -> float:
    """A likelihood-ratio test against a free curve, where many units share each inspection age."""
    ages = np.setdiff1d([records.lower, records.time], [0.0])
    has_exact_failures = (records.failed & ~records.is_interval).any()
    if has_exact_failures or not 2 < len(ages) <= records.failures / _FAILURES_PER_INSPECTION:
        return 1.0
    entry, lower, upper = map(law.cumulative_hazard, (records.entry, records.lower, records.time))
    failing = np.where(records.failed, -np.expm1(lower - upper), 1.0)
    fitted = np.sum(records.units * (entry - lower + np.log(np.maximum(failing, 1e-300))))
    gain = max(turnbull(records).log_likelihood - fitted, 0.0)
    return float(special.chdtrc(len(ages) - 2, 2 * gain))
