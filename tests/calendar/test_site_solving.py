"""Solves of sites whose answers are known by hand."""

import datetime as dt
from collections import Counter
from pathlib import Path

import highspy
import pytest

from grouping import Activity, Goal, Instance, Line, Pin, Span, check, load, model_text, solve
from grouping.calendar.graph.graph import Graph
from grouping.calendar.milp.optimise import SiteOptimiser
from grouping.calendar.milp.variables import Scope
from grouping.clock import Clock
from grouping.model.errors import InputError
from grouping.timing.calendar.site import site_of

DATA = Path(__file__).parents[1] / "data" / "calendar"
WORKED = {
    "due-dates": 24,
    "three-lines": 15,
    "one-crew": 14,
    "covers": 36,
    "long-job": 30,
    "season": 12,
    "stand-by": 12,
    "floating": 2,
}
DAY, WEEK = 24.0, 168.0


def task(name, due_day, hours=2.0, period=28 * DAY, **keys):
    due = None if due_day is None else due_day * DAY
    return Activity(id=name, period_hours=period, duration_hours=hours, first_due_hours=due, **keys)


def site(*tasks, **keys):
    usual = {"shifts": ["Mon-Fri 06:00-16:00"], "horizon_hours": 3 * WEEK}
    return Instance(activities=tasks, start=dt.datetime(2027, 1, 4), **usual | keys)


def days_of(result, name):
    return [visit.day for visit in result.score.visits if visit.activity.id == name]


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("name", "hours"), WORKED.items())
def test_the_worked_cases_are_proved(name, hours, method):
    instance = load(DATA / f"{name}.json")
    result = solve(instance, method=method, time_limit=600)
    assert (result.status, result.downtime_hours) == ("optimal", hours)
    assert check(instance, result.plan) == []


def test_the_worked_cases_have_the_jobs_that_they_should():
    def jobs(name):
        return Counter(e.activity for e in solve(load(DATA / f"{name}.json")).plan.executions())

    assert jobs("due-dates") == {"Daily": 259, "Weekly": 52, "Month end": 12}
    assert jobs("covers") == {"Quarterly": 4, "Monthly": 8}
    assert jobs("season") == {"Tower": 3}


@pytest.mark.parametrize("name", ["one-crew", "long-job", "stand-by", "floating"])
def test_the_exported_model_has_the_same_optimum(name, tmp_path):
    (file := tmp_path / "model.lp").write_text(model_text(load(DATA / f"{name}.json")))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(WORKED[name], abs=0.01)


def test_a_model_is_not_exported_for_dates_that_nobody_gave():
    with pytest.raises(InputError, match="first due dates"):
        model_text(site(task("A", None)))


def test_packing_is_exact_where_the_totals_promise_less():
    jobs = [task(name, 2, hours=3.0, craft="fitter") for name in "ABCD"]
    result = solve(site(*jobs, crews={"fitter": 3}))
    assert (result.status, result.downtime_hours) == ("optimal", 6)


def test_a_lone_job_is_done_on_its_due_date_at_the_opening():
    result = solve(site(task("A", 9), tolerance=0.2))
    assert [e.start_hours for e in result.plan.executions()] == [9 * DAY + 6]


def test_overdue_work_comes_first_unless_waiting_saves_a_stop():
    assert days_of(solve(site(task("Old", -40, period=365 * DAY))), "Old") == [0]
    both = solve(site(task("Old", -40, period=365 * DAY), task("B", 8)))
    assert days_of(both, "Old") == [8]
    assert any("Overdue" in note and "Old" in note for note in both.notes)


def test_running_work_is_levelled_over_the_weeks():
    rounds = [task(f"R{n}", 9, running=True, tolerance=0.35, craft="oiler") for n in range(12)]
    assert solve(site(*rounds)).to_dict()["workload"] == {"oiler": [8, 8, 8]}


def test_a_wearing_part_is_renewed_halfway_when_that_costs_no_downtime():
    wear = {"weibull_scale_hours": 30 * DAY, "weibull_shape": 3.0, "corrective_cost": 100.0}
    instance = site(task("A", 14, tolerance=0.5, last_done_hours=-DAY, **wear))
    assert days_of(solve(instance), "A") == [10]
    assert days_of(solve(instance, Goal(ties="any")), "A") == [14]


def test_undated_tasks_are_given_dates_that_share_stops():
    undated = [task(f"U{n}", None, period=(2 + 2 * (n % 2)) * WEEK) for n in range(6)]
    result = solve(site(task("Weekly", 2, period=WEEK), *undated, horizon_hours=8 * WEEK))
    assert (result.status, result.downtime_hours) == ("optimal", 16)
    assert sorted(result.to_dict()["first_due"]) == [activity.id for activity in undated]


def test_undated_running_work_is_spread_over_its_period():
    rounds = [task(f"R{n}", None, running=True) for n in range(8)]
    assert solve(site(*rounds, horizon_hours=8 * WEEK)).to_dict()["workload"] == {"": [4] * 8}


SHORT_OF_PEOPLE = site(
    *(task(name, 1, hours=6.0, craft="fitter") for name in "ABC"), crews={"fitter": 1}
)


