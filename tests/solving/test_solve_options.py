import math
import signal

import highspy
import pytest

from grouping import Activity, Goal, InputError, Instance, check, load, model_text, solve, tradeoff
from grouping.continuous.search.zones import search as zone_search
from tests.continuous.published_cases import ROOT, paper_instance

ANY = Goal(ties="any")
CASE = paper_instance("case1", 0.1)
PLANT = load(ROOT / "benchmarks" / "data" / "plant50.json")


@pytest.fixture(scope="module")
def least():
    return solve(CASE)


def test_choosing_among_ties_lowers_risk_at_the_same_downtime():
    instance = paper_instance("base", 0.2, [12, 7, 4, 4, 8])
    plain, chosen = solve(instance, ANY), solve(instance)
    assert chosen.downtime_hours == pytest.approx(plain.downtime_hours, abs=1e-4)
    assert chosen.risk.total < plain.risk.total


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_downtime_budget_buys_less_risk(method):
    instance = CASE.replace(horizon_hours=2500)
    least = solve(instance, method=method)
    budget = least.downtime_hours * 1.5
    result = solve(instance, Goal(downtime_budget_hours=budget), method=method)
    assert least.downtime_hours < result.downtime_hours <= budget + 1e-4
    assert result.risk.total < least.risk.total
    assert result.status == "feasible"


@pytest.mark.slow
def test_a_risk_budget_costs_downtime(least):
    budget = least.risk.total * 0.97
    result = solve(CASE, Goal(risk_budget=budget), iterations=8000)
    assert result.risk.total <= budget
    assert result.downtime_hours > least.downtime_hours


def test_the_money_objective_beats_the_least_downtime_on_cost():
    cheap_hours = CASE.replace(downtime_cost_per_hour=0.01)
    cheapest = solve(cheap_hours, Goal(objective="cost"))
    assert cheapest.score.total_cost < solve(cheap_hours).score.total_cost


def test_budgets_that_cannot_be_met(least):
    too_short = solve(CASE, Goal(downtime_budget_hours=least.downtime_hours - 1))
    assert (too_short.status, too_short.plan) == ("infeasible", None)
    too_safe = solve(CASE, Goal(risk_budget=1), iterations=3000)
    assert (too_safe.status, too_safe.plan) == ("unknown", None)
    assert "lowest risk found" in too_safe.notes[-1]


def test_a_seed_and_an_iteration_limit_repeat_on_any_number_of_workers():
    one, two, other = (
        solve(PLANT, iterations=4_000, seed=seed, workers=workers, time_limit=600)
        for seed, workers in ((3, 1), (3, 2), (4, 2))
    )
    assert one.plan == two.plan != other.plan
    assert (one.status, one.ended_by) == ("feasible", "iteration limit")
    assert 0 < one.bound_hours == two.bound_hours < one.downtime_hours


def test_a_front_repeats_with_a_seed_and_no_time_limit():
    short = CASE.replace(horizon_hours=1800)
    one, two = (tradeoff(short, iterations=200, time_limit=math.inf) for _ in range(2))
    assert [r.plan for r in one.results] == [r.plan for r in two.results]
    assert len(one.results) > 1


def test_a_valid_start_is_never_made_worse_and_an_invalid_one_is_ignored(least):
    good = solve(PLANT, ANY, iterations=30_000)
    assert solve(PLANT, ANY, iterations=1, start=good.plan).downtime_hours <= good.downtime_hours
    assert solve(CASE.replace(tolerance=0), ANY, start=least.plan).status == "optimal"


@pytest.mark.parametrize(
    ("instance", "method", "phase"),
    [(PLANT, "auto", "search"), (PLANT, "milp", "model")],
)
def test_ctrl_c_keeps_the_best_plan_and_a_true_bound(instance, method, phase):
    def press(progress):
        if progress.phase == phase and progress.downtime_hours:
            signal.raise_signal(signal.SIGINT)

    result = solve(instance, method=method, time_limit=600, progress=press)
    assert (result.status, result.ended_by) == ("feasible", "interrupt")
    assert check(instance, result.plan) == []
    assert 0 < result.gap <= 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.slow
def test_a_proof_that_runs_out_of_memory_falls_back_to_its_plan_and_bound(monkeypatch):
    monkeypatch.setattr(zone_search, "MEMORY_BYTES", 100_000)
    result = solve(paper_instance("base", 0.08), ANY, iterations=40_000)
    assert result.status == "feasible"
    assert 0 < result.bound_hours <= 622 <= result.downtime_hours + 1e-3


def test_the_processing_line_gets_a_valid_plan_well_below_nominal():
    result = solve(load(ROOT / "instances" / "processing-line.xlsx"), iterations=20_000)
    assert check(result.instance, result.plan) == []
    assert result.score.indicators.saving > 0.4


def test_another_pyomo_solver():
    result = solve(paper_instance("base", 0.01), ANY, method="milp", solver="appsi_highs")
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(898, abs=0.05))


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_the_exported_model_has_the_same_optimum_whatever_the_names(kind, tmp_path):
    names = ["=A1\nend", "<b>\\* x *\\ é"]
    activities = [
        Activity(id=name, period_hours=100, duration_hours=hours, tolerance=0.1, executions=2)
        for name, hours in zip(names, (8, 3), strict=True)
    ]
    path = tmp_path / f"model.{kind}"
    path.write_text(model_text(Instance(activities=activities), kind))
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(16)


def test_the_library_is_silent(capfd):
    solve(paper_instance("case1", 0.01))
    assert capfd.readouterr() == ("", "")


def test_a_plan_is_made_without_failure_data():
    result = solve(Instance(activities=[Activity(id="A", period_hours=900, duration_hours=2)]))
    assert (result.status, result.risk) == ("optimal", None)
    assert "not scored" in result.score.unscored[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "magic"}, "method"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"workers": 0}, "workers"),
        ({"solver": "no_such_solver"}, "no_such_solver"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(CASE, **arguments)
