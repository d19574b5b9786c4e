import json

import icalendar
import openpyxl
import pytest
from typer.testing import CliRunner

from grouping import Done, replan
from grouping.files.instances.reading import load
from grouping.files.instances.writing import save_instance
from grouping.files.sheets.writing import rows_csv
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.pin import Pin
from grouping.model.spans import Span
from grouping.report.plan_files.icalendar import plan_ics
from grouping.report.plan_files.work_list import work_list_csv
from grouping.rules.checker import check
from tests.cli.running import app
from tests.files.samples import DATA, START, csv_rows, result_of, write
from tests.planning.as_planned import situation

LINE = Instance(
    name="Line",
    start=START,
    horizon_hours=450,
    tolerance=0.1,
    activities=[
        Activity(id="A", period_hours=100, duration_hours=4),
        Activity(id="B", period_hours=200, duration_hours=6),
    ],
)
# One of many plans with the least downtime: 4 h for each A, and 2 h more for each B.
EARLIER = result_of(LINE, [("A", 100), ("A", 201), ("B", 200), ("A", 306), ("A", 408), ("B", 407)])
QUICK = {"iterations": 200, "workers": 1, "freeze_hours": 0}


def updated(now, done=None, instance=LINE, freeze=0, keep=()):
    return situation(
        instance, EARLIER.plan, now, done or (), done is None, (), freeze, keep
    ).instance


def clocks(instance):
    return [(a.completed, a.first_due_hours) for a in instance.activities]


def test_the_instance_moves_on():
    old = LINE.replace(blackouts=[Span(10, 20), Span(350, 360), Span(50, 60, 500)])
    new = updated(240, instance=old.with_executions([4, 2]))
    assert (new.start, new.horizon_hours) == (LINE.date_at(240), 210)
    assert clocks(new) == [(2, 66), (1, 166)]
    assert [activity.executions for activity in new.activities] == [2, 1]
    assert new.blackout_intervals[:2] == [(110, 120), (310, 320)]


def test_records_set_the_clocks():
    on_the_planned_day, late = Done("A", 96, whole_day=True), Done("B", 230)
    assert clocks(updated(240, [on_the_planned_day, late, late])) == [(1, -36), (1, 190)]


def test_exceptions_to_the_plan():
    new = situation(LINE, EARLIER.plan, 240, [Done("A", 220)], missed=["B"]).instance
    assert clocks(new) == [(2, 80), (0, -40)]


def test_a_date_inside_a_stop_moves_to_its_end():
    assert updated(202).start == LINE.date_at(206)


def test_imminent_kept_and_pinned_work_stays_put():
    assert updated(240, freeze=70).pins == (Pin("A", 1, 66),)
    assert updated(240, keep=[4]).pins == (Pin("A", 2, 168), Pin("B", 1, 167))
    pinned = LINE.replace(pins=[Pin("A", 2, 201), Pin("A", 4, 408)])
    assert updated(240, instance=pinned).pins == (Pin("A", 2, 168),)


def test_a_kept_stop_lets_go_of_work_whose_cycle_has_shifted():
    only_the_first = [Done("A", 104), Done("B", 206)]
    assert updated(240, only_the_first, keep=[4]).pins == (Pin("B", 1, 167),)
    assert updated(240, only_the_first, freeze=168).pins[:2] == (Pin("A", 1, 66), Pin("A", 2, 168))


def test_a_new_pin_counts_from_the_new_date():
    assert updated(240, instance=LINE.replace(pins=[Pin("A", 1, 310)])).pins == (Pin("A", 1, 70),)


def test_a_new_blackout_frees_an_imminent_stop():
    barred = LINE.replace(blackouts=[Span(305, 308)], move_alone=True)
    result = replan(barred, EARLIER.plan, 240, **QUICK | {"freeze_hours": 168})
    assert check(result.instance, result.plan) == []
    assert "A is not kept at 2027-01-16 18:00: that is in a blackout." in result.notes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"from_hours": -1}, "before the start"),
        ({"from_hours": 460}, "until a later one"),
        ({"from_hours": 240, "keep": [1]}, "before the new date"),
        ({"from_hours": 240, "keep": [9]}, "no stop 9"),
        ({"from_hours": 240, "done": [Done("A", 306)]}, "which is after 2027-01-14"),
        ({"from_hours": 240, "done": [Done("Z", 10)]}, "no task"),
    ],
)
def test_bad_requests(arguments, cause):
    with pytest.raises(InputError, match=cause):
        replan(LINE, EARLIER.plan, **arguments)


@pytest.mark.parametrize("now", [0, 150, 202, 240, 330])
def test_nothing_moves_when_all_went_as_planned(now):
    assert check(LINE, EARLIER.plan) == []
    result = replan(LINE, EARLIER.plan, now, **QUICK)
    assert result.moves == ()
    assert result.unchanged == len(list(result.plan.executions())) > 0


@pytest.mark.parametrize(("duration", "moves"), [(0.02, False), (4, True)])
def test_a_plan_that_holds_is_given_up_only_for_a_move_that_pays(duration, moves):
    short = Activity(id="A", period_hours=190, duration_hours=duration)
    line = LINE.replace(activities=[short, LINE.by_id["B"]], horizon_hours=300)
    apart = result_of(line, [("A", 190), ("B", 200)]).plan
    result = replan(line, apart, 10, **QUICK)
    assert bool(result.moves) == moves
    assert any("40.0% less downtime" in note for note in result.notes) == moves


