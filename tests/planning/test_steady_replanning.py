"""A replan moves what it must, and what is clearly worth moving."""

import dataclasses
import json
import random

import numpy as np
import pytest
from typer.testing import CliRunner

from grouping import (
    Activity,
    Execution,
    InputError,
    Instance,
    Pin,
    Plan,
    Span,
    check,
    replan,
    save,
    save_instance,
    solve,
)
from grouping.continuous.search.line_arrays import TICKS_PER_HOUR, encode
from grouping.continuous.search.mending.search import mend
from grouping.continuous.search.mending.timetable import lay_out, read_plan
from grouping.engine.kernel_tools import dice
from grouping.engine.steadiness import Steadiness
from grouping.model.plan import numbered_starts
from grouping.timing.downtime import downtime_hours
from tests.cli.running import app
from tests.continuous.known_plans import WEEK, known_list
from tests.continuous.random_lines import random_line, random_rules

EFFORT = {"iterations": 2000, "time_limit": 600}
NOW = 3 * WEEK


@pytest.fixture(scope="module")
def issued():
    return solve(known_list(5, size=30, weeks=14)[0], iterations=30_000, time_limit=600)


def changed(result):
    """The jobs ahead that moved or were dropped."""
    assert check(result.instance, result.plan) == []
    return [m for m in result.moves if m.old_start_hours is not None and m.old_start_hours >= 0]


def test_a_move_costs_more_the_sooner_the_job():
    steadiness = Steadiness({("A", 1): -5.0, ("A", 2): 0.0, ("A", 3): 4 * WEEK, ("B", 1): 1e6}, 8)
    assert [steadiness.price(start) for start in steadiness.starts.values()] == [0, 8, 5, 2]
    only_the_second_stays = Plan((), (Execution("A", -1), Execution("A", 0.0005)))
    assert steadiness.price_of_moves(only_the_second_stays) == 7


@pytest.mark.parametrize("now", [0, NOW, NOW + 31.37])
def test_nothing_missed_moves_nothing(issued, now):
    assert replan(issued.instance, issued.plan, now, freeze_hours=0, **EFFORT).moves == ()


@pytest.mark.parametrize(("seed", "freeze"), [(0, WEEK), (1, WEEK), (2, 0), (3, 0)])
def test_one_missed_job_moves_few_others(issued, seed, freeze):
    instance, plan = issued.instance, issued.plan
    week = [e.activity for e in plan.executions() if NOW - WEEK <= e.start_hours < NOW]
    name = random.Random(seed).choice(sorted(set(week)))
    result = replan(instance, plan, NOW, missed=[name], freeze_hours=freeze, **EFFORT)
    assert name in {move.activity for move in result.moves}
    assert len(changed(result)) <= 0.05 * result.unchanged


APART = Instance(
    activities=[
        Activity(id=name, period_hours=900, duration_hours=hours, first_due_hours=due, executions=1)
        for name, hours, due in (("A", 3, 4 * WEEK), ("B", 40, 4 * WEEK + 10))
    ],
    tolerance=0.1,
)


@pytest.mark.parametrize(("price", "moves"), [(0, True), (4.7, True), (4.9, False), (None, True)])
def test_a_job_moves_when_the_saving_passes_its_price(price, moves):
    """Sharing saves 3 h, and a job four weeks ahead costs five eighths of the price."""
    plan = Plan.from_executions(
        APART, [Execution(a.id, a.first_due_hours) for a in APART.activities]
    )
    result = replan(APART, plan, 0, move_price_hours=price, **EFFORT)
    expected = ("optimal", 40, 0) if moves else ("feasible", 43, 3)
    assert (result.status, result.downtime_hours, result.to_dict()["free_saving_hours"]) == expected
    assert len(result.moves) == moves or price == 0
    assert any("would save 3.00 h of downtime (7.0%)" in note for note in result.notes) != moves


@pytest.mark.parametrize("price", [-1, float("nan"), 1e9])
def test_a_bad_price_is_refused(price):
    with pytest.raises(InputError, match="move_price"):
        replan(APART, Plan(()), 0, move_price_hours=price)


