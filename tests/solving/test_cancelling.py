"""An event ends long work as Ctrl-C does. Each time limit here would outlast the test run."""

import threading
from pathlib import Path

import pytest

from grouping import LocalProcesses, check, load, replan, solve, sweep, tradeoff
from grouping.calendar.search.search import Search
from grouping.calendar.stages import least_downtime
from tests.studies.small_line import pair

ROOT = Path(__file__).parents[2]
CREW = load(ROOT / "tests" / "data" / "solver" / "crew.toml")
PLANT = load(ROOT / "instances" / "bottling-plant.xlsx")
FOREVER = 100_000


def cancelled_when(condition, **more):
    cancel = threading.Event()

    def listen(progress):
        if condition(progress):
            cancel.set()

    return {"cancel": cancel, "progress": listen, "time_limit": FOREVER, **more}


def has_plan(progress):
    return progress.downtime_hours is not None


@pytest.mark.parametrize("instance", [CREW, PLANT], ids=["line", "site"])
@pytest.mark.slow
def test_a_cancelled_solve_and_replan_keep_their_best_plans(instance):
    result = solve(instance, **cancelled_when(has_plan))
    assert (result.ended_by, check(instance, result.plan)) == ("interrupt", [])
    again = replan(instance, result.plan, 4 * 168, **cancelled_when(has_plan))
    assert (again.ended_by, check(again.instance, again.plan)) == ("interrupt", [])


def test_highs_is_stopped():
    def is_in_highs(progress):
        return progress.phase == "model" and progress.seconds > 1 and progress.bound_hours

    assert solve(CREW, **cancelled_when(is_in_highs, method="milp")).ended_by == "interrupt"


@pytest.mark.parametrize("study", [solve, tradeoff, lambda i, **k: sweep(i, [0.1, 0.2], **k)])
def test_work_that_is_cancelled_before_it_begins_still_returns(study):
    cancel = threading.Event()
    cancel.set()
    assert study(pair(tolerance=0.2), cancel=cancel, time_limit=FOREVER).ended_by == "interrupt"


def test_a_cancelled_tradeoff_keeps_its_front():
    instance = pair(tolerance=0.2)
    front = tradeoff(instance, **cancelled_when(lambda progress: progress.phase == "risk"))
    assert front.ended_by == "interrupt"
    assert check(instance, front.results[0].plan) == []


def test_a_cancelled_sweep_resumes_from_its_checkpoint_without_the_event(tmp_path):
    after_one = cancelled_when(lambda progress: progress.phase == "1 of 3 done")
    cut = sweep(pair(), [0.0, 0.1, 0.2], checkpoint=tmp_path, **after_one)
    assert (cut.ended_by, len(cut.results)) == ("interrupt", 1)
    heard = []
    whole = sweep(
        pair(), [0.0, 0.1, 0.2], checkpoint=tmp_path, time_limit=FOREVER, progress=heard.append
    )
    assert (whole.ended_by, heard[0].phase) == ("finished", "1 of 3 done")


@pytest.mark.slow
def test_the_event_is_not_sent_to_other_processes():
    after_one = cancelled_when(lambda progress: progress.phase == "1 of 3 done")
    with LocalProcesses(1) as executor:
        cut = sweep(pair(), [0.0, 0.1, 0.2], executor=executor, **after_one)
    assert (cut.ended_by, len(cut.results)) == ("interrupt", 1)


def test_a_sweep_is_cancelled_while_it_simulates():
    solved = cancelled_when(lambda progress: progress.phase == "1 of 1 done")
    assert sweep(pair(), [0.1], runs=10_000_000, **solved).ended_by == "interrupt"


def test_a_site_that_is_stopped_while_hot_cools_before_it_ends(monkeypatch):
    coolings, spread = [], Search.spread

    def watched(search, aim, cooling, budget, *more):
        coolings.append((cooling.hottest, budget.clock.interrupted.is_set()))
        spread(search, aim, cooling, budget, *more)

    monkeypatch.setattr(Search, "spread", watched)
    monkeypatch.setattr(least_downtime, "_LEAST_GRACE_SECONDS", 0.0)
    result = solve(PLANT, **cancelled_when(lambda progress: coolings and has_plan(progress)))
    (hot, _), (cold, is_cut) = coolings[:2]
    assert cold < hot / 2 and not is_cut
    assert (result.ended_by, check(PLANT, result.plan)) == ("interrupt", [])
