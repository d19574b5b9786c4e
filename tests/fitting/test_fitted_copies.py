"""Fits go into a copy of the task list, and everything else in it stays."""

import io
import json
import re
import warnings
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

import grouping
from grouping import InputError, ReadOptions, fit, load
from tests.fitting.histories import history, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
INSTANCES = Path(__file__).parents[2] / "instances"
AGES = (22, 25, 27, 29, 30, 31, 33, 35, 37, 41)
SHAPE, DAYS = 6.2428, 33.3
INTERVALS = "29.5360 days..37.2590 days", "3.6413..9.5399"
LAW_KEYS = "weibull_scale", "weibull_shape", "weibull_scale_interval", "weibull_shape_interval"


def fits_of(*groups, heading="component", unit="days", **options):
    rows = [(group, age, 1) for group in groups for age in AGES] + [("belt", 5, 1), ("belt", 9, 1)]
    content = table([(heading, f"time ({unit})" if unit else "time", "failed"), *rows])
    return fit(content, ReadOptions(**options), by=heading)


SEALS = fits_of("seal")


def copied(content, fits=SEALS):
    copy = io.BytesIO()
    fits.write_into(content, copy)
    return copy.getvalue()


def laws(instance):
    return {
        task.id: (task.weibull_shape, task.weibull_scale_hours / 24)
        for task in instance.activities
        if task.weibull_shape
    }


def is_the_seals(content, task="A"):
    return laws(load(content))[task] == approx((SHAPE, DAYS), rel=1e-4)


@pytest.mark.parametrize(
    ("original", "expected", "encoding"),
    [
        (
            'My list\r\nid,task,period,duration,note\r\nA,Seal,4 weeks,1 h,"a ""b"",\nc"\r\n\r\n'
            "B,Oil,2 weeks,1 h,=é",
            "My list\r\nid,task,period,duration,note," + ",".join(LAW_KEYS) + "\r\n"
            'A,Seal,4 weeks,1 h,"a ""b"",\nc",33.3 days,6.2428,'
            + ",".join(INTERVALS)
            + "\r\n\r\nB,Oil,2 weeks,1 h,=é,,,,",
            "utf-8-sig",
        ),
        (
            "sep=;\nid;task;period;duration (h)\nA;Seal für Öl;4 weeks;1,5\n",
            "sep=;\nid;task;period;duration (h);" + ";".join(LAW_KEYS) + "\n"
            "A;Seal für Öl;4 weeks;1,5;33,3 days;6,2428;"
            "29,5360 days..37,2590 days;3,6413..9,5399\n",
            "cp1252",
        ),
        (
            "id\tBeta\tEta (h)\ttask\tperiod\tduration\nA\t2\t\tseal\t4 weeks\t1 h\n",
            "id\tBeta\tEta (h)\ttask\tperiod\tduration\t"
            + "\t".join(LAW_KEYS[2:])
            + "\nA\t6.2428\t799.19\tseal\t4 weeks\t1 h\t"
            + "\t".join(INTERVALS)
            + "\n",
            "utf-16",
        ),
    ],
)
def test_delimited_text_keeps_its_every_other_byte(original, expected, encoding):
    copy = copied(original.encode(encoding))
    assert copy == expected.encode(encoding)
    assert is_the_seals(copy)


def test_a_workbook_keeps_its_formulas_results_charts_and_sheets():
    original = io.BytesIO()
    with xlsxwriter.Workbook(original) as book:
        sheet = book.add_worksheet("Tasks")
        bold, dated = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_row(0, 0, ["id", "task", "beta", "period", "duration (h)"], bold)
        sheet.write_row(1, 0, ["A", "Replace the seals", None, "4 weeks"])
        sheet.write_blank(1, 2, None, dated)
        sheet.write_formula(1, 4, "=1+2", None, 3)
        sheet.write_row(2, 0, ["B", "Oil", None, "2 weeks", 1])
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Tasks!$E$2:$E$3"})
        book.add_worksheet("Notes").insert_chart(0, 0, chart)
    copy = copied(original.getvalue())
    assert is_the_seals(copy) and load(copy).by_id["A"].duration_hours == 3
    before, after = zipfile.ZipFile(original), zipfile.ZipFile(io.BytesIO(copy))
    changed = [name for name in before.namelist() if before.read(name) != after.read(name)]
    assert changed == ["xl/worksheets/sheet1.xml"]
    cells = openpyxl.load_workbook(io.BytesIO(copy))["Tasks"]
    assert (cells["E2"].value, cells["F1"].value, cells["F1"].font.b) == (
        "=1+2",
        "weibull_scale",
        True,
    )


