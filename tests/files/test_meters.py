"""Limits on meters, their rates and readings, and tolerances by class. All lists are made up."""

import pytest

from grouping import ReadOptions, nominal_plan
from grouping.files.instances.reading import read
from grouping.timing.time import time_of
from grouping.values.meters import parse_limits
from tests.files.samples import START, refusal

DAY, MONTH = 24, 730.5
SHIFTS = {"shifts": "24/7"}


def reading_of(text, settings=None, **options):
    options = ReadOptions(accept=True, default_duration="1 h", **options)
    return read(text.encode(), options, {"start": START, **(settings or {})})


def period_days(text, settings=None, **options):
    found = reading_of(text, settings, **options).instance.activities
    return pytest.approx([activity.period_hours / DAY for activity in found])


def due_days(text, settings=None, **options):
    instance = reading_of(text, settings, **options).instance
    return [time_of(instance).first_due(activity)[0] // DAY for activity in instance.activities]


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("600FH", [(600, "hours")]),
        ("every 10k km", [(10_000, "km")]),
        ("750 FC / 24 MO", [(750, "cycles"), (24 * MONTH, "")]),
        ("6 months 500 h", [(6 * MONTH, ""), (500, "h")]),
        ("Every 3 months or 5000 km", [(3 * MONTH, ""), (5000, "km")]),
        ("1 day 12 h", [(36, "")]),
        ("3000 miles or 1 year, whichever comes first", [(3000, "miles"), (12 * MONTH, "")]),
        ("Quarterly (3M)", [(3 * MONTH, "")]),
    ],
)
def test_limits_in_one_cell(text, limits):
    assert list(parse_limits(text)) == limits


RATES = """Task,Line,Interval,Hours per day
Own,Kiln,400 running hours,20
Line,Kiln,400 running hours,
Site,Mill,400 running hours,
Road,Yard,"8,000 km",
Press,Yard,700 cycles / 1 year,
"""


@pytest.mark.parametrize("settings", [{}, SHIFTS])
def test_a_rows_rate_outranks_its_lines_and_that_the_sites(settings):
    usage = {"kiln: hours": "70 per week", "miles": "100 per day", "cycles": "7 per day"}
    lines = {} if settings else {"columns": {"line": ""}}
    days = period_days(RATES, settings, usage=usage, running_hours_per_day=8, **lines)
    assert days == [20, 40, 50, 8000 / 160.9344, 100]


def test_each_meter_without_a_rate_is_one_doubt():
    doubts = refusal(RATES.encode(), ReadOptions(accept=True, default_duration="1 h")).causes
    found = [(doubt.code, doubt.rows) for doubt in doubts]
    assert found[1:] == [("running-hours", (3, 4)), ("usage", (5,)), ("usage", (6,))]


@pytest.mark.parametrize(
    ("usage", "cause"),
    [
        ({"hours": "30 per day"}, "over 24 hours"),
        ({"km": "120"}, "not a usage"),
        ({"km": "0 per day"}, "not a usage"),
        ({"Kiln": "5 per day"}, "name one meter"),
        ({"km": "5 cycles per day"}, "name one meter"),
    ],
)
def test_an_impossible_rate_is_refused(usage, cause):
    assert cause in str(refusal(RATES.encode(), ReadOptions(usage=usage)))


def test_a_rate_for_a_place_that_is_not_there_is_warned_of():
    usage = {"Kilm: hours": "9 per day", "hours": "8 per day"}
    warnings = reading_of("Task,Interval\nA,400 RH", usage=usage).account.warnings
    assert any("'Kilm' is not used" in text for text in warnings)


