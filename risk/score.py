"""The risk score of Viveros et al. (2023), for a timeline of stops from any source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from risk.laws import Lifetime


@dataclass(frozen=True)
class Exposure:
    """One member of a stop, as it stands when the stop starts. Times share one unit."""

    name: str
    """The task's id, or any label."""
    lifetime: Lifetime | None
    """The law of its time to failure, or None if that is unknown."""
    age: float
    """The time since its last renewal."""
    duration: float
    """How long its job takes, which the score also takes for the time of a repair."""
    corrective_cost: float = 0.0
    """The cost of a failure, apart from its downtime."""
    preventive_cost: float = 0.0
    """Used only under `Prices.lone_at_preventive_cost`."""
    life_left: float = 0.0
    """How long before its due time the component is taken out of service."""

    @property
    def failure_probability(self) -> float:
        """Probability of having failed; 0 where the lifetime is unknown."""
        if self.lifetime is None:
            return 0.0
        return float(self.lifetime.failure_probability(self.age))


@dataclass(frozen=True)
class Prices:
    """What the paper's risk charges for time."""

    downtime: float = 0.0
    """Per unit of time for which a failure holds the line down."""
    useful_life: float = 0.0
    """Per unit of `Exposure.life_left`."""
    lone_at_preventive_cost: bool = False
    """Price a lone job's failure as the paper's eq. 1 is printed, rather than as its tables do."""


@dataclass(frozen=True)
class Risk:
    """The paper's score, in money. Two of them can be added."""

    tentative: float = 0.0
    """The expected cost of failures before lone jobs, and before those done while running."""
    grouping: float = 0.0
    """The expected cost of failures before shared stops."""
    useful_life: float = 0.0
    """The cost of the life that early jobs give up."""

    @property
    def total(self) -> float:
        """The sum of the three."""
        return self.tentative + self.grouping + self.useful_life

    def __add__(self, other: Risk) -> Risk:
        return Risk(
            self.tentative + other.tentative,
            self.grouping + other.grouping,
            self.useful_life + other.useful_life,
        )

    def to_dict(self) -> dict[str, float]:
        """These four by name."""
        return asdict(self) | {"total": self.total}


class Members(NamedTuple):
    """The members of any number of stops: an array for each figure of an `Exposure`."""

    stop: NDArray[Any]
    """Numbered from 0."""
    failure_probability: NDArray[Any]
    duration: NDArray[Any]
    corrective_cost: NDArray[Any]
    preventive_cost: NDArray[Any]
    life_left: NDArray[Any]


def risk_rows(members: Members, prices: Prices, downtime: NDArray[Any] | float) -> NDArray[Any]:
    """Each member's share of its stop's risk, as a row of the parts of a `Risk`. `downtime` is
    the price of that, which may differ by member.

    A scenario's downtime is that of its longest failed member, so a member pays for downtime
    only when no longer one has failed. That sums all 2^n - 1 scenarios without listing them.
    """
    stop, probability = members.stop, members.failure_probability
    order = np.lexsort((-members.duration, stop))
    survivals = []
    survival, previous = 1.0, None
    for number, chance in zip(stop[order].tolist(), probability[order].tolist(), strict=True):
        if number != previous:
            survival, previous = 1.0, number
        survivals.append(survival)
        survival *= 1.0 - chance
    longer_ones_survive = np.empty(len(order))
    longer_ones_survive[order] = survivals
    downtime_cost = downtime * members.duration * longer_ones_survive
    expected = probability * (members.corrective_cost + downtime_cost)
    alone = probability * members.preventive_cost if prices.lone_at_preventive_cost else expected
    is_alone = np.bincount(stop)[stop] == 1
    life_lost = prices.useful_life * np.maximum(0.0, members.life_left) + 0.0  # Never -0.
    parts = np.where(is_alone, alone, 0.0), np.where(is_alone, 0.0, expected), life_lost
    return np.column_stack(parts)


def member_risks(members: Sequence[Exposure], prices: Prices) -> list[Risk]:
    """Each member's share of one stop's risk, in the order given."""
    figures = ([getattr(member, name) for member in members] for name in Members._fields[1:])
    columns = Members(np.zeros(len(members), dtype=int), *(np.array(f, float) for f in figures))
    return [Risk(*row) for row in risk_rows(columns, prices, prices.downtime).tolist()]


def stop_risk(members: Sequence[Exposure], prices: Prices) -> Risk:
    """The paper's risk of one stop with these `members`, at `prices`."""
    return sum(member_risks(members, prices), Risk())
