"""The risk score of Viveros et al. (2023), for a timeline of stops from any source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from risk.laws import Lifetime


@dataclass(frozen=True)
class Exposure:
    """One member of a stop, as it stands when the stop starts. Times share one unit."""

    name: str
    lifetime: Lifetime | None
    age: float
    duration: float
    corrective_cost: float = 0.0
    preventive_cost: float = 0.0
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
    """Money per unit of time, and how a lone execution is priced."""

    downtime: float = 0.0
    useful_life: float = 0.0
    lone_at_preventive_cost: bool = False
    """Follow the paper's eq. 1 as printed, rather than its tables."""


@dataclass(frozen=True)
class Risk:
    """Expected cost of failure in lone and shared stops, and the cost of life given up."""

    tentative: float = 0.0
    grouping: float = 0.0
    useful_life: float = 0.0

    @property
    def total(self) -> float:
        return self.tentative + self.grouping + self.useful_life

    def __add__(self, other: Risk) -> Risk:
        return Risk(
            self.tentative + other.tentative,
            self.grouping + other.grouping,
            self.useful_life + other.useful_life,
        )

    def to_dict(self) -> dict[str, float]:
        return {
            "tentative": self.tentative,
            "grouping": self.grouping,
            "useful_life": self.useful_life,
            "total": self.total,
        }


def member_risks(members: Sequence[Exposure], prices: Prices) -> list[Risk]:
    """Each member's share of a stop's risk, in the order given.

    A scenario's downtime is that of its longest failed member, so a member pays for downtime
    only when no longer one has failed. That sums all 2^n - 1 scenarios without listing them.
    """
    shares = [Risk()] * len(members)
    longer_ones_survive = 1.0
    for index in sorted(range(len(members)), key=lambda i: -members[i].duration):
        member = members[index]
        probability = member.failure_probability
        downtime_cost = prices.downtime * member.duration * longer_ones_survive
        expected = probability * (member.corrective_cost + downtime_cost)
        longer_ones_survive *= 1.0 - probability
        life_lost = prices.useful_life * max(0.0, member.life_left)
        if len(members) > 1:
            shares[index] = Risk(grouping=expected, useful_life=life_lost)
            continue
        if prices.lone_at_preventive_cost:
            expected = probability * member.preventive_cost
        shares[index] = Risk(tentative=expected, useful_life=life_lost)
    return shares


def stop_risk(members: Sequence[Exposure], prices: Prices) -> Risk:
    """The risk of one stop."""
    return sum(member_risks(members, prices), Risk())