def test_the_rest_is_mended_around_a_pin(issued):
    visit = next(v for v in issued.score.visits if v.activity.period_hours > 500 and v.start > 300)
    pin = Pin(visit.activity.id, visit.number, 24 * (visit.start // 168 * 7 + 2) + 9)
    result = replan(issued.instance.replace(pins=[pin]), issued.plan, 0, **EFFORT)
    assert numbered_starts(result.plan)[pin.activity, pin.number] == pin.start_hours
    assert 1 <= len(changed(result)) <= 0.05 * result.unchanged


def test_frozen_work_gives_way_to_a_pin_that_needs_its_crew():
    work = [dataclasses.replace(a, craft="m") for a in APART.activities]
    line = APART.replace(activities=work, crews={"m": 1}, move_alone=True)
    plan = Plan.from_executions(line, [Execution("A", 672), Execution("B", 682)])
    result = replan(line.replace(pins=[Pin("B", 1, 671)]), plan, 600, **EFFORT)
    assert result.notes[0] == "A is not kept at 72 h: its crew is busy with B."
    assert len(changed(result)) == 2


def test_a_new_blackout_moves_little_but_the_work_in_it(issued):
    day = Span(5 * WEEK + 24, 5 * WEEK + 48)
    instance = issued.instance.replace(blackouts=[*issued.instance.blackouts, day])
    result = replan(instance, issued.plan, NOW, **EFFORT)
    barred = [s for s in issued.plan.stops if day.start_hours <= s.start_hours < day.end_hours]
    assert len(changed(result)) <= sum(len(s.executions) for s in barred) + 0.05 * result.unchanged


def test_tasks_join_and_leave_the_list(issued):
    gone = issued.instance.by_id[issued.plan.stops[-1].executions[0].activity]
    kept = [activity for activity in issued.instance.activities if activity is not gone]
    new = Activity(id="New", period_hours=WEEK, duration_hours=0.5, tolerance=0.25)
    result = replan(issued.instance.replace(activities=[*kept, new]), issued.plan, NOW, **EFFORT)
    assert {"New on the list: New.", f"No longer on the list: {gone.id}."} <= set(result.notes)
    assert result.instance.by_id["New"].first_due_hours == WEEK
    changes = {(move.activity, move.change) for move in result.moves}
    assert {("New", "added"), (gone.id, "dropped")} <= changes
    assert sum(move.activity != gone.id for move in changed(result)) <= 0.05 * result.unchanged


def test_a_longer_horizon_is_filled_about_as_well_as_afresh(issued):
    steady, afresh = (
        replan(
            issued.instance, issued.plan, NOW, until_hours=22 * WEEK, move_price_hours=p, **EFFORT
        )
        for p in (None, 0)
    )
    assert len(changed(steady)) <= 0.05 * steady.unchanged
    assert steady.downtime_hours <= 1.1 * afresh.downtime_hours


def test_a_plan_for_another_list_is_refused(issued):
    with pytest.raises(InputError, match="made for another instance"):
        replan(APART, issued.plan, 0)


def pmgroup(*words):
    done = CliRunner().invoke(app, [*map(str, words)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_written_plan_may_name_a_removed_task(issued, kind, tmp_path):
    name = issued.plan.stops[-1].executions[0].activity
    kept = [activity for activity in issued.instance.activities if activity.id != name]
    save_instance(issued.instance.replace(activities=kept), tmp_path / "list.json")
    save(issued, tmp_path / f"plan.{kind}")
    files = tmp_path / "list.json", tmp_path / f"plan.{kind}"
    flags = "--from", "2027-01-25", "--as-planned", "--iterations", 200, "--json"
    document = pmgroup("replan", *files, *flags)
    others = [move for move in document["moves"] if move["activity"] != name]
    assert len(others) < len(document["moves"])
    assert len(others) <= 0.05 * document["unchanged"]


def test_a_start_edited_in_the_work_list_is_a_pin(tmp_path):
    line = APART.replace(move_alone=True)
    save_instance(line, tmp_path / "list.toml")
    (tmp_path / "plan.csv").write_text(
        "activity,start_hours,as_issued\nA,600,hour 672.0\nB,672,hour 672.0\n"
    )
    flags = "--move-price", "0", "--json"
    document = pmgroup("replan", tmp_path / "list.toml", tmp_path / "plan.csv", *flags)
    (stop,) = document["stops"]
    assert ("A", 600) in [(job["activity"], job["start_hours"]) for job in stop["executions"]]


@pytest.mark.parametrize("seed", range(16))
def test_mending_keeps_every_rule_and_its_own_accounts(seed):
    rules = (*random_rules(seed), "move_alone") if seed % 4 else random_rules(seed, 0.15)
    instance = random_line(
        seed, rules, 5, periods=(150, 400), horizon=1200, slack=45, longest=8, least_slack=28
    )
    # Every job at its nominal time, whatever the crews and the blackouts say.
    homes = {
        (a.id, number + 1): a.first_due_hours + number * a.period_hours
        for a in instance.activities
        for number in range(a.executions or 3)
    }
    encoded = encode(instance, with_running=True)
    board = lay_out(encoded, homes, homes, lambda _: 2.0, dice(seed))
    assert mend(encoded.line, board, 5000, 300, np.zeros(1, dtype=np.int64))
    plan = read_plan(encoded, board, homes)
    assert check(instance, plan) == []
    starts = numbered_starts(plan)
    moved = sum(abs(starts.get(job, -1) - home) > 1e-3 for job, home in homes.items())
    hours = downtime_hours(instance, plan) + encoded.shutdown_ticks / TICKS_PER_HOUR + 2 * moved
    assert board.tally[0]["cost"] / TICKS_PER_HOUR == pytest.approx(hours, abs=0.1)
