"""The engines minimise the expected cost, in both kinds of time."""

import dataclasses
import itertools
from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from grouping import (
    Activity,
    Execution,
    Goal,
    InputError,
    Instance,
    Plan,
    Span,
    check,
    compare,
    load,
    nominal_plan,
    score,
    solve,
    sweep,
    tradeoff,
)
from grouping.continuous.search.draft import to_draft
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode, with_costs
from grouping.continuous.search.local.annealing import Chain
from grouping.engine.kernel_tools import Weights, dice
from grouping.results.age_costs import alone, near
from tests.calendar.random_sites import random_site
from tests.cli.running import run
from tests.continuous.random_lines import random_line, random_rules

TIES = "tests/data/reliability/ties.toml"
CHEAPEST, TIED = Goal(objective="expected-cost"), Goal(ties="expected-cost")
QUICK = {"iterations": 3000}


def failing(instance, seed=0):
    random = np.random.default_rng(seed)
    activities = [
        dataclasses.replace(
            activity,
            weibull_scale_hours=activity.period_hours * random.uniform(1, 2),
            weibull_shape=random.choice([0.8, 2.0, 3.0]).item(),
            repair_duration_hours=0.1,
            preventive_cost=2.0,
            corrective_cost=30.0,
        )
        for activity in instance.activities
    ]
    return instance.replace(activities=activities, downtime_cost_per_hour=5.0)


@pytest.mark.slow
def test_ties_by_expected_cost_simulate_no_dearer_than_the_other_rules():
    instance = load(TIES)
    goals = {"tied": TIED, "risk": Goal(), "any": Goal(ties="any"), "cheapest": CHEAPEST}
    results = {name: solve(instance, goal, **QUICK) for name, goal in goals.items()}
    plans = {name: result.plan for name, result in results.items()}
    differences = compare(instance, plans, runs=20_000).differences
    assert results["tied"].status == "optimal" and results["tied"].downtime_hours == approx(240)
    assert differences["risk"]["cost"].low > 0 and differences["any"]["cost"].high > 0
    assert differences["cheapest"]["cost"].high < 0 and results["cheapest"].status == "feasible"


@pytest.mark.slow
def test_a_default_plan_that_is_dearer_than_a_tie_says_so():
    instance = load("instances/base.toml", tolerance=0.15)
    default, tied = solve(instance), solve(instance, TIED, **QUICK)
    assert tied.expected.cost < 0.975 * default.expected.cost and not tied.notes
    assert "same downtime is expected to cost 2.8%" in default.notes[0]


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("shutdowns", "start"), [([], 500), ([Span(0, 100)], 550)])
def test_one_job_halves_the_running_time(method, shutdowns, start):
    wear = {"weibull_scale_hours": 2000, "weibull_shape": 3, "corrective_cost": 100}
    task = Activity(id="A", period_hours=580, duration_hours=0.01, tolerance=0.2, **wear)
    instance = Instance(activities=[task], horizon_hours=1000, move_alone=True, shutdowns=shutdowns)
    (job,) = solve(instance, TIED, method=method).plan.executions()
    assert job.start_hours == approx(start, abs=15)


def small_site(due_from):
    wear = {"weibull_shape": 3, "corrective_cost": 400, "preventive_cost": 10, "tolerance": 0.25}
    tasks = [("A", 14, 2, 5, 16), ("B", 21, 3, 10, 20)]
    return Instance(
        activities=[
            Activity(
                id=name,
                period_hours=24 * period,
                duration_hours=hours,
                first_due_hours=24 * due,
                weibull_scale_hours=24 * life,
                repair_duration_hours=0.5,
                **wear,
            )
            for name, period, hours, due, life in tasks
        ],
        start=datetime(2027, 1, 4),
        horizon_hours=24 * 26,
        shifts=["Mon-Fri 06:00-16:00"],
        due_from=due_from,
        downtime_cost_per_hour=4,
    )


@pytest.mark.parametrize("due_from", ["schedule", "completion"])
@pytest.mark.slow
def test_a_small_site_gets_the_cheapest_of_all_its_plans(due_from):
    instance, figures = small_site(due_from), []
    for days in itertools.product(range(2, 9), range(13, 26), range(5, 16)):
        jobs = [Execution(name, 24 * day + 6.0) for name, day in zip("AAB", days, strict=True)]
        if all(day % 7 < 5 for day in days):
            plan = Plan.from_executions(instance, jobs)
            if not check(instance, plan):
                scored = score(instance, plan)
                figures.append((scored.indicators.downtime_hours, scored.expected.cost))
    cheapest, tied = min(cost for _, cost in figures), min(figures)
    assert cheapest < 0.99 * tied[1]
    for method in ("auto", "milp"):
        assert solve(instance, CHEAPEST, method=method, **QUICK).expected.cost < 1.002 * cheapest
        found = solve(instance, TIED, method=method, **QUICK)
        assert (found.downtime_hours, found.expected.cost) == approx(tied, rel=2e-3)


