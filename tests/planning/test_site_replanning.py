"""Replans of small sites, worked out by hand. They start on Monday 4 January 2027."""

import csv
import dataclasses
import json
from datetime import date, datetime

import pytest
from typer.testing import CliRunner

from grouping import (
    Activity,
    Done,
    Execution,
    InputError,
    Instance,
    Line,
    Pin,
    Plan,
    Span,
    check,
    load,
    replan,
    save,
    save_instance,
    score,
)
from tests.calendar.site_relations import EFFORT, assert_nothing_moves
from tests.cli.running import app

DAY, WEEK, MONTH = 24.0, 168.0, 730.5


def task(name, days, due, hours=2.0, slack=0, **keys):
    period = MONTH if days == "month" else days * DAY
    keys |= {"first_due_hours": due * DAY, "tolerance": (slack + 0.1) * DAY / period}
    return Activity(id=name, period_hours=period, duration_hours=hours, **keys)


def site(*tasks, weeks=8, **keys):
    keys = {"shifts": ["Mon-Fri 06:00-16:00"], "overhead_before_hours": 1.0} | keys
    return Instance(activities=tasks, start=date(2027, 1, 4), horizon_hours=weeks * WEEK, **keys)


def plan_of(instance, **days):
    """Jobs start at 06:00, unless a day comes with an hour."""
    times = ((n, d if isinstance(d, tuple) else (d, 6)) for n, own in days.items() for d in own)
    plan = Plan.from_executions(instance, (Execution(n, d * DAY + h) for n, (d, h) in times))
    assert check(instance, plan) == []
    return plan


def again(instance, plan, day, missed=(), instead=(), **options):
    options |= {"as_planned": True, "missed": missed}
    result = replan(instance, plan, day * DAY, instead, **EFFORT | options)
    assert check(result.instance, result.plan) == []
    return result


def days_of(result, name):
    """Counted from the first start."""
    starts = (e.start_hours for e in result.plan.executions() if e.activity == name)
    return sorted((result.instance.date_at(t).date() - date(2027, 1, 4)).days for t in starts)


def changes(result):
    return [(move.activity, move.number, move.change) for move in result.moves]


PAIR = site(task("A", 28, 3, slack=5), task("B", 7, 2), crews=1)
PAIR_PLAN = plan_of(PAIR, A=[(2, 8), (30, 8)], B=range(2, 56, 7))


def test_a_missed_job_stays_in_its_window_while_that_is_open():
    result = again(PAIR, PAIR_PLAN, 7, ["A"])
    assert days_of(result, "A") in ([7, 30], [8, 30])
    assert changes(result) == [("A", 1, "moved")]


def test_a_missed_job_is_overdue_once_its_window_has_closed_and_joins_a_stop():
    result = again(PAIR, PAIR_PLAN, 9, ["A"])
    assert days_of(result, "A") == [9, 30]
    assert [visit.overdue for visit in result.score.visits if visit.activity.id == "A"] == [1, 0]


def test_the_next_job_stands_in_for_a_missed_one_which_is_not_counted():
    result = again(PAIR, PAIR_PLAN, 7, ["B"])
    assert changes(result) == [("B", 1, "dropped")]
    assert result.instance.by_id["B"].completed == 0


def test_a_missed_job_without_room_in_its_window_is_done_soon_after():
    instance = site(task("A", 28, 3, slack=4), task("B", 28, 7, hours=10), crews=1)
    result = again(instance, plan_of(instance, A=[3, 31], B=[7, 35]), 7, ["A"])
    assert (days_of(result, "A"), days_of(result, "B")) == ([8, 31], [7, 35])
    assert [(job["activity"], job["days_late"]) for job in result.to_dict()["late"]] == [("A", 1)]


def test_the_31st_does_not_drift():
    instance = site(task("A", "month", 27), weeks=20, shifts=["Mon-Sun 06:00-16:00"])
    plan = plan_of(instance, A=[27, 55, 86, 116])
    result = assert_nothing_moves(instance, plan, 40 * DAY)
    assert result.instance.date_at(result.instance.by_id["A"].first_due_hours).day == 28
    assert days_of(result, "A") == [55, 86, 116]


def test_a_weekend_date_keeps_its_monday_job():
    instance = site(task("A", 7, 5), weeks=3)
    result = assert_nothing_moves(instance, plan_of(instance, A=[7, 14, 21]), WEEK, freeze_hours=0)
    assert (result.instance.pins, result.to_dict()["late"]) == ((), [])


def test_a_job_that_catches_up_is_kept_when_the_next_date_draws_near(tmp_path):
    instance = site(task("A", 28, -10), weeks=4)
    result = assert_nothing_moves(instance, plan_of(instance, A=[9, 18]), WEEK, freeze_hours=0)
    assert result.instance.pins == (Pin("A", 1, 54.0, due_hours=-17 * DAY),)
    for kind in ("toml", "xlsx"):
        save_instance(result.instance, tmp_path / f"site.{kind}")
        assert load(tmp_path / f"site.{kind}") == result.instance


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"pins": [Pin("A", 2, 6.0, -DAY)]}, "job 1 needs a pin with one too"),
        ({"pins": [Pin("A", 1, 6.0, -DAY)], "due_from": "completion"}, "needs fixed dates"),
        ({"pins": [Pin("A", 1, 6.0, -DAY)], "shifts": ()}, "pins: due: only a site with shifts"),
    ],
)
def test_a_pins_due_date_is_refused_where_it_has_no_meaning(keys, cause):
    with pytest.raises(InputError, match=cause):
        site(task("A", 7, 5), **keys)


