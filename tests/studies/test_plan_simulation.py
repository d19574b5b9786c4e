import dataclasses
import json
import random
from pathlib import Path

import pytest
from pytest import approx

from grouping.files.instances.reading import load
from grouping.files.plans.reading import load_plan
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.plan import Execution, Plan
from grouping.model.spans import Span
from grouping.studies.checkpoints import Checkpoint
from grouping.studies.executors import LocalProcesses
from grouping.studies.simulation import compare, simulate
from grouping.timing.time import nominal_plan
from risk import Mode, Spread, Weibull

DATA = Path(__file__).parents[1] / "data" / "simulation"
PUBLISHED = Path(__file__).parents[1] / "data" / "published"
BASE = load(Path(__file__).parents[2] / "instances" / "base.toml")
PLAN = load_plan(PUBLISHED / "base-06.json")


def sure(name, life, **more):
    """An activity whose component fails at a known age."""
    law = {"weibull_scale_hours": 1e-9, "weibull_shape": 1, "weibull_location_hours": life}
    return Activity(id=name, **{"period_hours": 50, "duration_hours": 2} | law | more)


def operated(activities, starts, **settings):
    instance = Instance(activities=activities, **{"horizon_hours": 100} | settings)
    plan = Plan.from_executions(instance, [Execution(name, start) for name, start in starts])
    return simulate(instance, plan, runs=4_000)


@pytest.mark.parametrize("name", ["base-00", "base-01", "base-06", "base-12"])
def test_the_crosscheck_on_the_published_plans(name):
    risk = json.loads((PUBLISHED / f"{name}.json").read_text())["risk"]
    check = simulate(BASE, load_plan(PUBLISHED / f"{name}.json"), runs=20_000).crosscheck
    assert check.analytic == approx(risk["tentative"] + risk["grouping"], abs=1e-3)
    assert check.standard_errors < 4
    assert check.stderr < 0.003 * check.analytic


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.slow
def test_the_crosscheck_on_random_plans(seed):
    rng = random.Random(seed)
    activities = [
        Activity(
            id=str(index),
            period_hours=rng.uniform(30, 200),
            duration_hours=rng.uniform(1, 30),
            first_due_hours=rng.choice([None, rng.uniform(0, 50)]),
            running=rng.random() < 0.15,
            weibull_scale_hours=rng.uniform(50, 400),
            weibull_shape=rng.uniform(0.6, 4),
            weibull_location_hours=rng.choice([0, 20]),
            modes=rng.choice([(), (Mode(Weibull(500, 1)),)]),
            corrective_cost=rng.uniform(0, 50),
            preventive_cost=rng.uniform(1, 5),
        )
        for index in range(rng.randint(1, 9))
    ]
    instance = Instance(
        activities=activities,
        horizon_hours=900,
        downtime_cost_per_hour=rng.uniform(0, 5),
        lone_risk=rng.choice(["corrective", "preventive"]),
    )
    assert simulate(instance, nominal_plan(instance), seed=seed).crosscheck.standard_errors < 4


def test_minimal_repair_matches_its_closed_form_over_a_plan():
    activity = dataclasses.replace(BASE.activities[0], recovery=0, repair_duration_hours=0)
    instance = BASE.replace(activities=[activity])
    plan = nominal_plan(instance)
    runs = [activity.period_hours] * len(plan.stops) + [8736 - plan.stops[-1].end_hours]
    failures = simulate(instance, plan, runs=40_000).failures
    exact = activity.lifetime.cumulative_hazard(runs).sum()
    assert failures.mean == approx(exact, abs=4 * failures.stderr)


def test_the_parts_add_up_to_the_line():
    outcome = simulate(BASE, PLAN, runs=500)
    table = outcome.components
    assert table.failures.sum() == approx(outcome.failures.mean)
    assert table.repair_hours.sum() == approx(outcome.downtime_hours.mean - 673)
    assert table.cost.sum() + 673 * BASE.downtime_cost_per_hour == approx(outcome.cost.mean)
    assert (table.availability_p5 <= table.availability_p95).all()


def test_the_run_lasts_until_the_last_stop_ends():
    outcome = operated([sure("A", 500, duration_hours=25)], [("A", 100)])
    assert (outcome.length_hours, outcome.availability.mean) == (125, approx(0.8))


def test_a_planned_shutdown_is_not_downtime_and_ages_nothing():
    outcome = operated([sure("A", 70), sure("B", 500)], [("B", 39)], shutdowns=[Span(10, 40)])
    assert (outcome.failures.mean, outcome.downtime_hours.mean) == (0, approx(1))
    assert outcome.availability.mean == approx(69 / 70)


