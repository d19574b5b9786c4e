"""Lifetime laws."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Lifetime(Protocol):
    """All that the risk score needs to know of a law."""

    def failure_probability(self, age: ArrayLike) -> NDArray[np.float64]:
        """Probability that a new component has failed by `age`."""


@dataclass(frozen=True)
class Weibull:
    """Weibull law. `location` is the failure-free time, in the unit of `scale`."""

    scale: float
    shape: float
    location: float = 0.0

    def cumulative_hazard(self, age: ArrayLike) -> NDArray[np.float64]:
        """Life consumed by `age`."""
        exposed = np.maximum(np.asarray(age, dtype=float) - self.location, 0.0)
        with np.errstate(over="ignore"):
            return (exposed / self.scale) ** self.shape

    def failure_probability(self, age: ArrayLike) -> NDArray[np.float64]:
        """Probability that a new component has failed by `age`."""
        return -np.expm1(-self.cumulative_hazard(age))
