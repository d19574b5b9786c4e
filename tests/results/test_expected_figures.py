"""The formula against hand results and against the simulator."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

from benchmarks.generate import plant
from benchmarks.generate_site import site
from grouping import (
    Activity,
    Execution,
    Goal,
    InputError,
    Instance,
    Plan,
    Span,
    advise_periods,
    load,
    nominal_plan,
    score,
    simulate,
    solve,
)
from risk import (
    Component,
    Duration,
    Line,
    Mode,
    Outage,
    ProductionMix,
    RandomUsage,
    Spread,
    Task,
    Timetable,
    Weibull,
    simulate_lines,
)
from risk.expected.operation import by_formula, expected_of
from tests.cli.running import run

DATA = "tests/data/reliability"
WEAR = Weibull(1000, 2.5)
HEAVY = {"heavy": Weibull(400, 2.5)}
WEEK = Timetable((("on", 72), ("heavy", 48), ("standby", 48)))


def failures(length, *modes, **keys):
    expected = expected_of(Line(components=[Component(modes=modes, **keys)], length=length))
    assert expected.simulated_runs == 0
    return expected.failures


def test_a_constant_hazard_fails_in_proportion_to_the_time():
    assert failures(350, Mode(Weibull(100, 1))) == approx(3.5, rel=1e-3)
    assert failures(1e6, Mode(Weibull(100, 1))) == approx(1e4, rel=1e-3)


@pytest.mark.parametrize("shape", [0.7, 2, 6])
def test_the_renewal_function_reaches_its_known_asymptote(shape):
    mean, square = (100**power * math.gamma(1 + power / shape) for power in (1, 2))
    known = 3000 / mean + square / (2 * mean**2) - 1
    assert failures(3000, Mode(Weibull(100, shape))) == approx(known, rel=2e-3)


def test_minimal_repair_fails_by_the_life_consumed_from_the_initial_age():
    found = failures(200, Mode(Weibull(100, 2)), recovery=0, initial_age=100)
    assert found == approx(3**2 - 1**2, rel=1e-3)


def test_repair_time_is_taken_out_of_the_time_to_fail():
    found = failures(1e5, Mode(Weibull(100, 1)), repair=Duration(2))
    assert found == approx(1e5 / 102, rel=1e-3)


def test_a_component_that_fails_too_often_to_follow_keeps_its_rate():
    part = Component(modes=[Mode(Weibull(10, 1))], recovery=0.5)
    assert by_formula(Line(components=[part], length=1e4))[0].failures == approx(1000, rel=0.01)


def line_with(*modes, **keys):
    keys = {"repair": Duration(8), "maintenance": Duration(10), "initial_age": 300} | keys
    parts = [
        Component(modes=modes or [Mode(WEAR)], corrective_cost=20, preventive_cost=2, **keys),
        Component(modes=[Mode(Weibull(2000, 1.8))], repair=Duration(12), corrective_cost=9),
    ]
    stops = [
        Outage(start, start + 10, tuple(Task(part, start) for part in range(1 + number % 2)))
        for number, start in enumerate(range(700, 6000, 1100))
    ]
    return Line(components=parts, length=6000, outages=stops, downtime_cost=0.5)


BY_FORMULA = {
    "renewal": line_with(),
    "failure-free time": line_with(Mode(Weibull(600, 1.5, 400))),
    "early failures": line_with(Mode(Weibull(900, 0.6))),
    "random repairs": line_with(repair=Duration(8, Spread("normal", sd=8))),
    "minimal repair": line_with(recovery=0),
    "imperfect repair": line_with(recovery=0.6),
    "repair of the last run": line_with(recovery=0.6, recovery_scope="last-run"),
    "competing modes": line_with(Mode(WEAR), Mode(Weibull(700, 1), corrective_cost=1)),
    "independent modes": line_with(Mode(WEAR), Mode(Weibull(700, 1)), independent_modes=True),
    "imperfect modes": line_with(Mode(WEAR), Mode(Weibull(700, 1.2)), recovery=0.5),
    "timetable": line_with(Mode(WEAR, HEAVY, WEEK), repair=Duration(2)),
    "sequence": line_with(
        Mode(WEAR, HEAVY, Timetable((("on", 4000), ("heavy", 1)), False)), repair=Duration(2)
    ),
    "short jobs": line_with(
        Mode(WEAR, HEAVY, ProductionMix({"on": 0.5, "heavy": 0.5}, Duration(6)))
    ),
}
BY_SIMULATION = {
    "imperfect preventive work": line_with(preventive_recovery=0.7),
    "random stops": line_with(maintenance=Duration(10, Spread("lognormal", sd=6))),
    "long spells": line_with(Mode(WEAR, (), RandomUsage(2000, 2000))),
    "levels of two shapes": line_with(Mode(WEAR, {"heavy": Weibull(500, 1.2)}, WEEK)),
    "long repairs": line_with(repair=Duration(500)),
}


@pytest.mark.parametrize("name", [*BY_FORMULA, *BY_SIMULATION])
@pytest.mark.slow
def test_each_failure_model_agrees_with_the_simulator(name):
    line = (BY_FORMULA | BY_SIMULATION)[name]
    expected, (simulated,) = expected_of(line), simulate_lines([line], runs=20_000, seed=5)
    assert bool(expected.simulated_runs) == (name in BY_SIMULATION)
    assert expected.cost == approx(simulated.cost.mean, rel=0.01)
    assert expected.failures == approx(simulated.failures.mean, rel=0.015)
    assert 1 - expected.availability == approx(1 - simulated.availability.mean, rel=0.015)


def assert_as_simulated(instance, plan, runs):
    expected = score(instance, plan).expected
    simulated = simulate(instance, plan, runs=runs, crosscheck=False)
    assert expected.simulated_runs == 0 and expected.length_hours == simulated.length_hours
    assert expected.cost == approx(simulated.cost.mean, rel=0.01)
    assert expected.failures == approx(simulated.failures.mean, rel=0.015)
    assert expected.availability == approx(simulated.availability.mean, abs=1e-3)


@pytest.mark.parametrize("tolerance", [0, 0.05, 0.1, 0.16])
@pytest.mark.slow
def test_the_base_case_agrees_with_the_simulator(tolerance):
    instance = load("instances/base.toml", tolerance=tolerance)
    assert_as_simulated(instance, solve(instance, Goal(ties="any")).plan, 20_000)


def test_a_plant_that_is_shut_at_weekends_agrees_with_the_simulator():
    instance = plant(60, 1).replace(shutdowns=[Span(120, 168, every_hours=168)])
    running = [
        dataclasses.replace(a, running=n % 5 == 0) for n, a in enumerate(instance.activities)
    ]
    instance = instance.replace(activities=running)
    assert_as_simulated(instance, nominal_plan(instance), 3000)


def test_a_site_with_every_rule_agrees_with_the_simulator():
    instance = site(120, 1, all_rules=True)
    assert_as_simulated(instance, nominal_plan(instance), 3000)


def test_the_time_after_the_last_job_counts():
    instance = load(f"{DATA}/ties.toml")
    early, late = (Plan.from_executions(instance, [Execution("Pump", t)]) for t in (10, 700))
    costs = [score(instance, plan).expected.cost for plan in (early, late)]
    assert costs[0] > costs[1] and np.isfinite(costs).all()


def test_without_a_failure_law_the_figures_are_null(tmp_path):
    path = tmp_path / "plain.toml"
    path.write_text('[[activities]]\nid = "A"\nperiod = "20 weeks"\nduration = "1 h"\n')
    assert run("solve", path, "--json").document["expected"] == dict.fromkeys(
        ("cost", "failures", "availability")
    )


def test_a_saturated_score_is_shown_beside_the_expected_cost_and_warned_of(tmp_path):
    plan = tmp_path / "plan.json"
    shown = " ".join(run("solve", f"{DATA}/saturated.toml", "--out", plan).out.split())
    scored = run("score", f"{DATA}/saturated.toml", plan, "--json").document
    simulated = run("simulate", f"{DATA}/saturated.toml", plan, "--json").document
    assert scored["total_cost"] < 10_000
    assert scored["expected"]["cost"] == approx(simulated["cost"]["mean"], rel=0.01)
    assert f"Expected cost {scored['expected']['cost']:,.0f}" in shown and "Paper's cost" in shown
    for words in ("at most one failure per interval", "gains nothing from renewal"):
        assert all(words in str(each) for each in (shown, scored["warnings"], simulated["notes"]))
    assert not score(load("instances/base.toml"), Plan(())).warnings


def test_a_trip_that_renews_a_wear_mode_gets_a_note():
    instance = load(f"{DATA}/modes.toml")
    apart = instance.replace(
        activities=[dataclasses.replace(instance.activities[0], independent_modes=True)]
    )
    masked, free = (simulate(each, Plan(()), runs=200) for each in (instance, apart))
    assert "independent_modes" in " ".join(masked.notes)
    assert "independent_modes" not in " ".join(free.notes)
    assert free.activities[0].modes["mode 1"].mean == approx(10.8, abs=0.3)


def test_a_component_far_past_any_life_still_gets_figures():
    assert by_formula(line_with(Mode(Weibull(10, 20)), recovery=0.5))[0].failures > 100


@pytest.mark.parametrize(
    ("scale", "shutdowns", "cause"),
    [(1e-4, [], "over 5,000,000 failures"), (50, [Span(0, 9000)], "shut down the whole time")],
)
def test_a_plan_that_cannot_be_operated_is_still_made_and_says_why(scale, shutdowns, cause):
    wear = {"weibull_scale_hours": scale, "weibull_shape": 1, "preventive_recovery": 0.5}
    task = Activity(id="A", period_hours=5000, duration_hours=1, repair_duration_hours=0, **wear)
    instance = Instance(activities=[task], shutdowns=shutdowns, downtime_cost_per_hour=1)
    result = solve(instance, Goal(objective="expected-cost"))
    assert result.plan and result.expected is None and cause in result.score.warnings[-1]
    with pytest.raises(InputError, match=cause):
        advise_periods(instance)
