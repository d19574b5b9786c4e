import dataclasses
import itertools
import json
from types import SimpleNamespace

import pytest

from grouping.engine.goal import Goal
from grouping.model.errors import InputError
from grouping.model.plan import Execution, Plan
from grouping.rules.checker import check
from grouping.studies import points
from grouping.studies.batch import solve_many
from grouping.studies.checkpoints import Checkpoint, Resuming
from grouping.studies.executors import InProcess, LocalProcesses
from grouping.studies.sweep import sweep
from grouping.studies.sweep_results import Sweep
from tests.studies.small_line import activity, pair, pair_downtime, result_of

TOLERANCES = [0.0, 0.05, 0.1, 0.15, 0.2]


def hours(study):
    return [result.downtime_hours for result in study.results]


@pytest.fixture
def solved(monkeypatch):
    """The points that reach the solver in this process."""
    seen, real = [], points.solve_point

    def watching(point, **listeners):
        seen.append(point)
        return real(point, **listeners)

    monkeypatch.setattr(points, "solve_point", watching)
    return seen


def test_each_plan_starts_the_next_tolerance(solved):
    study = sweep(pair(), [0.2, 0.0, 0.1, 0.1])
    assert hours(study) == pytest.approx([18, 15, 10], abs=0.01)
    assert [point.start for point in solved] == [None, *(r.plan for r in study.results[:2])]
    assert list(study.table["tolerance"]) == [0.0, 0.1, 0.2]


@pytest.mark.slow
def test_local_processes_give_the_hand_solved_downtimes():
    with LocalProcesses(2) as executor:
        study = sweep(pair(), TOLERANCES, executor=executor)
    assert hours(study) == pytest.approx([pair_downtime(t) for t in TOLERANCES], abs=0.01)
    assert {result.status for result in study.results} == {"optimal"}


def test_downtime_never_rises_when_a_parallel_point_does_badly():
    class Unlucky:
        """Answers in reverse order, and from 15% on with no grouping at all."""

        def map_unordered(self, function, items):
            for index, point in reversed(list(enumerate(items))):
                poor = point.instance.tolerance >= 0.15
                yield (
                    index,
                    result_of(point.instance, bound_hours=10.0) if poor else function(point),
                )

    study = sweep(pair(), TOLERANCES, executor=Unlucky())
    assert hours(study) == pytest.approx([18, 18, 15, 15, 15], abs=0.01)
    assert [result.status for result in study.results[3:]] == ["feasible"] * 2
    assert not any(check(result.instance, result.plan) for result in study.results)


def test_comparison_and_simulation_stand_beside_each_row():
    study = sweep(pair(), [0.1, 0.2], compare=True, runs=200)
    narrow, wide = study.to_dict()["rows"]
    # A common start needs 100 (1 + e) >= 130 (1 - e), which holds from 13.04%.
    assert [row["common_start"]["downtime_hours"] for row in (narrow, wide)] == pytest.approx(
        [18, 10], abs=0.01
    )
    assert narrow["downtime_hours"] == pytest.approx(15, abs=0.01)
    assert narrow["nominal"]["downtime_hours"] == 18
    assert wide["simulated"]["availability"]["mean"] > narrow["simulated"]["availability"]["mean"]
    assert {"common_start_downtime_hours", "nominal_total_risk", "simulated_cost_mean"} <= set(
        study.table
    )


@pytest.fixture
def published():
    """Downtime in weeks and total risk of Viveros et al. (2023), Tables 6 and 8."""
    rows = {0: (5.65, 327), 1: (5.35, 328), 2: (4.95, 325), 5: (4.35, 362), 6: (4.01, 343)}
    rows |= {12: (2.71, 488), 16: (2.71, 459), 17: (2.71, 459), 20: (2.71, 461)}
    results = [
        SimpleNamespace(
            instance=pair(tolerance=per_cent / 100),
            plan=True,
            downtime_hours=weeks * 168,
            risk=SimpleNamespace(total=total),
            expected=SimpleNamespace(cost=total),
        )
        for per_cent, (weeks, total) in rows.items()
    ]
    return Sweep(pair(), tuple(results))


def test_the_papers_questions_get_the_papers_answers(published):
    assert published.least_downtime(risk_budget=360).instance.tolerance == 0.06
    assert published.least_downtime().instance.tolerance == 0.16
    assert published.smallest_tolerance().instance.tolerance == 0.12
    assert published.least_risk(downtime_budget_hours=4.5 * 168).instance.tolerance == 0.06
    assert published.smallest_tolerance(downtime_budget_hours=4.5 * 168).instance.tolerance == 0.05
    assert published.least_downtime(risk_budget=300) is None


