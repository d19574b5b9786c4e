"""Lifetime laws."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from risk.errors import require_not_negative, require_positive, require_share


class Lifetime(Protocol):
    """All that the risk score needs to know of a law."""

    def failure_probability(self, age: ArrayLike) -> NDArray[np.float64]:
        """Probability that a new component has failed by `age`."""


@dataclass(frozen=True)
class Weibull:
    """A Weibull law. Its ages are in the unit of `scale`."""

    scale: float
    """η: the time past `location` by which 63.2 % have failed."""
    shape: float
    """β: above 1 the hazard rises with age."""
    location: float = 0.0
    """γ: the failure-free time."""

    def __post_init__(self) -> None:
        require_positive("weibull_scale", self.scale)
        require_positive("weibull_shape", self.shape)
        require_not_negative("weibull_location", self.location)

    @classmethod
    def exponential(cls, mean: float) -> Weibull:
        """A constant hazard, with `mean` time between failures."""
        require_positive("mtbf", mean)
        return cls(mean, 1.0)

    @classmethod
    def sawtooth(cls, availability: float, mean_repair: float) -> Weibull:
        """The hazard age / mtbf² of Hermans and Fegyverneki, which each renewal sets back to 0.

        The mtbf is `mean_repair` · A / (1 − A), with A the `availability` as a fraction.
        """
        return cls(math.sqrt(2) * implied_mtbf(availability, mean_repair), 2.0)

    def cumulative_hazard(self, age: ArrayLike) -> NDArray[np.float64]:
        """Life consumed by `age`: (max(age − γ, 0) / η)^β."""
        if type(age) is float:  # A score asks once for each job, and arrays take ten times as long.
            return np.float64(self._hazard_at(age))
        exposed = np.maximum(np.asarray(age, dtype=float) - self.location, 0.0)
        with np.errstate(over="ignore"):
            return (exposed / self.scale) ** self.shape

    def failure_probability(self, age: ArrayLike) -> NDArray[np.float64]:
        """Probability that a new component has failed by `age`."""
        return -np.expm1(-self.cumulative_hazard(age))

    def age_at(self, hazard: float) -> float:
        """The age by which `hazard` of life is consumed."""
        with np.errstate(over="ignore"):
            return float(self.location + self.scale * np.float64(hazard) ** (1 / self.shape))

    def _hazard_at(self, age: float) -> float:
        try:
            return math.pow(max(age - self.location, 0.0) / self.scale, self.shape)
        except OverflowError:
            return math.inf


@dataclass(frozen=True)
class FirstOf:
    """The time to the first failure among several modes."""

    laws: tuple[Weibull, ...]
    """One for each mode."""

    def cumulative_hazard(self, age: ArrayLike) -> NDArray[np.float64]:
        """Life consumed by `age`."""
        return np.sum([law.cumulative_hazard(age) for law in self.laws], axis=0)

    def failure_probability(self, age: ArrayLike) -> NDArray[np.float64]:
        """Probability that a new component has failed by `age`."""
        return -np.expm1(-self.cumulative_hazard(age))


def implied_mtbf(availability: float, mean_repair: float) -> float:
    """The mean time between failures that gives `availability` without preventive work."""
    require_share("availability", availability)
    require_positive("repair_duration", mean_repair)
    return mean_repair * availability / (1 - availability)


def blend(laws: Sequence[Weibull | None], shares: Sequence[float]) -> Weibull:
    """The law of a unit that switches very fast among stress levels; None is stand-by.

    Exact where the levels share one shape. Otherwise it is the Weibull law that consumes 0.1
    and 1 of life at the same ages as the blend does.
    """
    worn = [(law, share) for law, share in zip(laws, shares, strict=True) if law and share > 0]
    location = 0.0
    if all(law.location > 0 for law, _ in worn):
        location = 1 / sum(share / law.location for law, share in worn)
    if len({law.shape for law, _ in worn}) == 1:
        scale = 1 / sum(share / law.scale for law, share in worn)
        return Weibull(scale, worn[0][0].shape, location)

    def age_at(hazard: float) -> float:
        # On the scale of the steepest level the integrand has no singularity at 0.
        steepest = max(law.shape for law, _ in worn)
        edges = np.linspace(0.0, hazard ** (1 / steepest), 2001)
        wear = (edges[1:] + edges[:-1]) / 2
        with np.errstate(over="ignore", divide="ignore"):
            speed = sum(
                share * law.shape / (steepest * law.scale) * wear ** (1 - steepest / law.shape)
                for law, share in worn
            )
            return max(float(np.sum(edges[1] / speed)), 1e-300)

    early, scale = age_at(0.1), age_at(1.0)
    return Weibull(scale, math.log(10) / max(math.log(scale / early), 1e-9), location)
