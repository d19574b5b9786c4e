"""Task lists on a site with shifts, and the same lists without."""

from datetime import date, time

import pytest
from typer.testing import CliRunner

from grouping import ReadOptions, check, nominal_plan, solve
from grouping.cli.doubts import with_flags
from grouping.files.instances.reading import read
from tests.cli.running import app
from tests.files.samples import DATA, START, refusal, workbook, write
from tests.files.sites import DAY, SHIFT, WEEK

LISTS = DATA / "site-lists"
ON_SITE = {"crews": "unlimited", "start": START, "shifts": "Mon-Fri 08:00-17:00"}
PLANT = """Task,Production line,Frequency,Duration,Supersedes,Season,Days of week,On line
Oil,Kiln,monthly,1 h,,,,no
Oil,Mill,monthly,1 h,,Apr-Sep,,no
"Clean, then dry",MILL,monthly,1 h,,all year,,no
Service,Mill,quarterly,4 h,"oil, Clean, then dry",,,no
Air,"Kiln; Mill",yearly,2 h,Kiln: Oil,,,no
Power,all,yearly,2 h,,,,no
Round,,weekly,1 h,,,Mon Thu,yes
"""
MACHINES = 'Task,Asset,Frequency,Duration\nOil,"Fan, east",1M,1 h\nBelt,,1M,1 h\nOil,Saw,1M,1 h\n'


def on_site(folder, text, **options):
    return read(write(folder, text), ReadOptions(accept=True, **options), ON_SITE)


def job_counts(instance):
    names = [execution.activity for execution in nominal_plan(instance).executions()]
    return [names.count(activity.id) for activity in instance.activities]


def test_a_list_is_read_by_line(tmp_path):
    by_id = on_site(tmp_path, PLANT).instance.by_id
    assert {name: activity.line for name, activity in by_id.items()} == {
        "Kiln: Oil": ("Kiln",),
        "Mill: Oil": ("Mill",),
        "Clean, then dry": ("Mill",),
        "Service": ("Mill",),
        "Air": ("Kiln", "Mill"),
        "Power": ("Kiln", "Mill"),
        "Round": (),
    }
    assert by_id["Service"].covers == ("Mill: Oil", "Clean, then dry")
    assert by_id["Air"].covers == ("Kiln: Oil",)
    assert (by_id["Mill: Oil"].season, by_id["Clean, then dry"].season) == ((4, 9), None)
    assert (by_id["Round"].on, by_id["Round"].running) == ((0, 3), True)


def test_without_shifts_those_columns_stay_unused(tmp_path):
    reading = read(
        write(tmp_path, PLANT.replace("Oil,Mill", "Grease,Mill")), ReadOptions(columns={"line": ""})
    )
    unused = [column.heading for column in reading.account.columns if column.key is None]
    assert unused == ["Production line", "Supersedes", "Season", "Days of week"]
    assert any("row 8 ('Round'): the weekdays" in text for text in reading.account.warnings)
    error = refusal(write(tmp_path, MACHINES), ReadOptions(columns={"line": "Asset"}))
    assert "only a site with shifts" in str(error)


def test_an_asset_column_is_offered_as_the_line_and_keeps_its_use(tmp_path):
    plain = on_site(tmp_path, MACHINES)
    assert any("--column line=Asset" in with_flags(text) for text in plain.account.warnings)
    by_asset = on_site(tmp_path, MACHINES, columns={"line": "asset"})
    assert not any("--column" in with_flags(text) for text in by_asset.account.warnings)
    before, after = (reading.instance.activities for reading in (plain, by_asset))
    assert [(a.id, a.description) for a in after] == [(a.id, a.description) for a in before]
    assert [a.line for a in after] == [("Fan, east",), ("Fan, east",), ("Saw",)]


def test_a_column_that_numbers_the_rows_is_no_line(tmp_path):
    def lines(numbers):
        rows = "".join(f"T{at},{number},weekly,1 h\n" for at, number in enumerate(numbers))
        found = on_site(tmp_path, "Task,Line,Frequency,Duration\n" + rows).instance.activities
        return "".join(name for activity in found for name in activity.line)

    assert (lines("1234567"), lines("1122333")) == ("", "1122333")


def test_a_daily_task_on_some_weekdays_falls_due_on_those(tmp_path):
    reading = on_site(tmp_path, "Task,Frequency,Duration,Weekdays\nSweep,daily,1 h,Mon-Wed\n")
    (sweep,) = reading.instance.activities
    assert (sweep.period_hours, sweep.on) == (WEEK, (0, 1, 2))


