"""The work around a search, counted rather than timed."""

import json
import math
import random
from pathlib import Path
from types import SimpleNamespace

import pytest

from grouping import Goal, check, load, nominal_plan, score, solve
from grouping.clock import Clock
from grouping.files.values import strict_json
from grouping.milp.jobs import Decisions
from grouping.milp.objective import Aim
from grouping.milp.optimise import Optimiser
from grouping.milp.variables import Variables
from grouping.problem import trace
from grouping.problem.nominal import nominal_count
from grouping.solving import least_downtime, punctual, pursuit
from grouping.solving.engines import start_run
from grouping.solving.run import Settings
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
    instance = instance.replace(activities=[activity("A", 10.0, 1.0, executions=2500)])
    started = start_run(instance, Settings(time_limit=0.01), None)
    assert not punctual.offer_punctual_plan(started)
    assert started.archive.entries == []


def test_a_model_with_a_million_openings_is_refused_before_it_is_built(monkeypatch):
    made = calls_of(monkeypatch, Variables, "binary")
    optimiser = Optimiser(load(DATA / "many-blackouts.toml"))
    assert optimiser.run(Decisions(stops=[["A"]] * 257), Aim(), Clock()).too_large
    assert "lies_in" not in [name for _, name, _ in made]


def test_a_plan_is_traced_once_from_the_checker_to_its_file(monkeypatch):
    instance = made_up(1)
    plan, traced = punctual._punctual_plan(instance), calls_of(monkeypatch, trace, "Windows")
    monkeypatch.setattr(pursuit, "pursue", lambda *_: None)
    result = solve(instance, start=plan)
    document = result.to_dict()
    assert len(traced) == 1
    assert score(instance, plan).to_dict().items() <= document.items()


def test_time_is_set_aside_for_scoring_a_large_plan(monkeypatch):
    left = []
    monkeypatch.setattr(pursuit, "minimise_downtime", lambda _, c: left.append(c.remaining))
    monkeypatch.setattr("grouping.clock.time", SimpleNamespace(monotonic=lambda: 0.0))
    monkeypatch.setattr("grouping.solving.run.time", SimpleNamespace(monotonic=lambda: 0.0))
    for jobs in (100, 100_000):
        instance = pair().replace(activities=[activity("A", 10.0, 1.0, executions=jobs)])
        pursuit.pursue(start_run(instance, Settings(time_limit=30), None), Goal(ties="any"))
    assert left[0] > 29.9
    assert 10 < left[1] < 20


def test_reading_counts_against_the_limit(monkeypatch):
    ticks = iter([0.0, 4.0])
    monkeypatch.setattr("grouping.cli.solve.time", SimpleNamespace(monotonic=ticks.__next__))
    limits = calls_of(monkeypatch, Settings, "__post_init__")
    assert run("solve", DATA / "order-AB.toml", "--time-limit", "10").code == 0
    assert limits[0][0].time_limit == 6


def test_large_json_is_not_indented_and_says_the_same(monkeypatch):
    document = {"bound": math.inf, "stops": [{"start_hours": 0.1}]}
    indented = strict_json.json_bytes(document)
    monkeypatch.setattr(strict_json, "_MOST_INDENTED", 10)
    compact = strict_json.json_bytes(document)
    assert (indented.count(b"\n"), compact.count(b"\n")) == (8, 1)
    assert json.loads(compact) == json.loads(indented) == document | {"bound": None}
