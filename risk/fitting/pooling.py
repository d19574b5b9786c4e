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
_BARTLETT_TERMS = {1: 0.3, 2: 1.2}
"""By parameters fitted: few failures gain more by chance than the chi-square law allows for."""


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
    gain = -pooled.in_own_unit(peak.height)
    expected, parameters = 0.0, 0
    for group in groups:
        height, fitted = _best_height(group, peak.log_shape)
        gain += height
        parameters += fitted
        expected += fitted * (1 + _BARTLETT_TERMS[fitted] / max(group.failures, 1))
    freedom = parameters - (2 if parameters == 2 * len(groups) else 1)
    statistic = 2 * max(gain, 0.0) * parameters / expected
    return float(special.chdtrc(freedom, statistic)) if math.isfinite(statistic) else 1.0


def _best_height(group: Records, pooled_log_shape: float) -> tuple[float, int]:
    """The group's highest log-likelihood, and the number of parameters of its own."""
    if not group.failures:
        return 0.0, 1
    own = Likelihood(group)
    if group.failures >= _FAILURES_FOR_A_SHAPE:
        with contextlib.suppress(ModelError):
            return own.in_own_unit(own.peak().height), 2
    return own.in_own_unit(own.profile(pooled_log_shape)), 1
