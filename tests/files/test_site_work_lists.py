"""A calendar plan's work list, read back as it was issued and after edits."""

from datetime import date, datetime

import openpyxl
import pytest

from grouping import InputError, check, load_plan, solve
from grouping.files.plans.reading import PlanFile
from grouping.files.sheets.writing import rows_csv
from grouping.report.plan_files.work_list import work_list_csv
from grouping.report.plan_files.workbook import plan_xlsx
from tests.files.samples import csv_rows, write
from tests.files.sites import DAY, crewed_site, planned_site

RESULT = planned_site()
SITE = RESULT.instance


def read_back(path):
    plan_file = PlanFile(path)
    return plan_file.plan_for(SITE), plan_file.account.warnings


def edited(folder, name, **cells):
    """Without cells, the activity's row is deleted."""
    rows = csv_rows(work_list_csv(RESULT))
    rows = [
        r | cells if r["activity"] == name else r for r in rows if cells or r["activity"] != name
    ]
    return read_back(write(folder, rows_csv([list(rows[0]), *(list(r.values()) for r in rows)])))


def start_of(plan, name):
    return next(e.start_hours for e in plan.executions() if e.activity == name)


@pytest.mark.parametrize("content", [work_list_csv, plan_xlsx])
def test_an_untouched_list_is_the_same_plan(tmp_path, content):
    assert check(SITE, RESULT.plan) == []
    assert read_back(write(tmp_path, content(RESULT), "plan")) == (RESULT.plan, [])


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ({"start": "2027-01-27"}, 23 * DAY + 6),
        ({"start": "2027-01-27 00:00"}, 23 * DAY + 6),
        ({"start": "2027-01-27 09:05", "end": "2027-01-27 10:05"}, 23 * DAY + 9 + 1 / 12),
        ({"start_hours": "561.08"}, 23 * DAY + 9 + 1 / 12),
    ],
)
def test_a_moved_start_is_taken(tmp_path, cells, hours):
    plan, warnings = edited(tmp_path, "Belts", **cells)
    assert start_of(plan, "Belts") == pytest.approx(hours, abs=1e-9)
    assert [text.startswith("edited starts are taken") for text in warnings] == [True]
    assert (check(SITE, plan), plan.first_due) == ([], RESULT.plan.first_due)


def test_a_day_without_work_is_left_to_the_checker(tmp_path):
    plan, _ = edited(tmp_path, "Belts", start="2027-01-30")
    assert start_of(plan, "Belts") == 26 * DAY
    assert check(SITE, plan)


def test_a_paused_job_ends_after_its_working_time(tmp_path):
    plan, _ = edited(tmp_path, "Survey", start="2027-01-08 06:00", end="2027-01-11 12:00")
    assert plan.stops[0].end_hours == 7 * DAY + 12
    with pytest.raises(InputError, match="16 h of working time"):
        edited(tmp_path, "Survey", end="2027-01-05 22:00")


def test_a_deleted_row_is_a_missed_date_and_no_other_edit(tmp_path):
    plan, warnings = edited(tmp_path, "Survey")
    assert ([v.activities for v in check(SITE, plan)], warnings) == ([("Survey",)], [])


def test_an_edited_line_is_not_read(tmp_path):
    plan, warnings = edited(tmp_path, "Belts", line="A")
    assert (plan, [text.startswith("line in row") for text in warnings]) == (RESULT.plan, [True])


def test_a_workbook_takes_a_date_alone_and_another_first_due_date(tmp_path):
    book = openpyxl.load_workbook(write(tmp_path, plan_xlsx(RESULT), "plan.xlsx"))
    for sheet, heading, value in (
        ("Work list", "Start", datetime(2027, 1, 28)),
        ("First due", "First due", date(2027, 1, 14)),
    ):
        headings, *rows = book[sheet].rows
        row = next(row for row in rows if any(cell.value == "Belts" for cell in row))
        row[[cell.value for cell in headings].index(heading)].value = value
    book.save(tmp_path / "plan.xlsx")
    plan, _ = read_back(tmp_path / "plan.xlsx")
    assert start_of(plan, "Belts") == 24 * DAY + 6
    assert dict(plan.first_due)["Belts"] == date(2027, 1, 14)


def test_jobs_with_several_crafts_read_back_and_edits_to_their_needs_are_told(tmp_path):
    result = solve(site := crewed_site(), iterations=5, workers=1)
    assert load_plan(plan_xlsx(result), site) == result.plan
    rows = csv_rows(work_list_csv(result))
    (lift,) = (row for row in rows if row["activity"] == "Lift")
    rows[0]["after"] += ", WO-9"  # Closed since.
    lift |= {"needs": "1 fitter", "after": "Seal"}
    plan_file = PlanFile(rows_csv([list(rows[0]), *(list(row.values()) for row in rows)]))
    assert plan_file.plan_for(site) == result.plan
    assert [warning.split()[0] for warning in plan_file.account.warnings] == ["needs", "after"]
    assert "," not in plan_file.account.warnings[1].partition(" differs")[0]
