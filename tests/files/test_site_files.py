"""The keys of a site with shifts, in files, in flags and in Python."""

import json
import random
from dataclasses import replace
from datetime import date

import pytest
from typer.testing import CliRunner

from grouping import InputError, Instance, Line, Span, check, load, load_plan, save_instance
from grouping.files.instances.reading import read
from grouping.files.instances.templates import template_bytes
from grouping.rules.registry import SETTINGS
from grouping.timing.calendar.site import site_of
from tests.cli.running import app
from tests.files.samples import AWKWARD_NAMES, DATA, START, refusal, write
from tests.files.sites import DAY, MONTH, SHIFT, WEEK, planned_site, task, whole_site

FORMATS = ("toml", "json", "xlsx")
TASKS = [
    {"id": "A", "period": "1 month", "duration": "1 h", "line": "Kiln"},
    {"id": "B", "period": "1 week", "duration": "1 h", "line": "Mill 2"},
]


def site_file(folder, first=None, **keys):
    activities = [TASKS[0] | (first or {}), TASKS[1]]
    document = {"start": "2027-01-04", "shifts": [SHIFT], "activities": activities} | keys
    return write(folder, json.dumps(document), "site.json")


def site(folder, first=None, **keys):
    return read(site_file(folder, first, **keys)).instance


def inspected(*arguments):
    result = CliRunner().invoke(app, ["inspect", *map(str, arguments), "--json"])
    return json.loads(result.stdout)


def test_the_table_of_settings_holds_every_field_of_an_instance():
    stated = {name for setting in SETTINGS.values() for name in setting.fields}
    assert stated == Instance.__dataclass_fields__.keys() - {"activities", "_basis"}


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_key_reads_back_equal(tmp_path, suffix):
    save_instance(whole_site(), tmp_path / f"site.{suffix}")
    reading = read(tmp_path / f"site.{suffix}")
    assert (reading.instance, reading.account.warnings) == (whole_site(), [])


@pytest.mark.parametrize("suffix", FORMATS)
def test_awkward_names_and_odd_values_read_back_equal(tmp_path, suffix):
    pick = random.Random(5)
    names = [*AWKWARD_NAMES, "all", "none", "name", "12", "a=b: weight=2"]
    for shifts in (["24/7"], ["weekdays 6.00 to 14.00"], ["Mon-Sun 00:00-24:00"]):
        activities = [
            task(
                name,
                pick.choice([WEEK, MONTH, 100.5]),
                1,
                line=pick.sample(names, pick.randrange(3)) + [name][: index % 2],
                covers=pick.sample(names[:index], min(index, 2)),
                last_done_hours=pick.choice([None, -MONTH, -3 * DAY, -1 / 7]),
            )
            for index, name in enumerate(names)
        ]
        used = sorted({line for activity in activities for line in activity.line})
        instance = Instance(
            activities=activities,
            start=START,
            shifts=shifts,
            horizon_hours=pick.choice([100.0, 6 * MONTH, 400 * DAY]),
            due_from="completion",
            crews=1,
            lines={n: Line(weight=1 / 3, shutdowns=[Span(DAY, 30.5)]) for n in used},
        )
        save_instance(instance, tmp_path / f"site.{suffix}")
        assert read(tmp_path / f"site.{suffix}").instance == instance


def test_format_2_is_written_only_with_shifts(tmp_path):
    for instance, number in ((whole_site(), 2), (Instance(activities=[task("A", 100, 1)]), 1)):
        save_instance(instance, tmp_path / "saved.json")
        assert json.loads((tmp_path / "saved.json").read_text())["format"] == number


def test_what_a_file_cannot_hold_is_refused(tmp_path):
    activities = [task("A", WEEK, 1, line="Kiln"), task("B", WEEK, 1, line="KILN")]
    instance = Instance(activities=activities, start=START, shifts=SHIFT)
    with pytest.raises(InputError, match="would be read as one"):
        save_instance(instance, tmp_path / "site.toml")
    unnamed = instance.replace(activities=[task("A", WEEK, 1)], lines={"": Line(weight=2)})
    with pytest.raises(InputError, match="unnamed line"):
        save_instance(unnamed, tmp_path / "site.xlsx")
    save_instance(unnamed, tmp_path / "site.toml")
    assert load(tmp_path / "site.toml") == unnamed


