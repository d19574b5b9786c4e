import itertools
import math
import random

import pytest

from risk.laws import Weibull
from risk.scenarios import costliest_scenarios
from risk.score import Exposure, Prices, stop_risk

PRICES = Prices(downtime=0.7)


def random_stop(seed, size):
    dice = random.Random(seed)
    return [
        Exposure(
            name=f"A{number}",
            lifetime=Weibull(dice.uniform(50, 300), dice.uniform(1, 3)),
            age=dice.choice([0, 80, 100, 150]),
            duration=dice.randint(1, 6),
            corrective_cost=dice.randint(0, 30),
        )
        for number in range(size)
    ]


def enumerate_expected_costs(members):
    for size in range(1, len(members) + 1):
        for failed in itertools.combinations(members, size):
            chances = (
                m.failure_probability if m in failed else 1 - m.failure_probability for m in members
            )
            downtime = PRICES.downtime * max(member.duration for member in failed)
            yield math.prod(chances) * (sum(member.corrective_cost for member in failed) + downtime)


@pytest.mark.parametrize("seed", range(24))
def test_closed_form_and_scenario_list_equal_the_enumeration(seed):
    members = random_stop(seed, 1 + seed % 8)
    expected = sorted(enumerate_expected_costs(members), reverse=True)
    assert stop_risk(members, PRICES).total == pytest.approx(sum(expected))
    for limit in (3, 1000):
        listed = [s.expected_cost for s in costliest_scenarios(members, PRICES, limit)]
        assert listed == pytest.approx(expected[:limit])


def test_a_stop_of_200_equal_members():
    members = [Exposure(f"A{n}", Weibull(100, 2), 20, 5, 3) for n in range(200)]
    chance = 1 - math.exp(-0.04)
    exact = 200 * chance * 3 + 0.7 * 5 * (1 - (1 - chance) ** 200)
    assert stop_risk(members, PRICES).grouping == pytest.approx(exact, rel=1e-12)
    best = max(chance**k * (1 - chance) ** (200 - k) * (3 * k + 3.5) for k in range(1, 201))
    listed = costliest_scenarios(members, PRICES, 5)
    assert [scenario.expected_cost for scenario in listed] == pytest.approx([best] * 5)


def test_the_costliest_of_200_different_members_beat_every_neighbour():
    members = random_stop(1, 200)
    first, *others = costliest_scenarios(members, PRICES, 5)
    assert len(others) == 4
    for member in members:
        failed = [m for m in members if (m.name in first.failed) != (m is member)]
        chance = math.prod(
            m.failure_probability if m in failed else 1 - m.failure_probability for m in members
        )
        cost = sum(m.corrective_cost for m in failed) + 0.7 * max(m.duration for m in failed)
        assert chance * cost <= first.expected_cost * (1 + 1e-9)
