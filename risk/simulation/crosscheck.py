"""Simulates the risk score under its own assumptions, as a check on its closed form.

Each mode of each member of a stop draws one threshold, and fails if the life consumed by the
member's age passes it. A stop then costs its failed members' repairs and the downtime of the
longest of them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from risk.errors import ModelError
from risk.kernels.decorators import kernel
from risk.laws import FirstOf, Lifetime, Weibull
from risk.score import Exposure, Prices
from risk.simulation import draws, records
from risk.simulation.packing import Row

_STREAM = 3
"""The engine takes the streams below this."""


@dataclass(frozen=True)
class ScoredStops:
    """The members of each stop as the score sees them."""

    stops: tuple[tuple[Exposure, ...], ...]
    prices: Prices

    def draw_costs(self, seed: int, first_run: int, runs: int) -> NDArray[np.float64]:
        """What failures cost in each run."""
        members, survivals = self._tables
        costs = np.zeros(runs)
        _draw_costs(members.copy(), survivals, np.uint64(seed), first_run, costs)
        return costs

    @cached_property
    def _tables(self) -> tuple[np.ndarray, NDArray[np.float64]]:
        members: list[Row] = []
        survivals: list[float] = []
        for stop in self.stops:
            at_preventive_cost = len(stop) == 1 and self.prices.lone_at_preventive_cost
            for member in stop:
                row = {"cost": member.preventive_cost, "first_mode": len(survivals)}
                if not at_preventive_cost:
                    downtime_cost = self.prices.downtime * member.duration
                    row |= {"cost": member.corrective_cost, "downtime_cost": downtime_cost}
                for law in _laws_of(member.lifetime):
                    survivals.append(math.exp(-law.cumulative_hazard(member.age)))
                members.append(row | {"last_mode": len(survivals)})
            if stop:
                members[-1]["closes_stop"] = True
        return records.table(records.MEMBER, members), np.array(survivals)


def _laws_of(lifetime: Lifetime | None) -> Sequence[Weibull]:
    if isinstance(lifetime, FirstOf):
        return lifetime.laws
    if isinstance(lifetime, Weibull):
        return (lifetime,)
    if lifetime is not None:
        raise ModelError(f"failures cannot be drawn from a {type(lifetime).__name__}")
    return ()


@kernel
def _draw_costs(members: Any, survivals: Any, seed: Any, first_run: int, costs: Any) -> None:
    for run in range(len(costs)):
        key = draws.branch(draws.branch(seed, first_run + run), _STREAM)
        longest_downtime_cost = 0.0
        for index in range(len(members)):
            member = members[index]
            member.stream = draws.branch(key, index)
            failed = False
            for mode in range(member.first_mode, member.last_mode):
                # The same test as threshold < consumed life, without the logarithm.
                failed |= draws.uniform(member) > survivals[mode]
            if failed:
                costs[run] += member.cost
                longest_downtime_cost = max(longest_downtime_cost, member.downtime_cost)
            if member.closes_stop:
                costs[run] += longest_downtime_cost
                longest_downtime_cost = 0.0
