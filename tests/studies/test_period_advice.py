import dataclasses
from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from grouping import (
    Activity,
    InputError,
    Instance,
    Pin,
    Span,
    advise_periods,
    load,
    nominal_plan,
    simulate,
)
from grouping.studies.period_sharing import Sharing
from risk import best_interval
from tests.cli.running import run

YEAR = 8766
QUICK = {"iterations": 500}


def pump(**keys):
    given = {"id": "Pump", "period_hours": 1500, "duration_hours": 0.01, "preventive_cost": 1}
    wear = {"weibull_scale_hours": 1000, "weibull_shape": 3, "corrective_cost": 10}
    return Activity(**given | wear | keys)


def line(*activities, **keys):
    given = {"horizon_hours": 2 * YEAR, "downtime_cost_per_hour": 0.0}
    return Instance(activities=activities, **given | keys)


def on_shifts(instance):
    return instance.replace(start=datetime(2027, 1, 4), shifts=["Mon-Fri 06:00-16:00"])


@pytest.mark.parametrize("keys", [{}, {"recovery": 0.0}, {"preventive_recovery": 0.9}])
@pytest.mark.slow
def test_a_task_alone_gets_its_best_block_interval(keys):
    task = pump(**keys)
    best = best_interval(task.component, "block", intervals=[*range(200, 800, 20), 1500])
    now = best.points[-1].cost_rate
    advice = advise_periods(line(task), **QUICK)
    (row,) = advice.tasks
    assert row.advice == "shorten" and row.advised_period_hours == approx(best.period, rel=0.25)
    assert row.yearly_saving == approx((now - best.cost_rate) * YEAR, rel=0.06)
    assert advice.yearly_saving == approx(row.yearly_saving, rel=0.1)


@pytest.mark.slow
def test_a_task_that_can_ride_along_is_done_more_often_than_one_that_stops_the_line():
    task = pump(duration_hours=4, repair_duration_hours=0.0, tolerance=0.25)
    host = Activity(id="Clean", period_hours=168, duration_hours=5)
    keys = {"downtime_cost_per_hour": 2.0, "horizon_hours": YEAR / 2}
    alone, shared = (
        advise_periods(line(*tasks, **keys), **QUICK).tasks[0] for tasks in ([task], [task, host])
    )
    assert alone.advice == "run to failure"
    assert shared.advice == "shorten" and 350 < shared.advised_period_hours < 600


@pytest.mark.parametrize("kind", [lambda instance: instance, on_shifts])
def test_a_new_period_keeps_the_age_and_simulates_cheaper(kind):
    instance = kind(line(pump(period_hours=1680, first_due_hours=1440, duration_hours=0.25)))
    advice = advise_periods(instance, **QUICK)
    ages = [result.score.visits[0].renewed for result in (advice.before, advice.after)]
    before, after = (simulate(r.instance, r.plan, runs=2000) for r in (advice.before, advice.after))
    assert ages == [-240, -240] and advice.after.instance == advice.instance
    assert after.cost.mean < 0.6 * before.cost.mean


@pytest.mark.parametrize("due_from", [None, "schedule", "completion"])
def test_work_that_does_not_pay_is_kept_in_the_instance_without_jobs(due_from):
    instance = line(pump(weibull_shape=1, first_due_hours=240, duration_hours=1))
    instance = on_shifts(instance).replace(due_from=due_from) if due_from else instance
    advice = advise_periods(instance, **QUICK)
    assert advice.tasks[0].advised_period_hours is None and "does not pay" in advice.notes[0]
    assert not advice.after.plan.stops and advice.after.expected.failures > 10
    assert advise_periods(advice.instance, **QUICK).tasks[0].reason == "it has no jobs"


def test_a_change_that_no_plan_confirms_is_not_advised():
    advice = advise_periods(line(pump(period_hours=700), horizon_hours=450), **QUICK)
    assert advice.tasks[0].advice == "keep" and advice.yearly_saving == 0
    assert "horizon is too short" in advice.notes[0]


def test_tasks_that_cannot_be_advised_are_named_with_the_reason():
    tasks = [pump(id="Free", preventive_cost=None), pump(id="Held"), pump(id="Odd")]
    tasks[2] = dataclasses.replace(tasks[2], corrective_cost=None, executions=3)
    instance = line(*tasks, pins=[Pin("Held", 1, 1500.0)], downtime_cost_per_hour=None)
    advice = advise_periods(instance, **QUICK)
    assert {task.advice for task in advice.tasks} == {"none"}
    for words in (
        "Free: its jobs have no price",
        "Held: it has pinned",
        "Odd: its failures",
        "Fixed",
    ):
        assert words in " ".join(advice.notes)
    with pytest.raises(InputError, match="periods cannot be advised"):
        advise_periods(line(Activity(id="A", period_hours=100, duration_hours=1)))


def test_the_command_saves_an_instance_that_is_cheaper(tmp_path):
    source, saved = "tests/data/reliability/ties.toml", tmp_path / "advised.toml"
    flags = ("--iterations", 500, "--save-instance", saved, "--out", tmp_path / "advice.xlsx")
    document = run("periods", source, *flags, "--json").document
    advised = {row["activity"]: row["advised_period_hours"] for row in document["activities"]}
    assert advised == {a.id: a.period_hours for a in load(saved).activities}
    assert document["after"]["expected"]["cost"] <= document["before"]["expected"]["cost"]
    assert run("periods", source, "--save-instance", source).code == 2
    shown = run("periods", "tests/data/reliability/saturated.toml", "--iterations", 100).out
    assert "run to failure" in shown and "does not pay" in shown


def test_a_shutdown_after_the_horizon_is_not_counted_on():
    task = pump(duration_hours=4, tolerance=0.2)

    def hours_per_job(*shutdowns):
        instance = line(task, shutdowns=shutdowns)
        sharing = Sharing(instance, nominal_plan(instance), "")
        return sharing.hours_per_job(task, np.array([1000.0]), keeps_fit=False)[0]

    assert hours_per_job(Span(2 * YEAR + 700, 2 * YEAR + 724)) == hours_per_job()
    assert hours_per_job(Span(700, 724)) < hours_per_job()