def test_an_ods_workbook_keeps_its_formulas():
    original = (Path(__file__).parents[1] / "data" / "workbooks" / "calculated.ods").read_bytes()
    before = load(original, start="2027-01-04")
    task = before.activities[0].id
    copy = copied(original, fits_of(task, heading="id"))
    after = load(copy, start="2027-01-04")
    assert list(laws(after)) == [task] and after.activities[1:] == before.activities[1:]
    xml = [zipfile.ZipFile(io.BytesIO(each)).read("content.xml") for each in (original, copy)]
    assert xml[0].count(b"table:formula") == xml[1].count(b"table:formula") > 0


def test_a_formula_is_never_overwritten():
    book = openpyxl.Workbook()
    book.active.append(["id", "period", "duration", "weibull_shape"])
    book.active.append(["seal", "4 weeks", "1 h", "=1+1"])
    book.save(original := io.BytesIO())
    with pytest.raises(InputError, match="a formula gives its law: 'seal'"):
        copied(original.getvalue())


def test_a_site_workbook_changes_only_in_the_law():
    original = (INSTANCES / "bottling-plant.xlsx").read_bytes()
    before = load(original)
    fits = fits_of(before.activities[3].id, heading="id")
    after = load(copied(original, fits))
    changed = [b.id for a, b in zip(before.activities, after.activities, strict=True) if a != b]
    assert changed == [before.activities[3].id] and after.shifts == before.shifts


def test_toml_keeps_its_comments():
    original = (INSTANCES / "base.toml").read_text()
    copy = copied(original.encode(), fits_of("A1", heading="id")).decode()
    expected = original.replace('"7.5 weeks"', '"33.3 days"').replace("= 1.8\n", "= 6.2428\n", 1)
    assert re.sub(r"weibull_\w+_interval.*\n", "", copy) == expected
    line = load(copy.encode())
    assert grouping.score(line, grouping.nominal_plan(line)).risk.total > 0


@pytest.mark.parametrize(
    ("original", "kept"),
    [
        (
            '[[activities]]\r\nid = "A"\r\ndescription = "seal"\r\nperiod = "4 weeks"\r\n'
            'duration = "1 h" # Quick.\r\n\r\n# People.\r\n[crews]\r\nfitter = 2\r\n',
            '# Quick.\r\nweibull_scale = "33.3 days"\r\nweibull_shape = 6.2428\r\nweibull',
        ),
        (
            'activities = [{id = "A", description = "seal", period = "4 w", duration = "1 h"}]',
            "4 w",
        ),
        (
            json.dumps(
                {
                    "activities": [
                        {"id": "A", "description": "é seal", "period": "4 w", "duration": "1 h"}
                    ]
                }
            ),
            "4 w",
        ),
    ],
)
def test_documents_gain_the_keys(original, kept):
    copy = copied(original.encode())
    assert is_the_seals(copy) and kept in copy.decode()


def test_what_is_left_over_is_named():
    tasks = [
        ("id", "asset", "task", "period", "duration", "mtbf"),
        ("A", "P1", "Renew shaft seal", "4 weeks", "1 h", ""),
        ("B", "P1", "Renew seal", "4 weeks", "1 h", ""),
        ("C", "P1", "Check seals", "1 week", "1 h", ""),
        ("D", "P1", "Seal and bearing", "4 weeks", "1 h", ""),
        ("E", "P2", "Bearing", "4 weeks", "1 h", "1 year"),
        ("F", "P2", "Belt", "4 weeks", "1 h", ""),
        ("G", "P2", "Apply sealant", "4 weeks", "1 h", ""),
    ]
    fits = fits_of("seal", "shaft seal", "bearing", "rotor")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        copy = copied(table(tasks), fits)
    assert [str(warning.message).partition(";")[0] for warning in caught] == [
        "too little data, so not used: 'belt'",
        "no task matches 'rotor'",
        "left unchanged, as each of 'bearing', 'seal' matches: 'D'",
        "left unchanged, as it has its own mtbf: 'E'",
        "left unchanged, as its group has too little data: 'F'",
        "left unchanged, as no group matches: 'G'",
        "'B', 'C' each take the fit of 'seal', and count its failures",
    ]
    assert [task for task, law in laws(load(copy)).items() if law[0] > 1] == ["A", "B", "C"]