def test_missed_work_comes_first_and_keeps_its_calendar_event():
    result = replan(LINE, EARLIER.plan, 240, missed=["B"], **QUICK)
    assert check(result.instance, result.plan) == []
    first = result.moves[0]
    assert (first.activity, first.number, first.old_start_hours, first.new_start_hours) == (
        *("B", 1, -40, 0),
    )
    before, after = (
        {event["uid"]: event.start for event in icalendar.Calendar.from_ical(plan_ics(r)).events}
        for r in (EARLIER, result)
    )
    assert after.keys() < before.keys()
    assert [before[uid] for uid in after if after[uid] == LINE.date_at(240)] == [LINE.date_at(200)]


def test_missed_work_waits_for_its_next_job_if_that_is_frozen():
    result = replan(LINE, EARLIER.plan, 240, missed=["A"], **QUICK | {"freeze_hours": 100})
    assert result.plan.stops[0].start_hours == pytest.approx(66)
    assert [(job["activity"], job["days_late"]) for job in result.to_dict()["late"]] == [("A", 4)]


def test_a_longer_horizon_adds_work():
    result = replan(LINE, EARLIER.plan, 240, until_hours=550, **QUICK)
    assert [(m.activity, m.number) for m in result.moves if m.change == "added"] == [("A", 5)]


def pmgroup(command):
    return CliRunner().invoke(app, command.split(), catch_exceptions=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_instance(LINE, "line.toml")
    write(tmp_path, work_list_csv(EARLIER), "plan.csv")
    return tmp_path


REPLAN = "replan line.toml plan.csv --from 2027-01-14 --iterations 200 --workers 1"


def test_a_replan_can_be_checked_and_replanned_again(folder):
    done = pmgroup(f"{REPLAN} --as-planned --missed B --out new.xlsx --save-instance new.toml")
    assert done.exit_code == 0
    assert "Missed" in done.stdout
    assert openpyxl.load_workbook("new.xlsx")["Moves"]["A2"].value == "B"
    assert pmgroup("check new.toml new.xlsx").exit_code == 0
    assert "--save-instance" in pmgroup("check line.toml new.xlsx").stderr
    again = pmgroup("replan new.toml new.xlsx --from 2027-01-15 --as-planned --workers 1 --json")
    assert json.loads(again.stdout)["moves"] == []


def test_a_pin_moves_a_job_that_the_last_replan_froze(folder):
    pmgroup(f"{REPLAN} --as-planned --out new.xlsx --save-instance new.toml")
    assert Pin("A", 1, 66) in load("new.toml").pins
    again = "replan new.toml new.xlsx --iterations 200 --workers 1 --save-instance next.toml"
    assert pmgroup(f"{again} --pins A=70h").exit_code == 0
    assert Pin("A", 1, 70) in load("next.toml").pins
    assert "pinned 2 times" in pmgroup(f"{again} --pins A=70h --pins A=71h").stderr


@pytest.mark.parametrize("way", ["marks", "sheet", "flags"])
def test_each_way_of_saying_what_was_done(folder, way):
    rows = csv_rows(work_list_csv(EARLIER))
    if way == "marks":
        for row, mark in zip(rows, ("x", "2027-01-13 10:00", "no"), strict=False):
            row["done"] = mark
        write(folder, rows_csv([list(rows[0]), *(list(row.values()) for row in rows)]), "plan.csv")
    write(folder, "Task;Start;Finished\nA;;08/01/2027\nB;13/01/2027;13/01/2027 10:00", "done.csv")
    flags = {"sheet": "--done done.csv", "flags": "--done A=2027-01-08 --done B=2027-01-13T10:00"}
    assert pmgroup(f"{REPLAN} {flags.get(way, '')} --save-instance new.json").exit_code == 0
    assert clocks(load("new.json")) == [(1, -36), (1, 186)]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "say what was done"),
        ("--done plan.csv", "nothing is filled in"),
        ("--missed A", "--as-planned"),
        ("--as-planned --missed Z", "cannot have been missed"),
        ("--as-planned --save-instance line.toml", "a file of its own"),
        ("--as-planned --save-instance new.ics", ".toml, .json or .xlsx"),
        ("--done A=soon", "--done 'A=soon'"),
    ],
)
def test_bad_replan_commands(folder, flags, cause):
    done = pmgroup(f"{REPLAN} {flags}")
    assert (done.exit_code, cause in done.stderr) == (2, True)


@pytest.mark.parametrize("name", ["new.xlsx", "new.csv", "new.toml"])
@pytest.mark.slow
def test_each_template_can_be_solved_and_is_not_overwritten(folder, name):
    assert pmgroup(f"init {name}").exit_code == 0
    assert pmgroup(f"solve {name} --iterations 50 --workers 1 --time-limit 2").exit_code == 0
    assert pmgroup(f"init {name}").exit_code == 2


def test_examples(folder):
    assert pmgroup("init --example processing-line").exit_code == 0
    assert pmgroup("init line.json --example processing-line").exit_code == 0
    assert load("line.json") == load("processing-line.xlsx")
    assert "did you mean 'base'" in pmgroup("init --example bse").stderr


def test_inspect_shows_how_a_file_was_read(folder):
    write(folder, (DATA / "task-lists" / "words.csv").read_bytes())
    flags = "--start 2027-01-04 --crews fitters=2 --blackouts weekends --skip-rows 3-4"
    document = json.loads(pmgroup(f"inspect tasks.csv {flags} --json").stdout)
    assert [(a["id"], a["period_hours"], a["tolerance"]) for a in document["activities"]] == [
        *(("PM-01", 336, 0.2), ("PM-04", 4383, 0.15), ("PM-05", 8766, 0.1)),
    ]
    assert document["reading"]["columns"][4]["key"] == "duration"
    shown = pmgroup(f"inspect tasks.csv {flags}").stdout
    assert all(
        text in shown for text in ("Est. Hours", "2 fitters", "weekends", "left out as asked")
    )