def test_a_short_crew_is_named_with_the_day_and_what_helps():
    result = solve(SHORT_OF_PEOPLE)
    assert result.status == "infeasible"
    assert all(word in result.conflict.message for word in ("A, B, C", "2027-01-05", "fitter"))
    assert result.conflict.remedies[:2] == (
        "raise the crew of fitter from 1 to 3",
        "give A, B, C a tolerance of at least 1 day",
    )
    assert "allow_late" in result.conflict.remedies[2]


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_allow_late_gives_the_fewest_days_late(method):
    result = solve(SHORT_OF_PEOPLE.replace(allow_late=True), method=method)
    assert result.status == "optimal"
    assert [job["days_late"] for job in result.to_dict()["late"]] == [1, 2]


@pytest.mark.parametrize(
    ("instance", "rule", "remedy"),
    [
        (site(task("A", 1), blackouts=[Span(DAY, 2 * DAY, name="Audit")]), "blackout", "'Audit'"),
        (
            site(task("A", 1, 6.0), task("B", 1, 6.0), incompatible=[("A", "B")]),
            "incompatible",
            "let A and B overlap",
        ),
        (
            site(
                task("A", 1, 6.0, line="P"),
                task("B", 1, 6.0, line="Q"),
                never_down_together=[("P", "Q")],
            ),
            "never_down_together",
            "P and Q be down together",
        ),
        (site(task("A", 1, period=WEEK), pins=[Pin("A", 2, 10 * DAY + 6)]), "pin", "unpin A"),
        (
            site(task("A", 5, 8.0), shifts=["Mon-Fri 06:00-16:00", "Sat 06:00-12:00"]),
            "shift",
            "06:00-16:00 on the short days",
        ),
        (
            site(*(task(n, -50, 8.0, 365 * DAY) for n in "ABC"), crews=1, catch_up_days=2),
            "catch_up",
            "from 2 to 3 days",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_each_kind_of_conflict_has_its_remedy(instance, rule, remedy):
    result = solve(instance)
    assert result.status == "infeasible"
    assert rule in result.conflict.rules
    assert any(remedy in text for text in result.conflict.remedies)


def test_each_of_two_blackouts_of_one_name_is_tried_as_a_remedy():
    harmless, in_the_way = (Span(day * DAY, (day + 1) * DAY, name="Audit") for day in (0, 1))
    conflict = solve(site(task("A", 1), blackouts=[harmless, in_the_way])).conflict
    lifting = [remedy for remedy in conflict.remedies if "'Audit'" in remedy]
    assert [remedy.changed.blackouts for remedy in lifting] == [(harmless,)]


def test_the_cost_objective_stops_the_cheap_line():
    tasks = task("Dear", 1, 4.0, line="P"), task("Cheap", 3, 4.0, line="Q")
    both = task("Both", 2, 4.0, line=("P", "Q"), tolerance=0.05)
    lines = {"P": Line(downtime_cost_per_hour=1.0), "Q": Line(downtime_cost_per_hour=9.0)}
    result = solve(site(*tasks, both, lines=lines), Goal(objective="cost"))
    assert days_of(result, "Both") == [3]


def test_a_seed_and_an_iteration_limit_repeat_the_plan_on_any_number_of_cores():
    tasks = [
        task(f"T{n}", n % 7, 1 + n % 4, (1 + n % 3) * WEEK, line="PQR"[n % 3], craft="fitter")
        for n in range(30)
    ]
    keys = {"tolerance": 0.3, "due_from": "completion", "crews": {"fitter": 3}}
    instance = site(*tasks, horizon_hours=30 * WEEK, **keys)
    one, two = (solve(instance, iterations=3000, seed=4, workers=count) for count in (1, 2))
    assert (one.plan, one.bound_hours) == (two.plan, two.bound_hours)
    assert one.ended_by == "iteration limit"
    assert solve(instance, iterations=1, start=one.plan).downtime_hours <= one.downtime_hours


@pytest.mark.slow
def test_a_site_with_twice_the_work_that_its_crew_can_do_still_gets_a_plan():
    weekly = [task(f"T{n}", n % 5, 5.0, WEEK, craft="fitter", tolerance=0.2) for n in range(20)]
    instance = site(*weekly, crews={"fitter": 1}, horizon_hours=26 * WEEK, allow_late=True)
    result = solve(instance, iterations=200)
    assert (result.status, result.score.indicators.executions) == ("feasible", 520)
    assert 0 < result.bound_hours <= result.downtime_hours
    assert any("not proved fewest" in note for note in result.notes)


def test_a_job_that_pauses_is_proved_without_timing_every_day():
    tasks = [("survey", 12, 16, 28), ("sump", 1, 1, 11), ("wax", 3, 2, 16)]
    instance = Instance(
        activities=[
            Activity(
                id=name, period_hours=months * 730.5, duration_hours=hours, first_due_hours=24 * day
            )
            for name, months, hours, day in tasks
        ],
        start=dt.datetime(2027, 1, 4),
        horizon_hours=26 * 168,
        tolerance=0.15,
        shifts=["Mon-Fri 08:00-17:00"],
    )
    graph = Graph(site_of(instance), {})
    found = SiteOptimiser(graph).run(Scope(range(3)), Clock())
    # 16 h and a night of 15, which hold a job of each other task; one more of 2 h, and four of 1.
    assert found.bound == pytest.approx(37, abs=0.01)
