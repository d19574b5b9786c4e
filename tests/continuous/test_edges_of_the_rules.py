"""Inputs on which tolerances, repeating spans and overdue work once gave false answers."""

import dataclasses
import inspect
import itertools
import random
from pathlib import Path

import pytest

from grouping import (
    Activity,
    Execution,
    Instance,
    Pin,
    Plan,
    Span,
    check,
    load,
    load_plan,
    replan,
    solve,
)
from grouping.model import spans
from grouping.model.times import DUST_HOURS
from grouping.rules.registry import RULES
from grouping.timing.continuous.catch_up import clash, release_hours
from grouping.timing.continuous.windows import windows_of
from tests.continuous.known_plans import known_list

DATA = Path(__file__).parents[1] / "data" / "solver"
METHODS = pytest.mark.parametrize("method", ["auto", "milp"])
EFFORT = {"iterations": 2000, "time_limit": 600}


@METHODS
@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("repeating-shutdown", 0),
        ("listed-shutdown", 0),
        ("milp-touching", 7 / 6),
        ("order-AB", 8),
        ("order-BA", 8),
        ("overdue-no-window", 8),
    ],
)
def test_least_downtime(name, hours, method):
    result = solve(load(DATA / f"{name}.toml"), method=method)
    assert (result.status, result.downtime_hours) == ("optimal", pytest.approx(hours, abs=1e-6))


@METHODS
def test_overdue_work_that_fits_no_day_has_no_plan(method):
    instance = load(DATA / "overdue-in-blackout.toml")
    result = solve(instance, method=method)
    assert result.status == "infeasible"
    assert "17 h with the overhead, which does not fit the 16 h" in result.conflict.message
    for start in (6.5, 2 * 8766.0, 5 * 8766.0):
        assert check(instance, Plan.from_executions(instance, [Execution("Overhaul", start)]))


def test_blackouts_repeat_as_far_as_overdue_work_waits():
    overdue = Activity(id="A", period_hours=50, duration_hours=4, first_due_hours=-20)
    closed = [Span(0, 1000), Span(2, 6, every_hours=10)]
    result = solve(Instance(activities=[overdue], horizon_hours=40, blackouts=closed))
    assert result.plan.stops[0].start_hours == 1006


def test_shutdowns_repeat_as_far_as_fixed_counts_go():
    counted = Activity(id="A", period_hours=90, duration_hours=5, tolerance=0.1, executions=3)
    shutdowns = [Span(90, 100, every_hours=100)]
    assert (
        solve(Instance(activities=[counted], horizon_hours=50, shutdowns=shutdowns)).downtime_hours
        == 0
    )


def test_rounding_leaves_no_sliver_of_a_blackout_or_between_two_shutdowns():
    shutdowns = [Span(0.1 + 0.2, 0.6), Span(0.6 + 1e-12, 0.7 + 0.1)]
    line = Instance(
        activities=[Activity(id="A", period_hours=9, duration_hours=1)],
        blackouts=[Span(0.3, 0.8)],
        shutdowns=shutdowns,
    )
    assert (line.blackout_intervals, len(line.shutdown_intervals)) == ([], 1)


def test_a_job_longer_than_the_day_points_to_shifts():
    settings = {"tolerance": "15%", "move_alone": True, "blackouts": ["17:00..08:00"]}
    result = solve(load(DATA / "long-job-day-shift.csv", start="2027-01-04", **settings))
    assert (result.status, result.conflict.activities) == ("infeasible", ("Survey all walkways",))
    assert "16 h, which does not fit the 9 h" in result.conflict.message
    assert "shifts" in result.conflict.remedies[0]
    assert not any("tolerance" in remedy for remedy in result.conflict.remedies)


@pytest.mark.filterwarnings("ignore:.*not planned")
def test_tasks_that_never_fall_due_are_named():
    (note,) = solve(load(DATA / "annual-not-planned.csv", start="2027-01-04")).notes
    assert "not due within the horizon: Recoat dip tank, Certify hoist." in note


def test_a_saving_from_fewer_jobs_is_not_put_down_to_sharing():
    figures = solve(load(DATA / "monthly-stretch.toml")).score.indicators
    assert (figures.saving_from_fewer_jobs_hours, figures.saving_from_sharing_hours) == (4, 0)


@pytest.mark.slow
def test_the_stops_leave_crews_for_the_daily_rounds():
    result = solve(load(DATA / "running-unknown.json"), iterations=1, time_limit=600)
    assert result.status == "feasible"
    assert result.downtime_hours <= 1229.75