def test_work_done_while_running_renews_without_a_stop():
    outcome = operated([sure("A", 60, running=True, preventive_cost=3)], [("A", 50)])
    assert (outcome.failures.mean, outcome.availability.mean, outcome.cost.mean) == (0, 1, 3)


def test_a_stop_of_random_length_keeps_its_overhead():
    activity = sure("A", 500, duration_hours=10, duration_spread=Spread("normal", sd=2))
    down = operated(
        [activity], [("A", 50)], overhead_before_hours=1, overhead_after_hours=3
    ).downtime_hours
    assert down.mean == approx(14, abs=4 * down.stderr)
    assert down.p5 == approx(14 - 1.645 * 2, abs=0.3)


def test_an_early_first_due_time_means_an_aged_component():
    outcome = operated([sure("A", 60, first_due_hours=10, repair_duration_hours=500)], [])
    assert outcome.downtime_hours.mean == approx(80)


@pytest.mark.slow
def test_the_result_depends_on_the_seed_alone():
    instance = load(DATA / "everything.toml")
    plan, runs = nominal_plan(instance), 3_000
    reports = []
    alone = simulate(instance, plan, runs=runs, workers=1, progress=lambda *n: reports.append(n))
    assert len(reports) > 2
    assert simulate(instance, plan, runs=runs, workers=3) == alone
    with LocalProcesses(2) as executor:
        assert simulate(instance, plan, runs=runs, executor=executor) == alone
    assert simulate(instance, plan, runs=runs, seed=1).cost != alone.cost


def test_chunks_may_arrive_in_any_order():
    class Backwards:
        def map_unordered(self, function, items):
            return reversed([(index, function(item)) for index, item in enumerate(items)])

    assert simulate(BASE, PLAN, runs=30_000, executor=Backwards()) == simulate(
        BASE, PLAN, runs=30_000
    )


@pytest.mark.slow
def test_ctrl_c_keeps_the_runs_done_and_a_checkpoint_goes_on_from_there(tmp_path):
    def interrupt(done, runs):
        if done > 10_000:
            raise KeyboardInterrupt

    settings = {"runs": 40_000, "workers": 1}
    partial = simulate(BASE, PLAN, checkpoint=tmp_path, progress=interrupt, **settings)
    assert partial.ended_by == "interrupt"
    assert partial.cost == simulate(BASE, PLAN, runs=partial.runs).cost
    saved = sorted(tmp_path.iterdir())
    saved[0].write_text(saved[0].read_text()[:-9])
    checkpoint = Checkpoint(tmp_path)
    assert simulate(BASE, PLAN, checkpoint=checkpoint, **settings) == simulate(
        BASE, PLAN, **settings
    )
    assert checkpoint.resumed == len(saved) - 1 > 0
    other = Checkpoint(tmp_path)
    simulate(BASE.replace(downtime_cost_per_hour=9), PLAN, checkpoint=other, runs=10_000)
    assert other.resumed == 0


def test_common_random_numbers_sharpen_a_comparison():
    comparison = compare(BASE, {"nominal": nominal_plan(BASE), "grouped": PLAN, "again": PLAN})
    nominal, grouped, again = comparison.simulations.values()
    difference = comparison.differences["grouped"]["cost"]
    assert grouped == again
    assert difference.mean == approx(grouped.cost.mean - nominal.cost.mean)
    assert difference.low < difference.mean < difference.high < 0
    assert difference.stderr < 0.5 * grouped.cost.stderr
    assert list(comparison.table.plan) == ["nominal", "grouped", "again"]


def test_the_standard_error_is_the_spread_between_seeds():
    outcomes = [simulate(BASE, PLAN, runs=100, seed=s, crosscheck=False).cost for s in range(150)]
    centre = sum(outcome.mean for outcome in outcomes) / 150
    squares = [((outcome.mean - centre) / outcome.stderr) ** 2 for outcome in outcomes]
    assert sum(squares) / 150 == approx(1, abs=0.35)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"runs": 10**12}, "limit of 100,000,000"),
        ({"runs": 1}, "runs must be"),
        ({"seed": -1}, "seed must be"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(BASE, PLAN, **settings)


def test_missing_data_is_said():
    lawless = Activity(id="B", period_hours=50, duration_hours=1)
    assert "Failures of B are not simulated" in operated([sure("A", 9), lawless], []).notes[0]
    with pytest.raises(InputError, match="nothing can fail"):
        operated([lawless], [])
