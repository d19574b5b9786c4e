"""The model span by span, and on the network of sequences."""

import math

import pytest

from benchmarks.generate import plant
from benchmarks.generate_site import site
from grouping import Goal, InputError, check, solve
from grouping.calendar.stages import matheuristic as on_a_site
from grouping.calendar.stages.planner import Planner
from grouping.continuous.stages import matheuristic as on_a_line
from grouping.continuous.stages.modelling import solve_by_sequences
from grouping.engine.run import Settings
from grouping.solving.engines import start_run
from tests.calendar.random_sites import random_work_site
from tests.continuous.published_cases import published_cases
from tests.continuous.random_lines import edge_line, random_line, random_rules

ANY = Goal(ties="any")


def model_run(instance, iterations=600):
    return start_run(
        instance, Settings(method="milp", iterations=iterations, time_limit=math.inf), None
    )


@pytest.mark.parametrize("case", published_cases()[4::7], ids=lambda case: case.name)
def test_the_model_alone_proves_published_cases(case):
    result = solve(case.instance, ANY, method="milp", time_limit=600)
    assert result.status == "optimal"
    assert result.downtime_hours == pytest.approx(case.optimum_hours, abs=0.05)


@pytest.mark.parametrize(
    "generate", [edge_line, lambda seed: random_line(seed, random_rules(seed), horizon=45)]
)
@pytest.mark.slow
def test_the_sequences_hold_the_optimum(generate):
    proved = 0
    for seed in range(40):
        try:
            instance = generate(seed)
        except InputError:
            continue
        run, best = model_run(instance, None), solve(instance, ANY, time_limit=600)
        solve_by_sequences(run, run.clock)
        assert run.bound <= (best.downtime_hours + 0.01 if best.plan else math.inf)
        proved += run.is_settled
    assert proved >= 30


def test_spans_come_near_the_search_on_a_plant():
    instance = plant(16, seed=4).replace(horizon_hours=26 * 168)
    run = model_run(instance, 1200)
    on_a_line.plan_by_spans(run, run.clock)
    searched = solve(instance, ANY, iterations=20_000, time_limit=math.inf)
    assert run.bound <= run.archive.least_downtime <= 1.15 * searched.downtime_hours


@pytest.mark.slow
def test_spans_keep_every_rule_of_a_line():
    """The archive's checker and the log of faults are the judges."""
    planned = 0
    for seed in range(12):
        rules = {*random_rules(seed), "move_alone"} - {"counts"}
        run = model_run(random_line(seed, rules, 6, (60, 110), 300, slack=20, least_slack=10))
        on_a_line.plan_by_spans(run, run.clock)
        planned += bool(run.archive.entries)
    assert planned >= 10


@pytest.mark.parametrize("due_from", ["schedule", "completion"])
@pytest.mark.slow
def test_spans_come_near_the_search_on_a_site(due_from):
    instance = site(40, 5, due_from).replace(horizon_hours=13 * 168)
    run = model_run(instance)
    on_a_site.plan_by_spans(Planner(run), run.clock)
    searched = solve(instance, iterations=5000, time_limit=math.inf)
    assert not check(instance, run.archive.leanest().plan)
    assert run.bound <= run.archive.least_downtime <= 1.1 * searched.downtime_hours


@pytest.mark.slow
def test_spans_keep_every_rule_of_a_site():
    planned = possible = 0
    for instance in map(random_work_site, range(40)):
        run, best = model_run(instance, 200), solve(instance, method="milp", time_limit=600)
        on_a_site.plan_by_spans(Planner(run), run.clock)
        possible += bool(best.plan and not any(visit.days_late for visit in best.score.visits))
        if run.archive.entries:
            planned += 1
            assert run.bound - 1e-6 <= best.downtime_hours <= run.archive.least_downtime + 0.05
    assert planned >= 0.9 * possible > 0