@pytest.mark.parametrize("seed", range(3))
def test_a_list_built_around_a_plan_gets_one(seed):
    instance, known = known_list(seed, size=40, weeks=12)
    assert check(instance, known) == []
    assert solve(instance, iterations=100, time_limit=600).status in ("feasible", "optimal")


@pytest.fixture
def no_prices(monkeypatch):
    """They take seconds whatever the effort, and only shorten a proof."""
    monkeypatch.setattr("grouping.continuous.stages.proof.prices_to_go", lambda *_: None)


@pytest.mark.slow
def test_a_stored_plan_with_slack_can_be_replanned(no_prices):
    instance = load(DATA / "replan.json")
    plan, now = load_plan(DATA / "replan-plan.json", instance), 35 * 24
    assert check(instance, plan) == []
    for price in (None, 0):
        result = replan(instance, plan, now, missed=["A005"], move_price_hours=price, **EFFORT)
        assert result.downtime_hours <= 58 + 1e-3
    assert replan(instance, plan, now, **EFFORT).moves == ()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_our_times_need_no_slack(seed, monkeypatch, no_prices):
    checks = [m for m in set(map(inspect.getmodule, RULES)) if hasattr(m, "EQUAL_HOURS")]
    assert checks
    for module in checks:
        monkeypatch.setattr(module, "EQUAL_HOURS", DUST_HOURS / 2)
    result = solve(load(DATA / "replan.json"), seed=seed, **EFFORT)
    assert check(result.instance, result.plan) == []


@METHODS
@pytest.mark.parametrize("off", [-9e-4, -1e-6, 1e-6, 9e-4])
@pytest.mark.parametrize("first", [10, 15])
def test_pins_are_read_as_the_checker_reads_them(method, off, first):
    """Two pinned jobs follow each other, from the end of one blackout or up to the next."""
    work = [
        Activity(id=name, period_hours=100, duration_hours=hours, craft="m", executions=1)
        for name, hours in (("A", 2), ("B", 3))
    ]
    pins = [Pin("A", 1, first + off), Pin("B", 1, first + 2 + off / 2)]
    rules = {"crews": {"m": 1}, "blackouts": [Span(0, 10), Span(20, 30)], "pins": pins}
    result = solve(Instance(activities=work, **rules), method=method)
    assert (result.status, len(result.plan.stops)) == ("optimal", 1)
    assert result.downtime_hours == pytest.approx(5, abs=1e-6)


def backlog(seed):
    dice = random.Random(seed)
    activities = [
        Activity(
            id=f"A{number}",
            period_hours=500,
            duration_hours=dice.randint(1, 9),
            tolerance=dice.choice([0, 0.1]),
            first_due_hours=dice.choice([-200, -200, -150, -10, 5]),
            craft=dice.choice("mme"),
            running=dice.random() < 0.2,
        )
        for number in range(6)
    ]
    return Instance(
        activities=activities,
        crews={"m": 1},
        incompatible=[("A0", "A1")],
        blackouts=dice.choice([[], [Span(-2, 8, 24)], [Span(-2, 8, 24), Span(30, 80, 168)]]),
        overhead_before_hours=dice.choice([0, 1]),
    )


def turns_in_row_order(instance):
    """The latest starts under release 1.0.0, which its stored plans may use."""
    late = [a for a in instance.activities if a.first_due_hours < release_hours(instance, a)]
    late.sort(key=lambda a: a.first_due_hours + instance.allowance_hours(a)[1])
    starts, before = {}, instance.overhead_before_hours
    for position, activity in enumerate(late):
        ahead = (other for other in late[:position] if clash(instance, activity, other))
        start = max(
            [release_hours(instance, activity), *(starts[o] + o.duration_hours for o in ahead)]
        )
        while not activity.running and (
            barred := spans.overlapping(
                instance.blackout_intervals, start - before, start + activity.duration_hours
            )
        ):
            start = barred[-1][1] + before
        starts[activity] = start
    return starts


@pytest.mark.parametrize("seed", range(60))
def test_overdue_windows_ignore_the_row_order_and_hold_every_stored_plan(seed):
    instance = backlog(seed)
    windows = {activity: windows_of(instance).first(activity) for activity in instance.activities}
    for rows in itertools.islice(itertools.permutations(instance.activities), 0, None, 73):
        other = dataclasses.replace(instance, activities=rows)
        assert {activity: windows_of(other).first(activity) for activity in rows} == windows
        for activity, start in turns_in_row_order(other).items():
            assert start <= windows[activity].latest + DUST_HOURS


def test_a_stop_that_is_pushed_past_another_leaves_no_overlap_behind():
    # With the annealer's fault, the plan of this generated list held two stops at once.
    assert solve(known_list(97)[0], iterations=100, time_limit=120).status == "feasible"
