import dataclasses
import json
import random
from datetime import datetime

import pytest

from grouping.files.instances.reading import load, read
from grouping.files.instances.writing import save_instance
from grouping.files.plans.reading import load_plan
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.kind import Kind
from grouping.model.pin import Pin
from grouping.model.spans import Span
from grouping.rules.checker import check
from grouping.rules.registry import settings_for
from tests.files.samples import DATA, ROOT, START, awkward_result, refusal, write

BASE = ROOT / "instances" / "base.toml"
FORMAT_1 = Instance(
    name="Format 1",
    start=START,
    horizon_hours=672,
    tolerance=0.1,
    move_alone=True,
    lone_risk="preventive",
    downtime_cost_per_hour=100,
    useful_life_cost_per_hour=0.5,
    overhead_before_hours=0.5,
    overhead_after_hours=1,
    crews={"fitter": 2},
    incompatible=[("Pump", "Fan")],
    blackouts=[Span(120, 168, 168, "weekends")],
    shutdowns=[Span(504, 552, None, "Overhaul")],
    pins=[Pin("Pump", 1, 222)],
    activities=[
        Activity(
            id="Pump",
            description="Change seals",
            period_hours=336,
            duration_hours=4,
            early_tolerance=0.25,
            late_tolerance=0.125,
            first_due_hours=240,
            completed=3,
            craft="fitter",
            people=2,
            weibull_scale_hours=1680,
            weibull_shape=2,
            corrective_cost=900,
            preventive_cost=50,
        ),
        Activity(
            id="Fan", period_hours=730.5, duration_hours=1.5, first_due_hours=216, executions=1
        ),
        Activity(id="Oil", period_hours=504, duration_hours=0.5, tolerance=0.2, running=True),
    ],
)


@pytest.mark.parametrize("name", ["instance.toml", "instance.json", "instance.xlsx"])
def test_instances_of_format_1_keep_their_meaning(name):
    assert load(DATA / "format1" / name) == FORMAT_1


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_plans_of_format_1_keep_their_meaning(name):
    plan = load_plan(DATA / "format1" / name, FORMAT_1)
    assert [(stop.start_hours, stop.end_hours) for stop in plan.stops] == [(220, 227), (504, 552)]
    assert [(e.activity, e.start_hours) for e in plan.running] == [("Oil", 504)]
    assert check(FORMAT_1, plan) == []


def test_a_newer_format_is_refused_before_its_keys_are_judged(tmp_path):
    path = write(tmp_path, '{"format": 3, "stops": 1, "novel": 1}', "plan.json")
    with pytest.raises(InputError, match="format 3 is newer"):
        load_plan(path)
    error = refusal(write(tmp_path, "format = 3\nnovel = 1", "line.toml"))
    assert error.causes == (
        "format 3 is newer than this pmgroup reads (format 2): upgrade pmgroup",
    )


def test_one_message_names_file_activity_field_and_value_of_every_fault(tmp_path):
    activities = [
        {"id": "A1", "perod": "4 weeks", "duration": "15 hx"},
        {"id": "A2", "period": "-2 weeks", "duration": "0 h", "tolerance": "100%"},
        {"id": "A2", "period": 4, "duration": "1 h", "weibull_shape": float("nan")},
        {"period": "1 week"},
    ]
    document = {"horizn": "1 year", "incompatible": [["A1", "A7"]], "activities": activities}
    error = refusal(write(tmp_path, json.dumps(document), "line.json"))
    expected = [
        "unknown key 'horizn'; did you mean 'horizon'?",
        "task 'A1': unknown key 'perod'; did you mean 'period'?",
        "task 'A1': duration '15 hx' has the unknown unit 'hx'",
        "not '-2 weeks'",
        "not '0 h'",
        "task 'A2': tolerance must be at least 0% and below 100%, not '100%'",
        "task 'A2': period 4 needs a unit",
        "task 'A2': weibull_shape nan is not a number",
        "task 'A2': duplicate id",
        "task 4: id is missing",
        "task 4: duration is missing",
        "incompatible names 'A7', which is no task",
    ]
    assert [text for text in expected if text not in str(error)] == []
    assert len(error.causes) == len(expected)
    assert "line.json" in str(error)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.toml", "[[activities]]\nperiod = 4 weeks", "needs quotes"),
        ("a.json", '{"activities": [{"id": "A", "id": "B"}]}', "given twice"),
        ("a.json", "[]", "one JSON object"),
        ("a.json", '{"stops": []}', "this is a plan"),
        ("a.toml", 'name = "x"', "'activities' is missing"),
        ("a.toml", " \n", "empty"),
        ("a.toml", 'name = "ñandú ñu"\n'.encode() + b"# \xff", "name the encoding"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0....", "damaged"),
    ],
)
def test_unreadable_files(tmp_path, name, content, cause):
    assert cause in str(refusal(write(tmp_path, content, name)))