def test_a_column_of_the_same_heading_decides():
    tasks = b"id,task,component,period,duration\nA,Check,Seal,4 w,1 h\nB,Mind the seal,Fan,4 w,1 h"
    assert list(laws(load(copied(tasks)))) == ["A"]


def test_an_instance_takes_the_same_laws_as_its_file():
    tasks = b"asset,task,period,duration\nP-101,New seal,9 w,1 h\nP-102,New seal,9 w,1 h\n"
    tasks += b"P-1010,New seal,9 w,1 h"
    fits = fit(history(days=4000), by=["asset", "component"], until="last")
    applied = laws(fits.apply(load(tasks)))
    assert list(applied) == ["P-101: New seal", "P-102: New seal"]
    assert applied["P-102: New seal"][0] == fits.groups["P-102: seal"].law.shape
    for task, law in laws(load(copied(tasks, fits))).items():
        assert law == approx(applied[task], rel=1e-4)


def test_units_become_calendar_time_or_are_asked_for():
    line = load(b"id,period,duration\nseal,4 weeks,1 h")
    for unit, code in (("", "no-unit"), ("km", "usage"), ("running hours", "usage")):
        with pytest.raises(InputError) as caught:
            fits_of("seal", unit=unit).apply(line)
        (doubt,) = caught.value.doubts
        answered = fits_of("seal", unit=unit, **doubt.choices[0].options).apply(line)
        assert doubt.code == code and laws(answered)
    for days, fits in (
        (7 * DAYS, fits_of("seal", unit="", units={"time": "weeks"})),
        (DAYS * 1.609344 / 10, fits_of("seal", unit="miles", usage={"km": "10 per day"})),
        (DAYS / 8, fits_of("seal", unit="h", running_hours_per_day=8)),
    ):
        assert laws(fits.apply(line))["seal"][1] == approx(days, rel=1e-4)


def test_a_history_gives_its_meters_rate():
    rows = [row.split(",") for row in history().decode().splitlines()]
    metered = table(
        [
            [*rows[0], "km"],
            *([*row, 50 * date.fromisoformat(row[2]).toordinal()] for row in rows[1:]),
        ]
    )
    line = load(b"id,period,duration\nseal,4 weeks,1 h")
    by_meter = fit(metered, ReadOptions(columns={"meter": "km"}), by="component")
    assert by_meter.groups["seal"].unit == "km"
    by_date = fit(metered, ReadOptions(accept=True), by="component").apply(line)
    assert laws(by_meter.apply(line))["seal"] == approx(laws(by_date)["seal"])


def test_copies_lie_beside_the_original_and_replace_nothing(tmp_path):
    tasks, records = tmp_path / "tasks.csv", tmp_path / "seal.csv"
    tasks.write_text("id,task,period,duration\nA,New seal,4 weeks,1 h\n")
    records.write_bytes(table([("days", "failed"), *((age, 1) for age in AGES)]))
    first = fit(records).write_into(tasks)
    assert first.name == "tasks-fitted.csv" and is_the_seals(first)
    assert fit(records).write_into(tasks) == first
    first.write_text("edited")
    assert (fit(records).write_into(tasks).name, first.read_text()) == (
        "tasks-fitted-2.csv",
        "edited",
    )
    with pytest.raises(InputError, match="overwrite the task list"):
        SEALS.write_into(tasks, tasks)


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_one_off_job_takes_no_fit(kind):
    rows = [("Change seal", "4 weeks", "1 h"), ("Seal leak", "once", "2 h")]
    keys = ("id", "period", "duration")
    document = {"format": 2, "activities": [dict(zip(keys, row, strict=True)) for row in rows]}
    content = table([keys, *rows]) if kind == "csv" else json.dumps(document).encode()
    with pytest.warns(UserWarning, match="as it is a one-off job: 'Seal leak'"):
        copy = copied(content)
    before, _, after = copy.decode().partition("Seal leak")
    assert (INTERVALS[1] in before, INTERVALS[1] in after) == (True, False)
