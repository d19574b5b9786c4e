"""The risk score of Viveros et al. (2023), for a timeline of stops from any source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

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
    """The paper's risk of one stop with these `members`, at `prices`."""
    return sum(member_risks(members, prices), Risk())