def test_dominated_tolerances_point_to_one_that_is_not(published):
    assert published.dominated_by == (0.02, 0.02, None, 0.06, None, 0.16, None, 0.16, 0.16)


def test_answers_keep_both_budgets(published):
    goal = Goal(risk_budget=350, downtime_budget_hours=4.5 * 168)
    answers = dataclasses.replace(published, goal=goal).answers
    assert {result.instance.tolerance for result in answers.values()} == {0.06}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"tolerances": []}, "at least one"),
        ({"tolerances": [0.1, 1.0]}, "below 100%"),
        ({"tolerances": itertools.repeat(0.1)}, "limit of 1,000"),
        ({"goal": Goal(risk_budget=1)}, "needs risk data"),
        ({"runs": 100}, "nothing can fail"),
    ],
)
def test_bad_arguments_are_refused_before_any_solve(arguments, cause, solved):
    lawless = activity("A", 100.0, 1.0, weibull_scale_hours=None, weibull_shape=None)
    instance = pair(useful_life_cost_per_hour=None).replace(activities=[lawless])
    with pytest.raises(InputError, match=cause):
        sweep(instance, **{"tolerances": [0.1]} | arguments)
    assert not solved


def test_an_interrupted_sweep_keeps_its_points_and_resumes(tmp_path, solved):
    def press_ctrl_c(progress):
        if progress.phase == "2 of 5 done":
            raise KeyboardInterrupt

    cut_short = sweep(pair(), TOLERANCES, checkpoint=tmp_path, progress=press_ctrl_c)
    assert (cut_short.ended_by, len(cut_short.results)) == ("interrupt", 2)
    solved.clear()
    study = sweep(pair(), TOLERANCES, checkpoint=tmp_path)
    assert [point.instance.tolerance for point in solved] == TOLERANCES[2:]
    assert [r.to_dict() for r in study.results[:2]] == [r.to_dict() for r in cut_short.results]
    assert study.ended_by == "finished"


@pytest.mark.parametrize(
    ("changes", "solves"),
    [
        ({"workers": 1}, 0),
        ({"seed": 1}, 1),
        ({"time_limit": 20}, 1),
        ({"goal": Goal(ties="any")}, 1),
        ({"instance": pair(downtime_cost_per_hour=1.000001)}, 1),
    ],
)
def test_a_changed_point_is_not_taken_for_done(tmp_path, solved, changes, solves):
    arguments = {"instance": pair(), "tolerances": [0.1], "checkpoint": tmp_path}
    sweep(**arguments)
    sweep(**arguments | changes)
    assert len(solved) == 1 + solves


def test_saved_points_are_checked_on_loading(tmp_path):
    checkpoint, good = Checkpoint(tmp_path), result_of(pair())
    checkpoint.save("point", [good])
    assert checkpoint.load("point", pair())[0].plan == good.plan
    (path,) = tmp_path.iterdir()
    saved = path.read_text()
    newer = json.dumps(json.loads(saved) | {"format": 2})
    for damaged in (saved[:-9], "[]", newer, saved.replace("feasible", "infeasible")):
        path.write_text(damaged)
        assert checkpoint.load("point", pair()) is None

    early = Plan.from_executions(pair(), [Execution("A", 5.0), Execution("B", 130.0)])
    for wrong in (result_of(pair(), early), result_of(pair(), status="optimal")):
        checkpoint.save("point", [wrong])
        assert checkpoint.load("point", pair()) is None
    checkpoint.save("other", [result_of(pair(), ended_by="interrupt")])
    assert checkpoint.load("other", pair()) is None
    assert checkpoint.resumed == 1


def test_a_resuming_executor_runs_only_what_is_missing(tmp_path):
    ran = []

    def work(seconds):
        ran.append(seconds)
        return [result_of(pair(), seconds=seconds)]

    executor = Resuming(InProcess(), Checkpoint(tmp_path), pair())
    list(executor.map_unordered(work, [2.0]))
    answers = dict(executor.map_unordered(work, [1.0, 2.0, 3.0]))
    assert ran == [2.0, 1.0, 3.0]
    assert {index: found[0].seconds for index, found in answers.items()} == {0: 1, 1: 2, 2: 3}


def test_many_instances_keep_their_names():
    batch = solve_many({"tight": pair(), "loose": pair(tolerance=0.2)})
    assert list(batch.table["file"]) == ["tight", "loose"]
    assert list(batch.table["downtime_hours"]) == pytest.approx([18, 10], abs=0.01)