@pytest.mark.parametrize("settings", [{}, SHIFTS])
@pytest.mark.parametrize(
    ("headings", "cells", "day"),
    [
        ("Last service hours,Current hours", "12010,12410", 10),
        ("Last done,Running hours", "12010,12410", 10),
        ("Last done,Hour meter", "12010 h,12610", -10),
        ("Next service at,Meter reading", "12510,12410", 10),
        ("Hours since last,Note", "400,", 10),
        ("Hours remaining,Note", "100,", 10),
        ("Reading at last service,Last reading", "12010,12410", 10),
        ("Last reading,Next reading", "12410,12510", 10),
        ("Last PM hours,Hour meter,Reading date", "12010,12410,2027-01-01", 7),
        ("Last PM hours,Last PM date", "12010,2026-12-25", 40),
        ("Last PM hours,Hour meter,Last PM date", "12010,12110,2026-06-01", 40),
        ("Last PM hours,Hour meter,Next due", "12010,12410,2027-01-07", 3),
        ("Last PM hours,Hour meter,Next due", "12010,12410,2027-03-01", 10),
    ],
)
def test_readings_place_the_first_job(headings, cells, day, settings):
    text = f"Task,Interval (h),{headings}\nOil,500,{cells}\n"
    assert due_days(text, settings, running_hours_per_day=10) == [day]


FLEET = """\
Vehicle,Service,Interval (km),Interval (months),Last service,Last service km,Odometer,km/day
Van 1,Oil,"10,000",12,2026-10-01,52000,61000,100
Van 2,Oil,"10,000",6,2026-08-01,20000,21000,20
"""


def test_the_first_limit_to_fall_due_counts():
    assert period_days(FLEET) == [100, 6 * MONTH / DAY]
    instance = reading_of(FLEET, SHIFTS).instance
    jobs = sorted(nominal_plan(instance).executions(), key=lambda job: job.start_hours)
    firsts = [(job.activity, f"{instance.date_at(job.start_hours):%m-%d}") for job in jobs[:2]]
    assert firsts == [("Van 1: Oil", "01-14"), ("Van 2: Oil", "02-01")]


def test_one_column_may_hold_dates_and_readings():
    text = "Job,Interval,Last done,Running hours\nA,2000 RH,11500,12300\nB,4 weeks,2027-01-01,12300"
    assert due_days(text, running_hours_per_day=20) == [60, 25]


@pytest.mark.parametrize(
    ("cells", "warning"),
    [("12010,300", "below the last"), ("12010,", "give no due date")],
)
def test_readings_that_say_nothing_are_warned_of(cells, warning):
    text = f"Task,Interval (h),Last PM hours,Current hours\nOil,500,{cells}\n"
    reading = reading_of(text, running_hours_per_day=10)
    assert reading.instance.activities[0].first_due_hours is None
    assert any(warning in text for text in reading.account.warnings)


def test_a_tolerance_in_hours_is_on_the_meter_too():
    text = "Task,Interval,Tolerance\nA,500 hrs,50 hrs\nB,20 days,48 h\nC,9000 km,±900 km"
    found = reading_of(text, running_hours_per_day=8, usage={"km": "90 per day"})
    assert [a.tolerance for a in found.instance.activities] == pytest.approx([0.1] * 3)


CLASSES = """Task,Frequency,Priority,Statutory,Tolerance
A,20 days,High,N,
B,20 days,High,Y,
C,20 days,Low,Y,
D,20 days,Low,N,
E,20 days,High,Y,25%
"""


@pytest.mark.parametrize("settings", [{}, SHIFTS])
def test_the_tightest_class_sets_the_tolerance_of_a_row_without_one(settings):
    classes = {"high": "1 day", "Statutory: yes": "10%,0%", "Urgent": "0%"}
    reading = reading_of(CLASSES, {"tolerance": "20%", **settings}, class_tolerances=classes)
    found = list(map(reading.instance.tolerances, reading.instance.activities))
    assert found == [(0.05, 0.05), (0.05, 0), (0.1, 0), (0.2, 0.2), (0.25, 0)]
    told = "\n".join(reading.account.warnings)
    assert "6 ('E'): its own tolerance is kept" in told and "'Urgent' is not used" in told
