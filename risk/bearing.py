"""The life of a ball bearing against its temperature, after D'Urso et al. (2022)."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from risk.errors import ModelError, require_positive

# The paper's fit for an ISO VG 32 oil: mm²/s against °C, lowest power first.
_VISCOSITY = (300.83, -19.22991, 0.5961616, -1.04102e-2, 1.034209e-4, -5.44187e-7, 1.176035e-9)
_HOTTEST_CELSIUS = 110.0


@dataclass(frozen=True)
class Bearing:
    """A ball bearing's Weibull scale in hours against its temperature in °C, for a `Covariate`.

    Its oil is ISO VG 32. Above 110 °C its methods raise `ModelError`.
    """

    speed_rpm: float
    """Revolutions per minute."""
    load_rating: float
    """The basic dynamic load rating, C."""
    load: float
    """The equivalent dynamic load, P, in the same unit."""
    required_viscosity: float
    """In mm²/s."""
    shape: float = 3.0
    """Of the Weibull law."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            require_positive(field.name, getattr(self, field.name))

    @property
    def rating_life(self) -> float:
        """L10: the hours that 90 % of such bearings reach."""
        margin = self.load_rating / self.load
        return 1e6 / (60 * self.speed_rpm) * margin * margin * margin

    def viscosity(self, celsius: ArrayLike) -> NDArray[np.float64]:
        """The oil's viscosity in mm²/s at `celsius`."""
        celsius = np.asarray(celsius, dtype=float)
        if celsius.max() > _HOTTEST_CELSIUS:
            raise ModelError(
                f"the temperature reaches {celsius.max():.4g} °C, but the bearing's viscosity "
                f"curve holds only up to {_HOTTEST_CELSIUS:g} °C; give scales instead"
            )
        return np.polyval(_VISCOSITY[::-1], celsius)

    def life_factor(self, celsius: ArrayLike) -> NDArray[np.float64]:
        """a_SKF: what the oil film at `celsius` makes of the rating life."""
        ratio = self.viscosity(celsius) / self.required_viscosity
        return np.where(ratio <= 1, 0.546 * ratio + 0.031, 0.2 * ratio + 0.4)

    def scale_at(self, value: ArrayLike) -> NDArray[np.float64]:
        """The Weibull scale in hours at `value` °C."""
        return self.life_factor(value) * self.rating_life / (-math.log(0.9)) ** (1 / self.shape)
