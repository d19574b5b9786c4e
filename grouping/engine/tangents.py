"""Straight lines that stand for a curve of cost against age."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

_NEAR = (0.0, -0.012, 0.012, -0.04, 0.04, -0.12, 0.12)
_FAR = (-0.3, 0.3, -0.6, 0.6, -1.0)
"""Where the curve is touched, in periods from the expected age."""
_MOST_JOBS_FOR_ALL = 400

Curve = Callable[[NDArray[np.float64]], NDArray[np.float64]]


def tangents(
    curve: Curve, age: float, period: float, jobs: int, far: bool = False
) -> Iterator[tuple[float, float]]:
    """Lines (value at age 0, slope) that touch the curve, and together are exact at `age`.

    A model of many `jobs` gets one line. `far` is for an age that may change by a whole period.
    """
    offsets = np.array(_NEAR + _FAR if far else _NEAR)
    if jobs > _MOST_JOBS_FOR_ALL:
        offsets = offsets[:1]
    ages = np.maximum(age + period * offsets, 0.0)
    step = 1e-05 * period
    values = curve(np.concatenate([ages, ages + step])).tolist()
    for point, value, further in zip(ages.tolist(), values, values[len(ages) :], strict=False):
        slope = (further - value) / step
        # Where the curve is concave a tangent lies above it, and only the one at `age` is kept.
        if value + slope * (age - point) <= values[0] + 1e-12:
            yield value - slope * point, slope
