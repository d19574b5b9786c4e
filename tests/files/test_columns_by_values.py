"""Headings that the vocabulary does not know, or that mislead. All lists are made up."""

import pytest

from grouping import ReadOptions
from grouping.files.instances.reading import read
from tests.files.samples import START, refusal, timings

DAY, WEEK, MONTH = 24, 168, 730.5
SHIFTS = {"shifts": "Mon-Fri 08:00-17:00", "crews": "unlimited"}


def reading_of(text, settings=None, **options):
    return read(
        text.encode(), ReadOptions(accept=True, **options), {"start": START, **(settings or {})}
    )


def tasks_of(text, settings=None, **options):
    return reading_of(text, settings, **options).instance.activities


FORMS = {
    "unit first": "Job,UOM,Every,Mins\nA,Weeks,2,90\nB,Months,3,360",
    "unit far away": "Job,Interval,Hours,Note,Basis\nA,2,1.5,,WEEKS\nB,3,6,,MONTHS",
    "unit of another": "Job,Interval,Lead time,Unit,Hours\nA,2W,3,days,1.5\nB,3M,1,weeks,6",
    "unit for work": "Job,Cycle,Unit,Work,Unit,Number\nA,2,WK,180,MIN,2\nB,3,MON,6,H,1",
    "priority is no unit": "Job,Interval (months),Priority,Hours\nA,2W,H,1.5\nB,3,M,6",
    "unheaded count": "Job,Qty,Basis,Hours\nA,2,weeks,1.5\nB,3,months,6",
    "times and per": "Job,Times,Per,Hours\nA,0.5,week,1.5\nB,4,year,6",
    "value after its unit": "Job,Frequency,Value,Hours\nA,Weeks,2,1.5\nB,Months,3,6",
    "multiplier": "Job,Recurrence,Multiplier,Hours\nA,Weekly,2,1.5\nB,Monthly,3,6",
    "said twice": "Job,Frequency,Interval,Hours\nA,Fortnightly,14,1.5\nB,Quarterly,90,6",
    "a column for each unit": "Job,Weekly interval,Monthly interval,Hours\nA,2,,1.5\nB,0,3,6",
    "value and unit in one": "Job,Cycle/Unit,Duration/Unit\nA,2 WK,90 MIN\nB,3 MON,6 H",
    "code is the period": "Job,Code,Hours\nA,2W,1.5\nB,3M,6",
    "hours and minutes": "Job,Cycle,Hours,Minutes\nA,every 2nd week,1,30\nB,3M,6,0",
    "period by cells": "Task,Takt,Hours\nA,2W,1.5\nB,quarterly,6",
    "no known heading": "Gegenstand,Takt,Hours\nB1,2W,1.5\nB2,quarterly,6",
    "joined words": "TASK,REPEATINTERVAL,INTERVALUNIT,ESTDUR\nA,2,WEEKS,1:30\nB,3,MONTHS,6:00",
    "typed prefixes": "strName,intFrequency,strFrequencyUnit,dblTimeEstimatedHours\n"
    "A,2,Week(s),1.5\nB,3,Month(s),6",
    "bare units": "Task,Weeks,Months,Duration\nA,2,,1.5 h\nB,,3,6 h",
    "words between": "Task,Days between services,Hours per person,Men\nA,14,1.5,2\nB,91.3125,6,3",
    "visits a year": "Task,Interval per year,Hours\nA,2W,1.5\nB,4,6",
    "notes on headings": "Task,Freq,Freq unit,Hours\nText,Whole number,Unit,Decimal\n"
    "A,2,weeks,1.5\nB,3,months,6",
    "recurrence rule": "Task,Rule,Hours\nA,FREQ=WEEKLY;INTERVAL=2,1.5\nB,FREQ=MONTHLY;INTERVAL=3,6",
    "time of day": "Task,Cycle,Time,Length (h)\nA,2W,08:00,1.5\nB,3M,14:00,6",
    "downtime is a flag": "Task,Cycle,Downtime,Work duration est\nA,2W,1,1.5 h\nB,3M,0,6 h",
    "other hazards": "Task,Cycle,Hours,Hazard,Technicians,Cost\nA,2W,1.5,Hot,Bo,low\nB,3M,6,,Al,",
    "not recurring": "Task,Recurring,Cycle,Hours\nA,True,2W,1.5\nX,False,1W,1\nB,True,3M,6",
    "SAP's inactive items": "WAPOS,ZYKL1,ZEIEH,Hours,INACT\nA,2,WK,1.5,\nX,1,WK,1,X\nB,3,MON,6,",
    "a rule is no switch": "Task,Repeat from completion,Cycle,Hours\nA,True,2W,1.5\nB,False,3M,6",
    "numbered sections": "No,Task,Cycle,Hours\n1,Fan,,\n1.1,A,2W,1.5\n2,Saw,,\n2.1,B,3M,6",
    "parts below": "Task,Cycle,Hours,Part\nA,2W,1.5,Belt\n,,,Clip\nB,3M,6,Oil",
    "dates alone": "Task,Planned date,Hours\nA,2027-01-05,1.5\nA,2027-01-19,1.5\n"
    "B,2027-01-10,6\nB,2027-04-10,6",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_periods_and_durations(form):
    assert timings(reading_of(FORMS[form])) == [(2 * WEEK, 1.5), (3 * MONTH, 6)]


def test_a_count_of_adverbs_is_taken_only_where_the_list_shows_it():
    counted = "Task,Frequency,Interval,Hours\nA,Weekly,2,1\nB,Weekly,1,1\nC,Monthly,3,1"
    assert [a.period_hours for a in tasks_of(counted)] == [2 * WEEK, WEEK, 3 * MONTH]
    in_months = "Task,Frequency,Interval,Hours\nA,Monthly,12,1"
    assert [doubt.code for doubt in refusal(in_months.encode()).causes] == ["two-columns"]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Meter", "900 km"),
        ("Meter name,Meter trigger", "Odometer (km),900"),
        ("Usage interval (km)", "900"),
        ("Meter interval,Note,Current reading,Meter unit", "900,,5120,KM"),
    ],
)
def test_a_further_limit_on_a_meter_counts(headings, cells):
    (task,) = tasks_of(f"Task,Cycle,Hours,{headings}\nA,1Y,1,{cells}", usage={"km": "90 per day"})
    assert task.period_hours == 10 * DAY


