"""Users' own constraints and objectives, through `extend` and `build_model`."""

import functools
import math
from datetime import datetime
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pytest import approx

from grouping import (
    Activity,
    Goal,
    InputError,
    Instance,
    LocalProcesses,
    build_model,
    check,
    load,
    save,
    solve,
    sweep,
)
from grouping.model.plan import numbered_starts
from tests.calendar.random_sites import random_site, random_work_site
from tests.continuous.published_cases import paper_instance
from tests.continuous.random_lines import random_line, random_rules
from tests.solving.own_rules import assert_line_agrees, assert_site_agrees
from tests.studies.small_line import pair

DATA = Path(__file__).parents[2] / "benchmarks" / "data"
METHODS = pytest.mark.parametrize("method", ["auto", "milp"])
LINE = pair(tolerance=0.2)
"""A may start from 80 to 120 h for 10 h, and B from 104 to 156 h for 8 h."""
SITE = Instance(
    activities=[
        Activity(id="Oil", period_hours=672, duration_hours=2, first_due_hours=24),
        Activity(id="Seals", period_hours=672, duration_hours=3, first_due_hours=72),
    ],
    start=datetime(2027, 1, 4),
    horizon_hours=336,
    tolerance=0.04,
    shifts=["Mon-Fri 06:00-16:00"],
)
"""Oil may be done on days 0 to 2, and Seals on days 2 to 4."""


def adding(rule):
    def own_rule(model):
        model.own = pyo.Constraint(expr=rule(model))

    return own_rule


def b_lags(model, hours=4):
    model.lag = pyo.Constraint(expr=model.start["B", 1] >= model.start["A", 1] + hours)


def days_of(result):
    return {visit.activity.id: visit.day for visit in result.score.visits}


@pytest.mark.parametrize(("instance", "hours"), [(LINE, 10), (SITE, 3)], ids=["line", "site"])
def test_the_built_model_is_one_that_any_solver_takes(instance, hours):
    model = build_model(instance)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.downtime) == pyo.value(model.objective) == approx(hours)
    model.more = pyo.Constraint(expr=model.downtime >= 100)
    answer = pyo.SolverFactory("highs").solve(model, load_solutions=False)
    assert "infeasible" in str(answer.solver.termination_condition)


def test_the_documented_components():
    line, site = build_model(LINE), build_model(SITE)
    assert (list(line.tasks), list(line.jobs)) == (["A", "B"], [("A", 1), ("B", 1)])
    assert (line.start["A", 1].bounds, pyo.value(line.due["B", 1])) == ((80, 120), 130)
    assert list(site.on_day) == [
        *(("Oil", d) for d in (0, 1, 2)),
        *(("Seals", d) for d in (2, 3, 4)),
    ]
    assert list(site.days) == [0, 1, 2, 3, 4, 7, 8, 9, 10, 11]
    assert site.date[7].isoformat() == "2027-01-11"


@METHODS
def test_a_constraint_on_starts_holds_through_the_risk_stage(method):
    result = solve(LINE, method=method, extend=b_lags)
    starts = numbered_starts(result.plan)
    assert (result.status, result.downtime_hours) == ("optimal", approx(12))
    assert result.bound_hours == approx(12, abs=0.01)
    assert starts["B", 1] >= starts["A", 1] + 4 - 1e-5
    assert result.risk and result.objective is None and not check(LINE, result.plan)
    assert "the function b_lags" in result.notes[0]


@METHODS
def test_fixing_a_day_is_a_constraint(method):
    result = solve(SITE, method=method, extend=lambda model: model.on_day["Oil", 2].fix(0))
    assert (result.status, result.downtime_hours, days_of(result)["Oil"] < 2) == (
        "optimal",
        5,
        True,
    )


@METHODS
@pytest.mark.parametrize(("instance", "hours"), [(LINE, 13.5), (SITE, 4.25)], ids=["line", "site"])
def test_downtime_is_exact_so_that_more_can_be_asked_for(instance, hours, method):
    result = solve(instance, method=method, extend=adding(lambda model: model.downtime >= hours))
    assert (result.status, result.downtime_hours) == ("optimal", approx(hours))