@pytest.mark.parametrize(
    ("entry", "intervals"),
    [
        ("weekends", [(120, 168), (288, 336)]),
        ("Sundays", [(144, 168), (312, 336)]),
        ("Fri 18:00..Mon 06:00", [(0, 6), (114, 174)]),
        ("22:00..06:00", [(0, 6), (22, 30)]),
        ("2027-01-05..2027-01-06", [(24, 72)]),
        ("2027-01-05 06:00..2027-01-06 00:00", [(30, 48)]),
        ("2027-01-31 every month", [(648, 672), (1320, 1344)]),
        ({"start": "1 week", "duration": "8 h", "every": "2 weeks"}, [(168, 176), (504, 512)]),
        ({"start": "100 h", "end": "150 h"}, [(100, 150)]),
    ],
)
def test_blackouts(entry, intervals):
    assert load(BASE, start=START, blackouts=[entry]).blackout_intervals[:2] == intervals


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"blackouts": ["weekends"]}, "needs a start date"),
        ({"shutdowns": ["5 days..2 days"]}, "end '2 days' must be after start '5 days'"),
        ({"blackouts": ["0 h..2 days every day"]}, "never ends"),
        ({"tolerance": 10}, "below 100%"),
        ({"horizon": "-1 week"}, "not '-1 week'"),
        ({"executions": "1,2"}, "2 counts for 5 tasks"),
        ({"crews": "three"}, "mechanical=3"),
        ({"stop_overhead": {"befor": "1 h"}}, "did you mean 'before'"),
    ],
)
def test_bad_settings(settings, cause):
    assert cause in str(refusal(BASE, **settings))


def test_settings_replace_values_and_add_to_lists():
    instance = load(
        DATA / "format1" / "instance.toml",
        tolerance="5%",
        horizon="2027-01-18",
        stop_overhead="3 h",
        executions="horizon",
        crews="FITTER=3",
        blackouts="2027-01-06",
    )
    assert [instance.tolerances(a)[0] for a in instance.activities] == [0.25, 0.05, 0.2]
    assert (instance.horizon_hours, instance.overhead_before_hours) == (336, 1.5)
    assert instance.by_id["Fan"].executions is None
    assert instance.crews == {"fitter": 3}
    assert instance.blackout_intervals[:2] == [(48, 72), (120, 168)]


def test_a_tolerance_in_time_is_each_period_s_own_share():
    instance = load(BASE, tolerance="2 days", late_tolerance="0%")
    for activity in instance.activities:
        assert instance.allowance_hours(activity) == pytest.approx((48, 0))


def test_a_crew_without_work_is_pointed_out():
    reading = read(DATA / "format1" / "instance.toml", settings={"crews": {"welder": 1}})
    assert "no task has the craft 'welder'" in reading.account.warnings[0]


def random_instance(seed):
    draw = random.Random(seed)
    activities = [
        Activity(
            id=f"A{number}",
            period_hours=draw.choice([draw.uniform(50, 9000), 168 * draw.randint(1, 9), 730.5]),
            duration_hours=draw.choice([draw.uniform(0.1, 9), 1 / 3]),
            early_tolerance=draw.choice([None, 0.0, draw.uniform(0, 0.5)]),
            first_due_hours=draw.choice([None, draw.uniform(-99, 999), 24.0]),
            executions=draw.choice([None, 0, 2]),
        )
        for number in range(3)
    ]
    return FORMAT_1.replace(
        activities=[*FORMAT_1.activities, *activities],
        start=draw.choice([None, datetime(2027, 3, 1, 6, 30)]),
        executions=draw.choice(["horizon", "pessimistic"]),
        common_start=draw.choice([False, True]),
        downtime_cost_per_hour=draw.choice([None, 0.0, draw.random()]),
        shutdowns=[Span(24, 24 + draw.uniform(1, 50), draw.choice([None, 8766.0]))],
    )


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_saved_instances_read_back_equal(tmp_path, suffix):
    shipped = [load(path) for path in sorted((ROOT / "instances").glob("*.toml"))]
    line = load(ROOT / "instances" / "processing-line.xlsx")
    for instance in [*shipped, line, awkward_result().instance, *map(random_instance, range(30))]:
        save_instance(instance, tmp_path / f"saved{suffix}")
        assert load(tmp_path / f"saved{suffix}") == instance


@pytest.mark.filterwarnings("ignore:.*not planned")
def test_saved_workbooks_read_back_equal(tmp_path):
    line = load(ROOT / "instances" / "processing-line.xlsx")
    for instance in [line, awkward_result().instance, *map(random_instance, range(8))]:
        save_instance(instance, tmp_path / "saved.xlsx")
        assert load(tmp_path / "saved.xlsx") == instance


def test_the_format_sample_sets_every_field_of_an_instance():
    in_format_1 = {name for rule in settings_for(Kind.CONTINUOUS).values() for name in rule.fields}
    defaults = [
        f.name
        for f in dataclasses.fields(Instance)
        if f.name in in_format_1 and getattr(FORMAT_1, f.name) == f.default
    ]
    assert defaults == ["executions", "common_start"]  # The random instances vary these.