def test_faults_name_their_rows(tmp_path):
    text = """Task,Line,Frequency,Duration,Covers,Season,Weekdays
A,X,weekly,1 h,B,,Mon
B,X,weekly,1 h,A,Monsoon,Tue
Oil,Y,weekly,1 h,,,Moonday
Oil,Z,monthly,1 h,,,Fri
C,X,weekly,1 h,"Oil, Gone",,
"""
    causes = refusal(write(tmp_path, text), **ON_SITE).causes
    for start, part in (
        ("row 3 ('B'): season", "Monsoon"),
        ("row 4 ('Y: Oil'): on", "Moonday"),
        ("row 5 ('Z: Oil'): on", "whole weeks"),
        ("row 6 ('C'): covers", "may be any of"),
        ("row 6 ('C'): covers", "'Gone', which is no task"),
        ("covers form a cycle", "row 3 ('B')"),
    ):
        assert any(cause.startswith(start) and part in cause for cause in causes), start


SHEETS = {
    "Tasks": [("Task", "Line", "Frequency", "Duration"), ("Oil", 1, "monthly", "1 h")],
    "Holidays": [("Date", "Holiday"), (date(2027, 5, 3), "May Day")],
    "Lines": [("Line", "Weight"), (1, 2)],
}


def test_a_planners_own_sheets_give_the_calendar(tmp_path):
    shifts = [("Shift", "Days", "From", "To"), ("Early", "Mon-Fri", time(6), time(14))]
    shutdowns = [("Line", "Start", "End"), (1, date(2027, 1, 5), date(2027, 1, 5))]
    path = workbook(tmp_path, {**SHEETS, "Shutdowns": shutdowns, "Shifts": shifts})
    instance = read(path, None, {"start": START}).instance
    assert (instance.shifts, instance.holidays) == (("Mon-Fri 06:00-14:00",), (date(2027, 5, 3),))
    line = instance.lines["1"]
    assert (line.weight, line.shutdowns[0].end_hours, instance.shutdowns) == (2, 2 * DAY, ())
    path = workbook(tmp_path, {**SHEETS, "Shifts": [*shifts, ("Late", "Fri", "12:00", "20:00")]})
    assert "sheet 'Shifts', row 2 and sheet 'Shifts', row 3" in str(refusal(path))


def test_without_shifts_those_sheets_are_not_read(tmp_path):
    warnings = read(workbook(tmp_path, SHEETS)).account.warnings
    assert {"sheet 'Holidays' is not read", "sheet 'Lines' is not read"} <= set(warnings)


def test_an_empty_sheet_leaves_a_setting_as_it_is(tmp_path):
    settings = [("setting", "value"), ("shifts", SHIFT), ("crews", 2)]
    empty = {"Shifts": [("days", "start", "end")], "Crews": [("craft", "people")]}
    reading = read(workbook(tmp_path, {**SHEETS, "Settings": settings, **empty}))
    assert (reading.instance.shifts, reading.instance.crews) == ((SHIFT,), {"": 2})
    assert any("the plan starts today" in text for text in reading.account.warnings)


@pytest.mark.parametrize(
    ("name", "settings", "counts"),
    [
        ("fewer-than-calendar", {}, [53, 261, 12]),
        ("daily-weekdays", {"horizon": "4 weeks"}, [20]),
        ("days-of-week", {"horizon": "4 weeks"}, [12, 4, 1]),
        ("annual-not-planned", {}, [12, 1, 1]),
    ],
)
def test_every_date_of_the_calendar_is_planned(name, settings, counts):
    assert job_counts(read(LISTS / f"{name}.csv", None, ON_SITE | settings).instance) == counts


def test_undated_tasks_that_never_fall_due_are_named():
    warnings = read(LISTS / "annual-not-planned.csv").account.warnings
    assert ["Recoat dip tank, Certify hoist" in text for text in warnings] == [True]


def test_only_solving_without_shifts_says_what_they_would_give():
    def advice(command, *flags):
        path = str(LISTS / "two-lines.csv")
        result = CliRunner().invoke(
            app, [command, path, "--start", "2027-01-04", "--column", "line=", *flags]
        )
        assert result.exit_code == 0
        return [line for line in result.stderr.splitlines() if "--shifts" in line]

    assert len(advice("solve", "--horizon", "3 weeks")) == 1
    assert advice("inspect") == []


@pytest.mark.parametrize(
    ("name", "settings", "hours"),
    [
        ("two-lines", {"tolerance": "15%", "horizon": "3 weeks"}, 12),
        ("no-craft-column", {"tolerance": "10%", "horizon": "3 weeks", "crews": "1"}, 8),
    ],
)
def test_lines_and_a_lone_fitter_leave_nothing_to_save(name, settings, hours):
    instance = read(LISTS / f"{name}.csv", None, ON_SITE | settings).instance
    result = solve(instance, iterations=200, workers=1)
    assert (result.downtime_hours, result.score.indicators.saving) == (hours, 0)


@pytest.mark.parametrize("name", ["date-only-due-at-night", "long-job-day-shift"])
@pytest.mark.slow
def test_lists_that_fit_no_day_without_shifts_get_a_plan(name):
    instance = read(LISTS / f"{name}.csv", None, ON_SITE | {"tolerance": "15%"}).instance
    instance = instance.replace(horizon_hours=instance.horizon_hours / 2)
    assert check(instance, solve(instance, iterations=200, workers=1).plan) == []
