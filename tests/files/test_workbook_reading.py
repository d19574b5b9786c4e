from datetime import date, datetime, time, timedelta

import pytest

from grouping.files.instances.reading import load, read
from grouping.files.options import ReadOptions
from grouping.timing.continuous.windows import is_overdue
from tests.files.samples import ROOT, START, refusal, timings, workbook

HEADINGS = ["Task", "Frequency", "Hours"]


def test_date_time_and_formatted_cells(tmp_path):
    rows = [
        ["Code", "Frequency", "Duration", "Tolerance (%)", "Next due"],
        [7, "2W", time(1, 30), 0.2, date(2027, 1, 5)],
        [8.0, "2W", timedelta(hours=36), 15, datetime(2027, 1, 5, 6)],
        [9, 3, 1.5, None, None],
    ]

    def formats(book):
        for cell, code in {"A2": "000", "D2": "0%", "B4": '0 "weeks"', "C4": "h:mm"}.items():
            book["Tasks"][cell].number_format = code

    reading = read(workbook(tmp_path, {"Tasks": rows}, formats), settings={"start": START})
    assert timings(reading) == [(336, 1.5), (336, 36), (504, 36)]
    assert [(a.id, a.tolerance, a.first_due_hours) for a in reading.instance.activities] == [
        ("007", 0.2, 24),
        ("8", 0.15, 30),
        ("9", None, None),
    ]


def test_merged_cells(tmp_path):
    rows = [
        ["Asset", "Task", "Frequency", None, "Hours"],
        [None, None, "Every", "Unit", None],
        ["P1", "Grease", 2, "weeks", 1],
        [None, "Align", None, None, 2],
    ]

    def merge(book):
        for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:E2", "A3:A4", "C3:C4", "D3:D4"):
            book["Tasks"].merge_cells(cells)

    reading = read(workbook(tmp_path, {"Tasks": rows}, merge))
    assert timings(reading) == [(336, 1), (336, 2)]
    assert reading.instance.by_id["Align"].description == "P1"


def test_a_formula_without_a_saved_value_is_not_taken_for_an_empty_cell(tmp_path):
    path = workbook(tmp_path, {"Tasks": [[*HEADINGS, "Tolerance"], ["A", "2W", 1, "=1/10"]]})
    assert "D2 holds a formula that was never calculated" in str(refusal(path))


def test_the_one_task_list_among_several_sheets_is_found(tmp_path):
    sheets = {
        "Cover": [["Plant", "North"], ["Revision", 3]],
        "Old": [HEADINGS, ["Z", "1Y", 9]],
        "List": [HEADINGS, ["A", "2W", 1]],
    }
    path = workbook(tmp_path, sheets, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    reading = read(path)
    assert list(reading.instance.by_id) == ["A"]
    assert reading.account.warnings == [
        "sheet 'Cover' is not read",
        "hidden sheet 'Old' is not read",
    ]


def test_several_task_lists_need_a_choice(tmp_path):
    path = workbook(
        tmp_path, {"Mech": [HEADINGS, ["A", "2W", 1]], "Elec": [HEADINGS, ["B", "Q", 2]]}
    )
    assert [doubt.code for doubt in refusal(path).doubts] == ["several-sheets"]
    assert "only 'Mech', 'Elec'" in str(refusal(path, ReadOptions(sheets=["Civil"])))
    for sheets, names in [("elec", ["B"]), ("1", ["A"]), ("all", ["A", "B"])]:
        assert list(load(path, ReadOptions(sheets=sheets)).by_id) == names


@pytest.mark.parametrize(
    ("name", "rows", "cause"),
    [
        ("Settings", [["Setting", "Value"], ["Horizn", "1 year"]], "row 2: unknown setting"),
        ("Crews", [["Craft", "People"], ["fitter"]], "row 2: people is missing"),
        ("Blackouts", [["From", "To"], ["soon", "later"]], "sheet 'Blackouts', row 2: start"),
        ("Shutdowns", [["start", "end", "evry"]], "did you mean 'every'"),
    ],
)
def test_faults_in_site_sheets(tmp_path, name, rows, cause):
    path = workbook(tmp_path, {"Tasks": [HEADINGS, ["A", "2W", 1]], name: rows})
    assert cause in str(refusal(path))


def test_the_processing_line_is_read_without_a_guess():
    reading = read(ROOT / "instances" / "processing-line.xlsx")
    line = reading.instance
    assert reading.account.warnings == []
    assert "made-up" in line.name
    assert (len(line.activities), line.crews) == (40, {"Mechanical": 5, "Electrical": 2})
    assert line.shutdown_intervals == [(210 * 24, 214 * 24)]
    assert [a.id for a in line.activities if is_overdue(line, a)] == ["PM-06", "PM-16", "PM-26"]