def test_a_second_column_of_units_fills_the_gaps_of_the_first():
    text = "Task,Frequency,Frequency unit,Meter,Hours\nA,2,weeks,,1\nB,900,,ODOM-KM,1"
    found = tasks_of(text, usage={"km": "90 per day"})
    assert [a.period_hours for a in found] == [2 * WEEK, 10 * DAY]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"meanings": {"monthly": "4 weeks"}}, "has a meaning of its own"),
        ({"decimal": "comma"}, "some numbers have the decimal mark '.'"),
    ],
)
def test_an_option_that_overrules_the_file_is_warned_of(options, warning):
    (told,) = reading_of("Task,Cycle,Hours\nA,monthly,1.5", **options).account.warnings
    assert warning in told


def test_a_unit_that_is_given_never_replaces_the_files_unasked():
    text = "Task,Interval (weeks),Hours\nA,2,1"
    (doubt,) = refusal(text.encode(), ReadOptions(units={"period": "days"})).causes
    options = [ReadOptions(units={"period": "days"}).answered(choice) for choice in doubt.choices]
    found = [read(text.encode(), one).instance.activities[0].period_hours for one in options]
    assert found == [2 * WEEK, 2 * DAY]


@pytest.mark.parametrize(
    ("heading", "cell", "day"),
    [
        ("Previous completion", "2026-12-28", 7),
        ("LASTSTARTDATE", "2026-12-28", 7),
        ("Scheduled start", "2026-12-28", -7),
        ("Effective date", "2025-03-05", 2),
        ("Start of cycle", "2027-01-05", 15),
        ("Previous completion", "46384", 7),
        ("Last done", "00.00.0000", None),
        ("Date created", "2026-12-28", None),
        ("Last failure", "2026-12-28", None),
    ],
)
def test_dates_by_a_word_of_their_heading(heading, cell, day):
    (task,) = tasks_of(f"Task,Cycle,Hours,{heading}\nA,2W,1,{cell}")
    assert task.first_due_hours == (day and day * DAY)


