"""The parts of a component that age as one, as arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from risk.component import Component, Mode
from risk.durations import Duration

Array = NDArray[Any]
_MOST_HAZARD = 1e12


class Wearer(NamedTuple):
    """Modes that one repair restores together."""

    owner: int
    """The component's index."""
    component: Component
    modes: tuple[Mode, ...]


def wearers_of(components: Sequence[Component]) -> Iterator[Wearer]:
    for owner, component in enumerate(components):
        if component.independent_modes or component.recovery == 0:
            yield from (Wearer(owner, component, (mode,)) for mode in component.modes)
        elif component.modes:
            yield Wearer(owner, component, component.modes)


class Modes(NamedTuple):
    """Wearers with equally many modes. Each array is by wearer, mode and an axis of length 1."""

    scale: Array
    shape: Array
    location: Array
    cost: Array
    repair: Array

    @classmethod
    def of(cls, wearers: Sequence[Wearer]) -> Modes:
        def row(component: Component, mode: Mode) -> tuple[float, ...]:
            law, repair = mode.mean_law, moments(component.repair_of(mode))[0]
            return law.scale, law.shape, law.location, component.corrective_cost_of(mode), repair

        rows = np.array([[row(w.component, mode) for mode in w.modes] for w in wearers])
        return cls(*np.moveaxis(rows, 2, 0)[..., None])

    def hazard(self, age: Array) -> Array:
        """Life consumed by each mode."""
        with np.errstate(over="ignore"):
            consumed = (np.maximum(age - self.location, 0.0) / self.scale) ** self.shape
        return np.minimum(consumed, _MOST_HAZARD)

    def age_at(self, hazard: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.location + self.scale * hazard ** (1 / self.shape)

    def of_rows(self, rows: Array) -> Modes:
        return Modes(*(array[rows] for array in self))


def moments(duration: Duration) -> tuple[float, float]:
    """The mean and the variance of a duration as it is drawn."""
    mean, spread = duration.mean, duration.spread
    if spread.stages:
        return mean, mean**2 / spread.stages
    if spread.sd is None or spread.law != "normal":
        return mean, (spread.sd or 0.0) ** 2
    z = mean / spread.sd  # Negative draws count as 0.
    kept, edge = (1 + math.erf(z / math.sqrt(2))) / 2, math.exp(-z * z / 2) / math.sqrt(math.tau)
    first = mean * kept + spread.sd * edge
    return first, max(0.0, (mean**2 + spread.sd**2) * kept + mean * spread.sd * edge - first**2)