def test_costs_in_whole_numbers_reach_the_kernels_as_floats():
    """Any other type would compile them again, within the time limit."""
    instance = small_site("schedule")
    costs = near(instance, nominal_plan(instance), "expected-cost")
    assert costs.per_job.dtype == alone(instance, costs.components).per_job.dtype == float


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_under_any_rules_the_plan_is_no_dearer_than_the_default(seed):
    for made in (random_line(seed, random_rules(seed)), random_site(seed)):
        instance = failing(made, seed)
        default = solve(instance, iterations=300)
        if default.plan:
            for goal in (TIED, CHEAPEST):
                found = solve(instance, goal, iterations=300)
                assert found.expected.cost <= default.expected.cost * 1.002


def test_annealing_keeps_its_running_total_true_and_near_the_expected_cost():
    instance = load("instances/base.toml", horizon="26.5 weeks", tolerance=0.2)
    instance = instance.replace(shutdowns=[Span(2000, 2300)], move_alone=True)
    start = solve(instance, Goal(ties="any"), iterations=500)
    encoded, costs = encode(instance), near(instance, start.plan, "expected-cost")
    line = with_costs(encoded, costs)
    weights = Weights(costs.per_hour[""] / TICKS_PER_HOUR, 1.0, 1.0)
    chain = Chain(line, weights, to_draft(encoded, start.plan), dice(1))
    tally, ends = chain.plan.tally[0], set()
    total = tally["risk"] + tally["preventive"] + start.downtime_hours * 50 / 168
    assert total == approx(start.expected.cost, rel=0.08)
    for _ in range(40):
        chain.run(200, 20.0, np.zeros(1, dtype=np.int64))
        ends.add(int(tally["end"]))
        assert tally["risk"] == approx(chain.plan.stops["risk"][chain.plan.stops["size"] > 0].sum())
    assert len(ends) > 1
    assert Chain(line, weights, chain.best_draft, dice(1)).best_value == approx(chain.best_value)


def test_a_downtime_budget_is_spent_on_the_figure_that_breaks_ties():
    instance = load(TIES)
    fewest = solve(instance, Goal(ties="expected-failures", downtime_budget_hours=300), **QUICK)
    least = solve(instance, Goal(ties="expected-failures"), **QUICK)
    assert 240 < fewest.downtime_hours <= 300.001
    assert fewest.expected.failures < 0.95 * least.expected.failures


@pytest.mark.parametrize("against", ["expected-cost", "expected-failures"])
@pytest.mark.slow
def test_a_front_falls_on_the_figure_that_it_is_set_against(against):
    front = tradeoff(load(TIES, horizon="14 weeks"), against=against, time_limit=600, iterations=60)
    rows = front.to_dict()["rows"]
    values = [row["expected"][against.removeprefix("expected-")] for row in rows]
    assert all(a > b for a, b in itertools.pairwise(values))
    assert len(rows) > 1 or against == "expected-cost"
    (cheapest,) = (row for row in rows if row["cheapest"])
    assert cheapest["expected"]["cost"] == min(row["expected"]["cost"] for row in rows)


def test_a_sweep_advises_by_expected_cost():
    study = sweep(load(TIES), [0.0, 0.1, 0.2], against="expected-cost", **QUICK)
    costs = [result.expected.cost for result in study.results]
    assert study.answers["least_expected_cost"].expected.cost == min(costs)
    assert costs == sorted(costs, reverse=True) and study.dominated_by == (0.2, 0.2, None)
    shown = run("sweep", TIES, "--tolerance", "0,20%", "--ties", "any").out
    assert "The plan at 20% is the cheapest to operate" in " ".join(shown.split())


def test_downtime_that_costs_less_than_it_puts_off_is_pointed_out():
    instance = load("instances/base.toml", horizon="15 weeks").replace(downtime_cost_per_hour=0.001)
    assert "Check downtime_cost" in solve(instance, CHEAPEST, iterations=200).notes[0]


def test_missing_data_is_named():
    plain = Instance(activities=[Activity(id="A", period_hours=100, duration_hours=1)])
    with pytest.raises(InputError, match="expected cost cannot be weighed: no task gives"):
        solve(plain, TIED)
    with pytest.raises(InputError, match="expected-cost objective needs downtime_cost"):
        solve(failing(plain).replace(downtime_cost_per_hour=None), CHEAPEST)
    with pytest.raises(InputError, match="against must be 'risk', 'expected-cost' or"):
        sweep(plain, [0], against="cost")