def test_a_floating_clock_restarts_from_the_day_that_was_recorded():
    instance = site(task("A", 14, 1), due_from="completion")
    plan = plan_of(instance, A=[1, 15, 29, 43])
    result = again(instance, plan, 7, instead=[Done("A", 3 * DAY, whole_day=True)])
    assert days_of(result, "A") == [17, 31, 45]
    assert result.instance.by_id["A"].last_done_hours == -4 * DAY


def test_a_cover_counts_as_done_and_a_missed_cover_does_not():
    instance = site(task("Big", 28, 3, covers="Small"), task("Small", 14, 3, slack=4), weeks=4)
    plan = plan_of(instance, Big=[3], Small=[17])
    assert days_of(assert_nothing_moves(instance, plan, WEEK), "Small") == [17]
    result = again(instance, plan, 7, ["Big"])
    assert (days_of(result, "Big"), days_of(result, "Small")) == ([7], [17])


LONG = site(
    task("Overhaul", 56, 4, hours=25), task("Oil", 56, 3, hours=6, slack=6), weeks=2, crews=1
)
LONG_PLAN = plan_of(LONG, Overhaul=[4], Oil=[3])


def test_a_paused_job_keeps_its_crew_even_without_a_record():
    result = replan(LONG, LONG_PLAN, WEEK, [], **EFFORT)
    rest = result.instance.by_id["Overhaul (rest, 2027-01-11)"]
    assert (rest.duration_hours, days_of(result, rest.id)) == (15, [7])
    assert days_of(result, "Oil") == [9]
    later = replan(result.instance, result.plan, 2 * DAY, **EFFORT)
    assert list(later.instance.by_id) == ["Overhaul", "Oil"]


def test_a_paused_job_that_was_never_begun_is_done_whole():
    result = again(LONG, LONG_PLAN, 7, ["Overhaul"])
    assert list(result.instance.by_id) == ["Overhaul", "Oil"]
    assert changes(result) == [("Overhaul", 1, "moved")]


def test_a_day_that_has_begun_goes_as_planned():
    result = replan(PAIR, PAIR_PLAN, 2 * DAY + 7, [], **EFFORT)
    assert (result.instance.start, result.moves) == (datetime(2027, 1, 7), ())
    early = replan(PAIR, PAIR_PLAN, 2 * DAY + 5, [], **EFFORT)
    assert (early.instance.start, early.moves) == (datetime(2027, 1, 6), ())


APART = site(task("A", 28, 16, slack=5), task("B", 28, 17), weeks=4)
APART_PLAN = plan_of(APART, A=[16], B=[17])


@pytest.mark.parametrize(
    ("options", "day", "status"),
    [
        ({}, 16, "feasible"),
        ({"move_price_hours": 3.0}, 17, "optimal"),
        ({"move_price_hours": 0}, 17, "optimal"),
        ({"move_price_hours": 0, "keep": [1]}, 16, "optimal"),
        ({"move_price_hours": 0, "freeze_hours": WEEK}, 16, "optimal"),
    ],
)
def test_a_job_moves_only_for_more_than_its_price(options, day, status):
    """Joining B's stop saves 3 h."""
    result = again(APART, APART_PLAN, 14, **{"freeze_hours": 0} | options)
    assert (days_of(result, "A"), result.status) == ([day], status)
    assert result.free_saving_hours == (3 if status == "feasible" else 0)


def test_a_frozen_job_leaves_a_new_blackout_of_its_line():
    line = Line(blackouts=[Span(16 * DAY, 17 * DAY)])
    result = again(APART.replace(lines={"": line}), APART_PLAN, 14)
    assert days_of(result, "A") == [17]
    assert "A is not kept at 2027-01-20 06:00: that is in a blackout." in result.notes


def test_tasks_come_and_go():
    new = dataclasses.replace(task("C", 14, 0, slack=3), first_due_hours=None)
    result = again(PAIR.replace(activities=[PAIR.by_id["B"], new]), PAIR_PLAN, 7)
    assert {(move.activity, move.change) for move in result.moves} == {
        ("A", "dropped"),
        ("C", "added"),
    }
    assert set(days_of(result, "C")) <= set(days_of(result, "B"))


def test_a_late_job_stays_where_it_was():
    tasks = (task(name, 7, 4, hours=10) for name in "AB")
    instance = site(*tasks, weeks=2, crews=1, allow_late=True)
    plan = plan_of(instance, A=[4, 11], B=[7, 14])
    assert days_of(assert_nothing_moves(instance, plan, WEEK, freeze_hours=0), "B") == [7, 14]


def test_a_ticked_and_edited_work_list_is_mended_around(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tasks = (
        task("Long", 56, 0, hours=15, covers="A"),
        task("A", 14, 0, slack=2),
        task("Gone", 56, 21, 12),
    )
    instance = site(*tasks, due_from="completion")
    save(score(instance, plan_of(instance, Long=[0], A=[15, 29, 43], Gone=[21])), "plan.csv")
    save_instance(instance.replace(activities=tasks[:2]), "site.toml")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    rows[0]["done"] = "x"
    rows[3] |= {"start": "2027-02-05 09:00", "start_hours": "", "end": "", "end_hours": ""}
    with (tmp_path / "plan.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    command = "replan site.toml plan.csv --from 2027-01-11 --iterations 300 --json"
    run = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert run.exit_code == 0, run.stderr
    document = json.loads(run.stdout)
    starts = [stop["executions"][0]["start_hours"] + WEEK for stop in document["stops"]]
    assert [start // DAY for start in starts] in ([15, 32, last] for last in (44, 45, 46))
    assert starts[1] == 32 * DAY + 9
