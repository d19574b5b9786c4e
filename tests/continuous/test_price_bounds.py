"""The bound from prices, against brute force, found plans and cases worked by hand."""

import math

import numpy as np
import pytest

from grouping import Activity, Goal, Instance, Span, solve
from grouping.clock import Clock
from grouping.continuous.search.bounds import counting_bound
from grouping.continuous.search.levels import LevelBound
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode, to_ticks
from grouping.continuous.search.prices.bound import Effort, PriceBound, prices_to_go
from grouping.continuous.search.prices.grid import FINE_SIZES
from grouping.continuous.search.zones.network import exact_network, thinned_network
from grouping.continuous.search.zones.search import search
from grouping.continuous.stages import proof
from grouping.engine.kernel import FAR
from grouping.timing.downtime import downtime_hours
from tests.continuous.brute_force import all_plans
from tests.continuous.random_lines import RULES, edge_line, in_minutes, random_line, random_rules

ANY = Goal(ties="any")
QUICK = (Effort(500, 1, 30), Effort(500, 1, 40, FINE_SIZES))
YEAR = 8760.0


def priced_hours(instance, ceiling_hours, passes=QUICK, level_trials=6):
    line = encode(instance).line
    prices = PriceBound(line, to_ticks(ceiling_hours), passes)
    bounds = [0, *prices.alone()]
    if LevelBound.applies(line):
        levels = LevelBound(line, 0)
        for _ in range(level_trials):
            levels.improve(Clock())
        bounds += prices.with_levels(levels.stops)
    return max(bounds) / TICKS_PER_HOUR


def one_off(number, due, hours=5.0, slack=10.0, **more):
    period = 10 * YEAR
    return Activity(
        id=f"J{number}",
        period_hours=period,
        duration_hours=hours,
        first_due_hours=due,
        tolerance=slack / period,
        **more,
    )


def test_windows_that_never_meet_are_proved_to_need_a_stop_each():
    jobs = [one_off(number, 100.0 * (number + 1)) for number in range(40)]
    instance = Instance(activities=jobs, horizon_hours=YEAR, move_alone=True)
    result = solve(instance, ANY, iterations=20_000)
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(200))


@pytest.mark.parametrize(
    ("rules", "least"),
    [
        ({}, 10),
        ({"crews": {"fitter": 3}}, 20),
        ({"crews": {"fitter": 3}, "overhead_after_hours": 1.0}, 22),
        ({"shutdowns": [Span(95, 103)]}, 5),
        ({"shutdowns": [Span(97, 100)]}, 8),
        ({"blackouts": [Span(96, 112)]}, 15),
    ],
)
def test_each_rule_moves_the_bound_as_it_moves_the_optimum(rules, least):
    """Two pairs of jobs, far apart. A pair's windows overlap, and each job takes two fitters."""
    dues = (96.0, 108.0, 496.0, 508.0)
    jobs = [one_off(n, due, craft="fitter", people=2) for n, due in enumerate(dues)]
    instance = Instance(activities=jobs, horizon_hours=YEAR, move_alone=True, **rules)
    assert solve(instance, ANY).downtime_hours == pytest.approx(least, abs=0.01)
    bound = priced_hours(instance, least, (Effort(2000, 1, 100, FINE_SIZES),), level_trials=0)
    assert least - 0.5 <= bound <= least


def test_prices_prove_more_than_counting_on_a_line_with_a_shutdown():
    instance = random_line(3, ("shutdowns", "move_alone"), 16, (150, 400), 900, 12, 8, 6)
    found = solve(instance, ANY, iterations=1000).downtime_hours
    bound = priced_hours(instance, found, (Effort(4000, 1, 60),))
    assert 1.3 * counting_bound(encode(instance).line) / TICKS_PER_HOUR < bound <= found