@METHODS
def test_a_term_of_the_objective_with_a_variable_of_the_users(method, tmp_path):
    def dear_wednesday(model):
        models.append(model)
        model.is_called_out = pyo.Var(domain=pyo.Binary)
        model.call = pyo.Constraint(
            model.tasks, rule=lambda m, t: m.on_day[t, 2] <= m.is_called_out
        )
        model.objective.expr += price * model.is_called_out

    for price, hours, objective in ((1.5, 3, 4.5), (2.5, 5, 5)):  # noqa: B007
        models = []
        result = solve(SITE, method=method, extend=dear_wednesday)
        assert (result.status, result.downtime_hours) == ("optimal", hours)
        assert (result.objective, result.objective_bound) == approx((objective,) * 2, abs=0.01)
        assert result.bound_hours <= 3
        assert pyo.value(models[-1].is_called_out) == (hours == 3)
    assert result.to_dict()["objective"] == 5
    save(result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "The objective, 5.00, is proved least" in page and "Downtime is proved" not in page


@METHODS
def test_a_job_past_the_horizon_stands_where_it_would_fall_due(method):
    def keep(model):
        models.append(model)
        model.own = pyo.Constraint(expr=model.planned["A", 2] == 0)

    models, line = [], pair(tolerance=0.2, horizon_hours=222.0)
    result = solve(line, method=method, extend=keep)
    (stop,) = result.plan.stops
    assert stop.end_hours >= 122 - 1e-5
    assert models[0].start["A", 2].value == approx(stop.end_hours + 100)


@METHODS
@pytest.mark.parametrize(
    ("instance", "rule"),
    [
        (LINE, lambda model: model.start["A", 1] >= model.start["B", 1] + 17),
        (LINE, lambda model: model.downtime <= 9),
        (SITE, lambda model: sum(model.on_day["Oil", day] for day in range(3)) == 2),
    ],
)
def test_constraints_that_leave_no_plan_are_named(instance, rule, method):
    result = solve(instance, method=method, extend=adding(rule))
    assert (result.status, result.plan, result.bound_hours) == ("infeasible", None, None)
    assert result.conflict.rules == ("extend",) and "own_rule" in result.conflict.message


def test_a_start_that_breaks_the_constraints_is_repaired():
    start = solve(LINE).plan
    assert solve(LINE, method="milp", start=start, extend=b_lags).downtime_hours == approx(12)


def setting(**components):
    def own_rule(model):
        for name, make in components.items():
            setattr(model, name, make(model))

    return own_rule


OTHER = build_model(LINE)
FAULTS = {
    "raised KeyError": adding(lambda m: m.start["C", 1] >= 0),
    "own, which is not linear": adding(lambda m: m.start["A", 1] * m.start["B", 1] >= 1),
    "own, with a number that HiGHS": adding(lambda m: 1e20 * m.downtime >= 1),
    "own, whose downtime is not of this": adding(lambda m: OTHER.downtime >= 1),
    "the SOSConstraint own": setting(own=lambda m: pyo.SOSConstraint(var=m.start, sos=1)),
    "replaces or deletes start": setting(start=lambda m: pyo.Var()),
    "must leave one objective": setting(own=lambda m: pyo.Objective(expr=m.downtime)),
    "to be minimised": setting(objective=lambda m: pyo.Objective(expr=m.downtime, sense=-1)),
    "no least value": setting(
        own=lambda m: pyo.Var(), objective=lambda m: pyo.Objective(expr=m.own)
    ),
    "a domain that HiGHS": setting(own=lambda m: pyo.Var(domain=pyo.RangeSet(0, 10, 5))),
    "own, which has no value": setting(
        p=lambda m: pyo.Param(mutable=True), own=lambda m: pyo.Constraint(expr=m.downtime >= m.p)
    ),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_function_that_cannot_be_used_is_named_with_the_cause(cause, capfd):
    with pytest.raises(InputError, match=f"the function own_rule .*{cause}"):
        solve(LINE, extend=FAULTS[cause])
    assert capfd.readouterr() == ("", "")


def test_what_cannot_go_with_extend_is_refused():
    with pytest.raises(InputError, match="extend must be a function"):
        solve(SITE, extend="b_lags")
    with pytest.raises(InputError, match="put other costs into"):
        solve(LINE, Goal(objective="cost"), extend=b_lags)


def test_a_sweep_keeps_the_constraints_and_saves_each_function_apart(tmp_path):
    def hours(lag):
        extend = functools.partial(b_lags, hours=lag)
        study = sweep(LINE, [0.05, 0.2], extend=extend, checkpoint=tmp_path)
        return [result.downtime_hours for result in study.results]

    assert (hours(4), hours(6), hours(4)) == (approx([18, 12]), approx([18, 14]), approx([18, 12]))
    assert len(list(tmp_path.iterdir())) == 4


def test_a_sweep_takes_no_plan_that_a_wider_tolerance_forbids():
    def lag_if_wide(model):
        b_lags(model, 6 if model.start["A", 1].ub > 119 else 0)

    study = sweep(LINE, [0.15, 0.2], extend=lag_if_wide)
    assert [result.downtime_hours for result in study.results] == approx([10, 14])


def test_other_processes_get_the_function_with_its_code():
    lag = 5
    with LocalProcesses(1) as executor:
        study = sweep(
            LINE, [0.2], method="milp", executor=executor, extend=lambda m: b_lags(m, lag)
        )
        assert study.results[0].downtime_hours == approx(13)
        with pytest.raises(InputError, match="the function own_rule raised KeyError"):
            sweep(LINE, [0.2], method="milp", executor=executor, extend=FAULTS["raised KeyError"])
        unsendable = (number for number in range(3))
        with pytest.raises(InputError, match="<lambda> cannot be sent"):
            sweep(LINE, [0.2], executor=executor, extend=lambda _: unsendable)


@METHODS
@pytest.mark.slow
def test_random_lines_with_random_constraints_agree_with_brute_force(method):
    lines = (
        random_line(seed, [*random_rules(seed, 0.25), "move_alone"][: 1 + seed % 4])
        for seed in range(30)
    )
    statuses = [assert_line_agrees(line, seed, method) for seed, line in enumerate(lines)]
    assert min(statuses.count("optimal"), statuses.count("infeasible")) >= 8


@METHODS
@pytest.mark.parametrize("generate", [random_site, random_work_site])
@pytest.mark.slow
def test_random_sites_with_random_constraints_agree_with_brute_force(generate, method):
    statuses = [assert_site_agrees(generate(seed), seed, method) for seed in range(20)]
    assert statuses.count("optimal") >= 8 and "infeasible" in statuses


def test_the_paper_is_proved_with_two_tasks_kept_apart():
    def apart(model):
        pairs = [(one, other) for one in range(1, 5) for other in range(1, 5)]
        model.is_first = pyo.Var(pairs, domain=pyo.Binary)
        model.own = pyo.ConstraintList()
        for one, other in pairs:
            lead = model.start["A4", other] - model.start["A3", one]
            model.own.add(lead >= 336 - 20_000 * (1 - model.is_first[one, other]))
            model.own.add(-lead >= 336 - 20_000 * model.is_first[one, other])

    case = paper_instance("base", 0.15, [12, 7, 4, 4, 8])
    result = solve(case, Goal(ties="any"), time_limit=600, extend=apart)
    starts = numbered_starts(result.plan)
    assert (
        min(abs(starts["A3", a] - starts["A4", b]) for a in range(1, 5) for b in range(1, 5))
        > 335.999
    )
    assert result.status == "optimal"


def test_the_paper_is_proved_under_a_constraint():
    def long_stop(model):
        model.own = pyo.Constraint(expr=model.stop_end["A4", 1] - model.stop_start["A4", 1] >= 60)

    result = solve(paper_instance("base", 0.12), Goal(ties="any"), time_limit=600, extend=long_stop)
    assert (result.status, result.downtime_hours) == ("optimal", approx(468))


@pytest.mark.slow
def test_a_large_site_is_repaired_or_refuted():
    def level(model, most=12):
        by_day = {
            day: [(t, day) for t in model.tasks if (t, day) in model.on_day] for day in model.days
        }
        model.own = pyo.ConstraintList()
        for pairs in filter(None, by_day.values()):
            model.own.add(sum(model.on_day[each] for each in pairs) <= most)

    site = load(DATA / "sites" / "site150-schedule.json").replace(horizon_hours=10 * 168)
    options = {"iterations": 400, "time_limit": math.inf}
    plain, result = solve(site, **options), solve(site, extend=level, **options)
    days = [[visit.day for visit in each.score.visits] for each in (plain, result)]
    assert max(map(days[0].count, days[0])) > 12 >= max(map(days[1].count, days[1]))
    assert plain.bound_hours == result.bound_hours <= result.downtime_hours
    assert solve(site, extend=functools.partial(level, most=1), **options).status == "infeasible"


@pytest.mark.slow
def test_a_large_line_is_repaired():
    plant = load(DATA / "plant50.json").replace(horizon_hours=20 * 168)
    options = {"iterations": 1000, "time_limit": math.inf}
    start = numbered_starts(solve(plant, Goal(ties="any"), **options).plan)["A4", 3]
    result = solve(plant, extend=adding(lambda m: m.start["A4", 3] == start - 100), **options)
    assert numbered_starts(result.plan)["A4", 3] == approx(start - 100)
