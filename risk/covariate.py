"""A Weibull scale that follows a continuous condition, such as temperature."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from risk.errors import ModelError, require_choice, require_finite, require_positive, require_whole
from risk.laws import Weibull

MOST_STEPS = 100_000
_SAMPLES_PER_STEP = 16


class ScaleResponse(Protocol):
    """How a Weibull law of one shape responds to the covariate, as `ScaleTable` and `Bearing` do.

    Any hashable object with their `shape` and `scale_at` will serve.
    """

    @property
    def shape(self) -> float: ...

    def scale_at(self, value: ArrayLike) -> NDArray[np.float64]:
        """The Weibull scale while the covariate stands at `value`."""


@dataclass(frozen=True)
class ScaleTable:
    """A Weibull scale against a `Covariate`, with log-linear interpolation."""

    points: tuple[tuple[float, float], ...]
    """Two or more, each as (value, scale)."""
    shape: float
    """Of the Weibull law."""

    def __post_init__(self) -> None:
        for value, scale in self.points:
            require_finite("value", value)
            Weibull(scale, self.shape)
        object.__setattr__(self, "points", tuple(sorted(map(tuple, self.points))))
        if len(dict(self.points)) < max(2, len(self.points)):
            raise ModelError("scales needs two or more points, each at a different value")

    def scale_at(self, value: ArrayLike) -> NDArray[np.float64]:
        """The Weibull scale while the covariate stands at `value`.

        Raises:
            ModelError: The value lies outside the points.
        """
        values, scales = np.array(self.points).T
        value = np.asarray(value, dtype=float)
        margin = 1e-9 * (values[-1] - values[0])
        if value.min() < values[0] - margin or value.max() > values[-1] + margin:
            raise ModelError(
                f"the covariate runs from {value.min():g} to {value.max():g}, "
                f"but scales covers only {values[0]:g} to {values[-1]:g}"
            )
        return np.exp(np.interp(value, values, np.log(scales)))


@dataclass(frozen=True)
class Sine:
    """A profile for a `Covariate`: mean + amplitude · sin(2π · (time + offset) / period)."""

    mean: float
    """In the covariate's unit."""
    amplitude: float = 0.0
    """In the covariate's unit."""
    offset: float = 0.0
    """A time."""

    def __post_init__(self) -> None:
        for name in ("mean", "amplitude", "offset"):
            require_finite(name, getattr(self, name))


@dataclass(frozen=True)
class Covariate:
    """A condition that repeats on the calendar, such as temperature, and the law that follows."""

    profile: Sine | tuple[float, ...]
    """A sine, or values spread evenly over the period from time 0 and joined by lines."""
    period: float
    """The time after which it repeats."""
    response: ScaleResponse
    """The Weibull law at each value."""
    reading: Literal["exposure", "hazard"] = "exposure"
    """Under "exposure", life consumed is (∫ dt / scale)^shape.

    Under "hazard", the hazard is that of the present scale at the component's age.
    """
    steps: int = 360
    """The period is cut into this many steps, each with its own mean scale."""

    def __post_init__(self) -> None:
        require_positive("period", self.period)
        require_choice("reading", self.reading, ("exposure", "hazard"))
        require_whole("steps", self.steps, 1, MOST_STEPS)
        if not isinstance(self.profile, Sine):
            object.__setattr__(self, "profile", tuple(self.profile))
            if not self.profile:
                raise ModelError("values is empty")
            for value in self.profile:
                require_finite("each of values", value)
        if not np.all((self.scales > 0) & (self.scales < 1e300)):
            raise ModelError("the covariate reaches values at which there is no positive scale")

    def value_at(self, time: ArrayLike) -> NDArray[np.float64]:
        """The condition at `time`."""
        turns = np.asarray(time, dtype=float) / self.period
        if isinstance(self.profile, Sine):
            angle = 2 * math.pi * (turns + self.profile.offset / self.period)
            return self.profile.mean + self.profile.amplitude * np.sin(angle)
        knots = np.arange(len(self.profile)) / len(self.profile)
        return np.interp(turns, knots, self.profile, period=1.0)

    @cached_property
    def scales(self) -> NDArray[np.float64]:
        """The scale in each step."""
        count = self.steps * _SAMPLES_PER_STEP
        with np.errstate(all="ignore"):
            times = (np.arange(count) + 0.5) / count * self.period
            scales = self.response.scale_at(self.value_at(times))
            return self._mean_scale(scales.reshape(self.steps, -1))

    @property
    def mean_law(self) -> Weibull:
        """The law of a component that lives through many periods."""
        return Weibull(float(self._mean_scale(self.scales)), self.response.shape)

    def _mean_scale(self, scales: NDArray[np.float64]) -> NDArray[np.float64]:
        power = self.response.shape if self.reading == "hazard" else 1.0
        least = scales.min(axis=-1, keepdims=True)
        return least[..., 0] * np.mean((least / scales) ** power, axis=-1) ** (-1 / power)