@pytest.mark.parametrize("suffix", FORMATS)
def test_stored_instances_open_whole(suffix):
    assert load(DATA / "format2" / f"instance.{suffix}") == whole_site()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_stored_plans_open_whole(suffix):
    instance = load(DATA / "format2" / "planned.toml")
    plan = load_plan(DATA / "format2" / f"plan.{suffix}", instance)
    assert (plan, check(instance, plan)) == (planned_site().plan, [])


def test_flags_give_every_key(tmp_path):
    found = inspected(
        site_file(tmp_path, holidays=["2027-05-03"], lines={"Kiln": {"weight": 3}}),
        *("--shifts", "Mon-Fri 06:00-14:00, 14:00-22:00", "--shifts", "Sat 08:00-12:00"),
        *("--holidays", "2027-12-24..2027-12-25,DE-BY", "--due-from", "completion"),
        *("--lines", "kiln: stop-overhead=1 h,2 h, blackouts=Fridays", "--lines", "MILL2=0,5"),
        *("--never-down-together", "kiln,mill 2", "--catch-up", "3 weeks", "--allow-late"),
        *("--crews", "1", "--crews", "fitter=2"),
    )
    assert found["shifts"] == ["Mon-Fri 06:00-14:00", "Mon-Fri 14:00-22:00", "Sat 08:00-12:00"]
    assert found["holidays"] == ["2027-05-03", "2027-12-24", "2027-12-25", "DE-BY"]
    kiln = found["lines"]["Kiln"]
    assert (kiln["weight"], kiln["overhead_before_hours"], kiln["overhead_after_hours"]) == (
        3,
        1,
        2,
    )
    assert [span["start_hours"] for span in kiln["blackouts"]] == [4 * DAY]
    assert found["lines"]["Mill 2"]["weight"] == 0.5
    assert found["never_down_together"] == [["Kiln", "Mill 2"]]
    assert (found["due_from"], found["catch_up_days"], found["allow_late"]) == ("completion", 21, 1)
    assert found["crews"] == {"": 1, "fitter": 2}


@pytest.mark.parametrize("lines", ["Kiln=2,Mill 2=0.5", "Kiln = 200%; Mill 2 = 0,5"])
def test_one_flag_may_weigh_several_lines(tmp_path, lines):
    instance = load(site_file(tmp_path), lines=lines)
    assert instance.lines == {"Kiln": Line(weight=2), "Mill 2": Line(weight=0.5)}


@pytest.mark.parametrize(
    ("written", "days"),
    [
        ("Dec 24, 2027", [24]),
        ("2027-12-24, 2027-12-27; 28.12.2027", [24, 27, 28]),
        ([{"name": "Winter", "start": "2027-12-29", "end": "2027-12-31"}], [29, 30, 31]),
        ("2020-12-25 every year", [25]),
    ],
)
def test_holidays_become_dates(tmp_path, written, days):
    holidays = site(tmp_path, holidays=written).holidays
    assert [day for day in holidays if day.year == 2027] == [date(2027, 12, day) for day in days]


def test_months_are_calendar_months(tmp_path):
    later = site(tmp_path, {"first_due": "3 months"}).activities[0]
    assert later.first_due_hours == (date(2027, 4, 4) - START.date()).days * DAY
    done = inspected(site_file(tmp_path, {"last_done": "2026-12-31", "period": "2 months"}))
    assert [a["first_due"] for a in done["activities"]] == ["2027-02-28", None]
    assert done["activities"][0]["last_done_hours"] == -4 * DAY


def test_inspect_shows_the_calendar(tmp_path):
    path = site_file(tmp_path, {"first_due": "2026-06-20", "due_from": "floating"}, holidays="US")
    shown = " ".join(CliRunner().invoke(app, ["inspect", str(path)]).stdout.split())
    for part in (SHIFT, "US: 2027-01-18", "Mill 2", "completion", "overdue", "chosen by"):
        assert part in shown
    assert [a["overdue"] for a in inspected(path)["activities"]] == [True, False]


@pytest.mark.parametrize(
    ("first", "keys", "warning"),
    [
        ({}, {"start": "2027-01-04 06:00"}, "taken as 2027-01-04"),
        ({"period": "8 h"}, {}, "counts as one day, for 'A'"),
        ({}, {"tolerance": "10 days"}, "not below the period of 'B'"),
        ({}, {"lines": {"Kiln": {"weight": 2}}}, "does not list 'Mill 2'"),
    ],
)
def test_doubts_are_warned_of(tmp_path, first, keys, warning):
    reading = read(site_file(tmp_path, first, **keys))
    assert [warning in text for text in reading.account.warnings] == [True]
    assert reading.instance.start == START


