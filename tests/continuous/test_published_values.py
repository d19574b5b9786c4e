import json

import pytest

from grouping import Goal, check, load, load_plan, nominal_plan, score, solve
from tests.continuous.published_cases import DATA, ROOT, paper_instance, published_cases

ANY = Goal(ties="any")
TABLE_5 = [12, 7, 4, 3, 9]


@pytest.mark.parametrize("case", published_cases(), ids=lambda case: case.name)
@pytest.mark.slow
def test_published_case_is_proved(case):
    result = solve(case.instance, Goal() if case.known_risk else ANY, time_limit=120)
    assert result.status == "optimal"
    assert result.downtime_hours == pytest.approx(case.optimum_hours, abs=0.05)
    assert result.bound_hours <= case.optimum_hours + 0.005
    if case.known_risk:
        assert result.risk.total <= case.known_risk * 1.005


@pytest.mark.parametrize("seed", range(5))
def test_quick_runs_that_nearly_agree_do_not_end_the_search_for_risk(seed):
    (case,) = (case for case in published_cases() if case.name == "table3-base-6%")
    assert solve(case.instance, seed=seed, time_limit=120).risk.total < 331  # They agree on 336.


@pytest.mark.parametrize(
    ("tolerance", "hours"), [(0, 949.6), (0.05, 730.2), (0.1, 546.24), (0.15, 456), (0.25, 368)]
)
def test_base_case_under_the_horizon_rule(tolerance, hours):
    result = solve(paper_instance("base", tolerance), ANY, time_limit=120)
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(hours, abs=0.05))


@pytest.mark.parametrize(("size", "hours"), [(3, 450), (4, 214), (5, 507), (6, 328), (7, 489)])
@pytest.mark.slow
def test_generated_case_with_a_known_optimum(size, hours):
    result = solve(load(ROOT / "benchmarks" / "data" / f"random{size}.json"), ANY, time_limit=120)
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(hours, abs=0.05))


@pytest.mark.parametrize(
    ("tolerance", "hours"), [(0, 949.6), (0.01, 898), (0.02, 832), (0.03, 822.52)]
)
@pytest.mark.slow
def test_the_milp_alone_proves_small_tolerances(tolerance, hours):
    result = solve(paper_instance("base", tolerance, TABLE_5), method="milp", time_limit=120)
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(hours, abs=0.05))


@pytest.mark.parametrize(
    ("tolerance", "counts", "weeks"),
    [
        (0.03, [11, 7, 4, 3, 9], 4.863),
        (0.05, [11, 7, 4, 3, 8], 4.560),
        (0.09, [11, 7, 3, 3, 8], 3.607),
    ],
)
def test_common_start(tolerance, counts, weeks):
    result = solve(paper_instance("base", tolerance, counts).replace(common_start=True), ANY)
    assert result.status == "optimal"
    assert result.downtime_hours / 168 == pytest.approx(weeks, abs=0.001)


def test_common_start_has_no_plan_where_overlaps_are_unavoidable():
    result = solve(paper_instance("base", 0.01, [11, 7, 4, 3, 9]).replace(common_start=True))
    assert result.status == "infeasible"
    assert "common_start" in result.conflict.rules


@pytest.mark.parametrize("path", sorted(DATA.glob("base-*.json")), ids=lambda path: path.stem)
def test_reference_plan_gets_its_score(path):
    document, plan = json.loads(path.read_text()), load_plan(path)
    counts = TABLE_5 if document["tolerance"] < 0.1 else [12, 7, 4, 4, 8]
    instance = paper_instance("base", document["tolerance"], counts)
    assert check(instance, plan) == []
    assert score(instance, plan).risk.to_dict() == pytest.approx(document["risk"], abs=1e-4)


def test_indicators_and_the_printed_equation_1_at_no_tolerance():
    instance, plan = paper_instance("base", 0, TABLE_5), load_plan(DATA / "base-00.json")
    indicators = score(instance, plan).indicators
    assert (indicators.advanced_share, indicators.delayed_share) == (4 / 35, 0)
    assert indicators.mean_advance is None
    as_printed = score(instance.replace(lone_risk="preventive"), plan)
    assert as_printed.risk.tentative == pytest.approx(25.5, abs=0.05)


def test_nominal_plan_of_table_3():
    instance = paper_instance("base", 0, [11, 7, 4, 3, 9])
    indicators = score(instance, nominal_plan(instance)).indicators
    assert indicators.downtime_hours / 168 == pytest.approx(5.742, abs=0.001)


@pytest.mark.parametrize(("tolerance", "executions"), [(0, 34), (0.1, 30)])
def test_pessimistic_counts_and_the_work_they_leave_out(tolerance, executions):
    indicators = solve(paper_instance("base", tolerance, "pessimistic"), ANY).score.indicators
    assert indicators.executions == executions
    assert indicators.unplanned_due > 0
