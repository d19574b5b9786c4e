"""Means, standard errors and percentiles of simulated figures."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """One figure of a simulation."""

    mean: float
    """Over the runs."""
    stderr: float
    """The standard error of that mean."""
    p5: float
    """The 5th percentile of a single run."""
    p50: float
    """The median."""
    p95: float
    """The 95th percentile."""

    def scaled(self, factor: float, offset: float = 0.0) -> Estimate:
        """The estimate of `offset` + `factor` · this figure."""
        low, middle, high = sorted(offset + factor * p for p in (self.p5, self.p50, self.p95))
        return Estimate(offset + factor * self.mean, abs(factor) * self.stderr, low, middle, high)

    def to_dict(self) -> dict[str, float]:
        """Its fields by name."""
        return asdict(self)


@dataclass(frozen=True)
class Difference:
    """The difference between paired runs."""

    mean: float
    """Over the pairs."""
    stderr: float
    """The standard error of that mean."""

    @property
    def low(self) -> float:
        """The lower end of its 95 % confidence interval."""
        return self.mean - _Z_95 * self.stderr

    @property
    def high(self) -> float:
        """The upper end."""
        return self.mean + _Z_95 * self.stderr

    def to_dict(self) -> dict[str, float]:
        """These four by name."""
        return asdict(self) | {"low": self.low, "high": self.high}


@dataclass(frozen=True)
class Moments:
    """For each column of some runs: the mean, and the sum of squared deviations from it."""

    runs: int
    mean: Array
    squares: Array

    @classmethod
    def of(cls, rows: Array) -> Moments:
        # Measuring from the first run keeps a constant column exact, and the sums small.
        offsets = rows - rows[0]
        shift = np.einsum("ij->j", offsets) / len(rows)
        squares = np.einsum("ij,ij->j", offsets, offsets) - len(rows) * shift**2
        return cls(len(rows), rows[0] + shift, np.maximum(squares, 0.0))

    def __add__(self, other: Moments) -> Moments:
        runs, gap = self.runs + other.runs, other.mean - self.mean
        squares = self.squares + other.squares + gap**2 * (self.runs * other.runs / runs)
        return Moments(runs, self.mean + gap * (other.runs / runs), squares)

    def at(self, column: int) -> tuple[float, float]:
        """A column's mean and its standard error."""
        variance = self.squares[column] / max(1, self.runs - 1)
        return float(self.mean[column]), math.sqrt(variance / self.runs)