def test_tasks_without_tolerance_all_pay_where_they_never_meet():
    tasks = [
        Activity(
            id=name, period_hours=100.0, duration_hours=hours, first_due_hours=due, tolerance=0
        )
        for name, hours, due in (("A", 5.0, 10.0), ("B", 4.5, 45.0), ("C", 5.0, 80.0))
    ]
    instance = Instance(activities=tasks, horizon_hours=1040.0)
    sizes = (*np.arange(0, 2, 0.1), 2.5)
    assert solve(instance, ANY).downtime_hours == pytest.approx(145)
    assert 130 <= priced_hours(instance, 145, (Effort(12_000, 1, 30, sizes),), 0) <= 145


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_of_brute_force_is_below_the_bound(seed):
    instance = edge_line(seed) if seed % 2 else random_line(seed, random_rules(seed), horizon=22)
    least = min((downtime_hours(instance, plan) for plan in all_plans(instance)), default=math.inf)
    if least < math.inf:
        assert priced_hours(instance, least) <= least + 1e-6
        assert priced_hours(in_minutes(instance, 7), least * 7 / 60) <= least * 7 / 60 + 1e-6


@pytest.mark.parametrize("rule", ["none", *RULES])
def test_to_go_and_fewer_tasks_keep_the_best_plan_in_the_zone_search(rule):
    instance = random_line(2, (rule, "move_alone"), 5, (40, 90), 200, 9, 7, 5)
    encoded, hours = encode(instance), solve(instance, ANY, iterations=500).downtime_hours
    line, cutoff = encoded.line, encoded.stopped_ticks(hours + 0.01)
    every = np.arange(len(line.tasks))
    kept = every[(every < 3) | (line.tasks["is_shutdown"] > 0)]
    for tasks, network in ((every, exact_network(line, 1)), (kept, thinned_network(line, kept))):
        network = network._replace(needs_origin=True)
        to_go = prices_to_go(line, tasks, to_ticks(hours), Clock(), QUICK[1])
        plain, sharp = (search(network, cutoff, Clock(), to_go=f) for f in (None, to_go))
        assert plain.bound <= sharp.bound < cutoff


@pytest.mark.parametrize("seed", range(24))
def test_to_go_trims_no_cheapest_path_from_the_zones(seed):
    line = encode(random_line(seed, random_rules(seed), 5, (40, 90), 160, 10, 7, 3)).line
    network = exact_network(line, 1 + seed % 2 * 4)._replace(needs_origin=True)
    plain = search(network, int(FAR), Clock())
    if plain.sequences:
        effort = Effort((60, 400, 1500)[seed % 3], 1, 12, FINE_SIZES)
        to_go = prices_to_go(line, np.arange(len(line.tasks)), plain.bound, Clock(), effort)
        for cutoff in (plain.bound + 1, 2 * plain.bound):
            assert search(network, cutoff, Clock(), to_go=to_go).bound == plain.bound


def test_to_go_saves_most_states_where_windows_are_narrow():
    line = encode(random_line(1, ("move_alone",), 6, (40, 90), 300, 4, 7)).line
    network = exact_network(line, 1)
    plain = search(network, int(FAR), Clock())
    to_go = prices_to_go(line, np.arange(6), plain.bound, Clock(), Effort(3000, 1, 100, FINE_SIZES))
    plain, sharp = (search(network, plain.bound + 1, Clock(), to_go=f) for f in (None, to_go))
    assert sharp.bound == plain.bound
    assert 4 * sharp.states < plain.states


@pytest.mark.parametrize("seed", range(8))
def test_a_proof_by_prices_or_fewer_tasks_finds_the_same_optimum(seed, monkeypatch):
    instance = random_line(seed, ("move_alone",) * (seed % 2), 5, (40, 90), 200, 12, 7, 3)
    expected = solve(instance, ANY)
    for name in ("_FIRST_BEAM", "_BEAM", "_WIDE_BEAM", "_WORK_BEFORE_PRICES", "_FEWEST_LEFT_OUT"):
        monkeypatch.setattr(proof, name, 1)
    monkeypatch.setattr(proof, "FOR_PROOFS", QUICK[1])
    result = solve(instance, ANY)
    assert result.status == expected.status == "optimal"
    assert result.downtime_hours == pytest.approx(expected.downtime_hours, abs=0.05)


def test_a_small_effort_is_not_spent_on_prices_for_a_proof(monkeypatch):
    monkeypatch.setattr(proof, "prices_to_go", lambda *_: pytest.fail("priced"))
    result = solve(random_line(0, (), 5, (40, 90), 200, 12, 7, 3), ANY, iterations=5)
    assert (result.status, result.ended_by) == ("feasible", "iteration limit")
