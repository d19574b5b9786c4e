"""The work around a search, counted rather than timed."""

import json
import math
import random
from pathlib import Path

import pytest

from grouping import (
    Activity,
    Execution,
    Instance,
    Plan,
    Stop,
    check,
    load,
    nominal_plan,
    score,
    solve,
)
from grouping.clock import Clock
from grouping.continuous import engines
from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.objective import Aim
from grouping.continuous.milp.optimise import Optimiser
from grouping.continuous.milp.variables import Variables
from grouping.continuous.stages import least_downtime, punctual
from grouping.engine.run import Settings
from grouping.files import strict_json
from grouping.model.spans import Span
from grouping.solving.engines import start_run
from grouping.timing.continuous import trace
from grouping.timing.continuous.baseline import nominal_count
from tests.cli.running import run
from tests.studies.small_line import activity, pair

DATA = Path(__file__).parents[1] / "data" / "solver"


def calls_of(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or real(*a, **k))
    return calls


def made_up(seed):
    chance = random.Random(seed)
    activities = [
        activity(
            f"A{n}",
            chance.uniform(20, 90),
            chance.uniform(1, 9),
            first_due_hours=chance.uniform(3, 60),
            executions=chance.choice([None, None, 3]),
            running=n == 0,
        )
        for n in range(5)
    ]
    overhead = {"overhead_before_hours": seed % 3, "overhead_after_hours": seed % 2}
    return pair(horizon_hours=600.0, **overhead).replace(activities=activities)


@pytest.mark.parametrize("seed", range(12))
def test_the_punctual_plan_keeps_the_rules_and_the_count_needs_no_plan(seed):
    instance = made_up(seed)
    assert check(instance, punctual._punctual_plan(instance)) == []
    counted = sum(nominal_count(instance, each) for each in instance.activities)
    assert counted == len(list(nominal_plan(instance).executions()))


def test_more_stops_than_the_beam_has_time_for_still_give_a_plan(monkeypatch, tmp_path):
    text = (DATA / "many-executions.toml").read_text()
    (tmp_path / "many.toml").write_text(text.replace("499999", "2500"))
    monkeypatch.setattr(least_downtime, "find_first_plan", lambda *_, **__: pytest.fail("beam"))
    done = run("solve", tmp_path / "many.toml", "--time-limit", "0.01")
    assert done.code == 0
    assert "2,500 h in 2,500 stops" in done.out
    assert "Stops: the first 500 of 2,500" in done.out
    assert len(done.out.splitlines()) < 550


def test_a_punctual_plan_that_breaks_a_rule_is_left_to_the_search():
    instance = load(DATA / "many-blackouts.toml")
    instance = instance.replace(
        activities=[activity("A", 10.0, 1.0, executions=2500)], move_alone=False
    )
    started = start_run(instance, Settings(time_limit=0.01), None)
    assert not punctual.offer_punctual_plan(started)
    assert started.archive.entries == []


@pytest.mark.parametrize("seed", range(6))
def test_the_punctual_plan_waits_for_blackouts_and_crews(seed):
    chance = random.Random(seed)
    activities = [
        activity(f"A{n}", chance.choice([40.0, 60.0]), chance.uniform(1, 2), craft="fitter")
        for n in range(4)
    ]
    instance = pair(horizon_hours=2000.0, overhead_before_hours=seed % 2 / 2).replace(
        activities=activities,
        tolerance=0.5,
        move_alone=True,
        crews={"fitter": 1},
        blackouts=[Span(15.0, 20.0, 20.0)],
    )
    assert check(instance, punctual._punctual_plan(instance)) == []


def test_a_model_with_a_million_openings_is_refused_before_it_is_built(monkeypatch):
    made = calls_of(monkeypatch, Variables, "binary")
    optimiser = Optimiser(load(DATA / "many-blackouts.toml"))
    assert optimiser.run(Decisions(stops=[["A"]] * 257), Aim(), Clock()).too_large
    assert "lies_in" not in [name for _, name, _ in made]


def test_a_plan_is_traced_once_from_the_checker_to_its_file(monkeypatch):
    instance = made_up(1)
    plan, traced = punctual._punctual_plan(instance), calls_of(monkeypatch, trace, "windows_of")
    monkeypatch.setattr(engines, "_find_plans", lambda *_: None)
    result = solve(instance, start=plan)
    document = result.to_dict()
    assert len(traced) == 1
    assert score(instance, plan).to_dict().items() <= document.items()


def test_large_json_is_not_indented_and_says_the_same(monkeypatch):
    document = {"bound": math.inf, "stops": [{"start_hours": 0.1}]}
    indented = strict_json.json_bytes(document)
    monkeypatch.setattr(strict_json, "_MOST_INDENTED", 10)
    compact = strict_json.json_bytes(document)
    assert (indented.count(b"\n"), compact.count(b"\n")) == (8, 1)
    assert json.loads(compact) == json.loads(indented) == document | {"bound": None}


def test_the_faults_of_one_huge_stop_do_not_each_copy_its_names():
    tasks = [Activity(id=f"A{n}", period_hours=900.0, duration_hours=1.0) for n in range(100)]
    jobs = [Execution(tasks[n % 100].id, 2.0 * n) for n in range(200)]
    instance = Instance(activities=tasks, blackouts=[Span(1.0, 2.0, every_hours=4.0)])
    found = check(instance, Plan((Stop(0.0, 399.0, tuple(jobs)),)))
    for words, count in (("idle gap", 199), ("overlaps the blackout", 100)):
        names = [fault.activities for fault in found if words in fault.message]
        assert len(names) == count and len(names[0]) == 200
        assert all(each is names[0] for each in names)
    twice = [fault.activities for fault in found if fault.message.endswith(" 2 times")]
    assert twice == [(task.id,) for task in tasks]
