"""Whether groups of records follow one law."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from risk.errors import ModelError
from risk.fitting.likelihood import Likelihood
from risk.fitting.records import Records

_FAILURES_FOR_A_SHAPE = 5


def chance_of_one_law(groups: Sequence[Records]) -> float:
    """The p-value of a likelihood-ratio test of one law against one for each group.

    A group with few failures keeps the pooled shape, and has only a scale of its own.
    """
    groups = [kept for group in groups if len((kept := group.informative).time)]
    if len(groups) < 2:
        return 1.0
    try:
        pooled = Likelihood(Records._make(map(np.concatenate, zip(*groups, strict=True))))
        peak = pooled.peak()
    except ModelError:
        return 1.0
    gain, expected, shapes = -pooled.in_own_unit(peak.height), 0.0, 0
    for group in groups:
        height, has_shape = _best_height(group, peak.log_shape)
        gain, shapes = gain + height, shapes + has_shape
        # Few failures gain more by chance than the chi-square law allows for, as Bartlett showed.
        expected += (1 + has_shape) * (1 + (1.2 if has_shape else 0.3) / max(group.failures, 1))
    freedom = len(groups) + shapes - (2 if shapes == len(groups) else 1)
    statistic = 2 * max(gain, 0.0) * (len(groups) + shapes) / expected
    return float(special.chdtrc(freedom, statistic)) if math.isfinite(statistic) else 1.0


def _best_height(group: Records, pooled_log_shape: float) -> tuple[float, bool]:
    if not group.failures:
        return 0.0, False
    own = Likelihood(group)
    if group.failures >= _FAILURES_FOR_A_SHAPE:
        with contextlib.suppress(ModelError):
            return own.in_own_unit(own.peak().height), True
    return own.in_own_unit(own.profile(pooled_log_shape)), False