def test_a_capped_tolerance_is_a_day_short_of_the_period(tmp_path):
    instance = site(tmp_path, tolerance="10 days")
    rules = [site_of(instance).rule(activity, 0) for activity in instance.activities]
    assert [(rule.early, rule.late) for rule in rules] == [(10, 10), (6, 6)]


def test_monthly_blackouts_reach_the_latest_window(tmp_path):
    first = {"period": "10 years", "tolerance": "50%", "first_due": "2027-12-01"}
    instance = site(tmp_path, first, blackouts="2027-01-15 every month")
    assert instance.date_at(instance.blackouts[-1].start_hours).year > 2033


def test_all_bad_keys_are_told_at_once(tmp_path):
    path = site_file(
        tmp_path,
        {"season": "summer", "on": ["Mon", "Funday"], "covers": "A"},
        shifts=[SHIFT, "Fri 12:00-18:00", "Sat 06:00-06:00"],
        holidays=["Atlantis", "2027-02-30", "2027-03-01 12:00"],
        lines={"Kilm": {"wieght": 2}},
        never_down_together=[["Kiln", "Oven"]],
        catch_up="36 h",
    )
    expected = (
        *("season 'summer'", "'Funday' is not weekdays", "is empty", "overlap on Friday"),
        *("'Atlantis' is no date", "'2027-02-30'", "has a time of day", "did you mean 'Kiln'"),
        *("did you mean 'weight'", "unknown line 'Oven'", "whole number of days", "a cycle"),
    )
    causes = refusal(path).causes
    assert len(causes) == len(expected)
    assert all(part in cause for part, cause in zip(expected, causes, strict=True))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"shifts": []}, "shifts is empty"),
        ({"start": None, "holidays": ["2027-03-01"]}, "shifts need a start date"),
        ({"start": "soon", "pins": ["A=2027-01-05"]}, "start 'soon' is not a date"),
        ({"shifts": "Sat 6-12", "pins": ["A=2027-01-09"]}, "is not a shift"),
        ({"common_start": True}, "common_start cannot go with shifts"),
    ],
)
def test_one_fault_is_told_once(tmp_path, keys, cause):
    assert [cause in text for text in refusal(site_file(tmp_path, **keys)).causes] == [True]


def test_a_faulty_period_causes_no_further_fault(tmp_path):
    error = refusal(site_file(tmp_path, {"period": "often", "on": "Mon"}))
    assert ["period 'often'" in cause for cause in error.causes] == [True]


def test_calendar_keys_need_shifts(tmp_path):
    path = site_file(tmp_path, shifts=None, due_from="schedule", holidays=["DE"], crews=1)
    causes = refusal(path).causes
    assert all("only a site with shifts" in cause for cause in causes)
    for key in ("'A': line", "holidays, due_from", "crews as one number"):
        assert any(key in cause for cause in causes)


@pytest.mark.parametrize("key", [*SETTINGS, "line", "covers", "season", "on", "until"])
def test_a_value_of_any_type_is_read_or_refused(tmp_path, key):
    for value in (True, -1, 1e400, "", "x", [[]], [None], {"a": {}}, [{"start": []}], {"name": 1}):
        path = site_file(tmp_path, **({key: value} if key in SETTINGS else {"first": {key: value}}))
        try:
            assert read(path).instance.shifts
        except InputError as error:
            causes = error.causes
            assert causes


def test_the_templates_are_one_site(tmp_path):
    paths = [write(tmp_path, template_bytes(f".{s}", START.date()), f"t.{s}") for s in FORMATS[::2]]
    readings = [read(path) for path in paths]
    assert readings[0].instance == readings[1].instance
    assert readings[0].account.warnings == readings[1].account.warnings == []
    assert list(site_of(readings[0].instance).lines) == ["Crusher", "Packing"]
    path = write(tmp_path, template_bytes(".csv", START.date()))
    instance = load(path, shifts=SHIFT, start="2027-01-11", crews="unlimited")
    tasks = [replace(task, line=(), covers=()) for task in readings[0].instance.activities]
    assert list(instance.activities) == tasks[:-1]