def test_a_planner_of_months():
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    found = tasks_of(f"Task,Hours,{months}\nA,1,,X,,,,,,X\nB,1,,,X,X")
    assert [(a.id, a.period_hours / MONTH, a.first_due_hours // MONTH) for a in found] == [
        ("A", 6, 1),
        ("B (Mar)", 12, 2),
        ("B (Apr)", 12, 3),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Task,Schedule,Hours\nA,Every week on Monday and Thursday,1",
        'Task,Schedule,Hours\nA,"FREQ=WEEKLY;BYDAY=MO,TH",1',
        "Task,Schedule,Hours,Mon,Tue,Wed,Thu,Fri\nA,weekly,1,x,,,x,",
        "Task,Schedule,Hours,When\nA,weekly,1,Mon Thu",
    ],
)
def test_weekdays_count_with_shifts_and_are_warned_of_without(text):
    assert [(a.period_hours, a.on) for a in tasks_of(text, SHIFTS)] == [(WEEK, (0, 3))]
    assert any("weekdays are not used" in told for told in reading_of(text).account.warnings)


@pytest.mark.parametrize(
    ("heading", "cell", "kind"),
    [
        ("Agreed", "2027-02-01", "next_due"),
        ("Also", "6 months", "period"),
        ("Also", "Annual", "period"),
        ("SMR", "12040", "last_reading"),
        ("Plant", "Online", "state"),
        ("Mandatory", "yes", "statutory"),
        ("Permitted window", "3 days", "tolerance"),
        ("Size", "1/0", None),
        ("Supplier", "Firm A", None),
        ("Installed", "2019-02-01", None),
    ],
)
def test_an_unused_column_is_asked_about_if_it_looks_as_if_it_matters(heading, cell, kind):
    text = f"Task,Interval (h),Duration,{heading}\nA,500,1 h,{cell}"
    options = ReadOptions(running_hours_per_day=8)
    if kind:
        (doubt,) = refusal(text.encode(), options).causes
        assert f"{heading!r} is not used, but may be {kind}" in doubt
        options = options.answered(doubt.choices[0])
    assert timings(read(text.encode(), options)) == [(1500, 1)]


STEPS = """Ref,Text,Cycle,Hours,Men,Last done
100,Isolate,3M,1,1,2026-12-01
100,Strip,,4,2,
200,Check,1Y,2,1,2026-12-01
"""


@pytest.mark.parametrize(("rule", "first"), [("steps", ("100", 5, 2)), ("same", ("100", 4, 2))])
def test_rows_with_one_id_are_joined_as_asked(rule, first):
    found = tasks_of(STEPS, repeats=rule)
    assert [(a.id, a.duration_hours, a.people) for a in found] == [first, ("200", 2, 1)]
    assert found[0].period_hours == 3 * MONTH


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("Task,Location,Cycle,Hours\nOil,Hall,1M,1\nOil,Yard,1M,1", ["Hall: Oil", "Yard: Oil"]),
        ("Code,Task,Cycle,Hours\nMECH,Oil,1M,1\nMECH,Belt,2M,1", ["Oil", "Belt"]),
        ("Task,Key no,Cycle,Hours\nOil,K7,1M,1\nOil,K9,2M,1", ["K7", "K9"]),
        ("Task no,Task,Cycle,Hours\n1,Oil,1M,1\n1,Belt,1M,1", ["Oil", "Belt"]),
        ("PM no,Ref,Cycle,Hours\n-,R1,1M,1\n-,R2,1M,1", ["R1", "R2"]),
    ],
)
def test_an_id_is_filled_and_unique(text, ids):
    assert [activity.id for activity in tasks_of(text)] == ids


@pytest.mark.parametrize(
    ("last", "due", "warning"),
    [
        ("2026-12-20", "2027-01-20", None),
        ("2026-12-20", "2026-12-01", "dates disagree"),
        ("2026-12-20", "2027-06-20", "dates disagree"),
        ("2027-02-20", "", "after the plan's start"),
    ],
)
def test_dates_that_contradict_each_other(last, due, warning):
    reading = reading_of(f"Task,Cycle,Hours,Last done,Next due\nA,1M,1,{last},{due}")
    assert [warning in told for told in reading.account.warnings] == [True] * bool(warning)


def test_a_setting_that_replaces_the_files_is_noted():
    text = b'late_tolerance = 0\nactivities = [{id = "A", period = "1 week", duration = "1 h"}]'
    (note,) = read(b"format = 1\n" + text, None, {"tolerance": "10%"}).account.notes
    assert "late_tolerance" in note
