import io
import json
from datetime import datetime, timedelta

import icalendar
import openpyxl
import pandas as pd
import pytest

from grouping.files.plans.reading import PlanFile, load_plan
from grouping.files.sheets.book import tables_xlsx
from grouping.files.sheets.writing import rows_csv, table_csv
from grouping.files.strict_json import json_bytes
from grouping.model.errors import InputError
from grouping.report.plan_files.icalendar import plan_ics
from grouping.report.plan_files.work_list import work_list_csv
from grouping.report.plan_files.workbook import plan_xlsx
from grouping.rules.checker import check
from tests.files.samples import AWKWARD_NAMES, START, awkward_result, csv_rows, small_result, write

WRITERS = {
    "plan.json": lambda result: json_bytes(result.to_dict()),
    "plan.csv": work_list_csv,
    "plan.xlsx": plan_xlsx,
}


def given_back(folder, result, content, name="plan.csv"):
    plan_file = PlanFile(write(folder, content, name))
    return plan_file.plan_for(result.instance), "\n".join(plan_file.account.warnings)


def edited_csv(result, row, **changes):
    rows = csv_rows(work_list_csv(result))
    rows[row] |= changes
    return rows_csv([list(rows[0]), *(list(row.values()) for row in rows)])


def starts(plan):
    return [execution.start_hours for execution in plan.executions()]


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("result", [small_result(), small_result(None), awkward_result()])
def test_a_written_plan_comes_back_exactly(tmp_path, name, result):
    assert check(result.instance, result.plan) == []
    assert given_back(tmp_path, result, WRITERS[name](result), name) == (result.plan, "")


@pytest.mark.parametrize("date_format", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y"])
def test_a_spreadsheet_s_rounding_is_not_an_edit(tmp_path, date_format):
    result = small_result()
    rows = csv_rows(work_list_csv(result))
    for row in rows:
        row["due"] = row["earliest"] = row["latest"] = ""  # Leaves no day above 12 to go by.
        for key in ("start", "end"):
            row[key] = f"{datetime.fromisoformat(row[key]):{date_format}}"
            row[f"{key}_hours"] = f"{float(row[f'{key}_hours']):.2f}".replace(".", ",")
    content = "\r\n".join(map(";".join, [rows[0], *(row.values() for row in reversed(rows))]))
    assert given_back(tmp_path, result, content) == (result.plan, "")


@pytest.mark.parametrize(
    "change",
    [
        {"start": "2027-01-12 06:00"},
        {"start_hours": "198"},
        {"start": "2027-01-12 06:00", "start_hours": "198", "end_hours": "202"},
        {"start": "", "start_hours": "198", "as_issued": "", "end": "", "end_hours": ""},
    ],
)
def test_an_edited_start_is_taken(tmp_path, change):
    result = small_result()
    plan, _ = given_back(tmp_path, result, edited_csv(result, 3, **change))
    assert starts(plan) == [100.123456, 104.123456, 198, 150]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"start": "2027-01-12 06:00", "start_hours": "190"}, "disagree"),
        ({"end": "2027-01-13 06:00"}, "edit start"),
        ({"start": "", "start_hours": ""}, "start is missing"),
        ({"activity": "AA"}, "did you mean 'A'"),
        ({"as_issued": "hour x"}, "not a number"),
    ],
)
def test_an_edit_that_cannot_be_taken_is_refused(tmp_path, change, cause):
    result = small_result()
    with pytest.raises(InputError, match=f"row 5: .*{cause}"):
        given_back(tmp_path, result, edited_csv(result, 3, **change))


@pytest.mark.parametrize("change", [{"stop": "1"}, {"people": "3"}, {"due": "2027-02-01"}])
def test_an_edit_to_a_derived_column_is_pointed_out(tmp_path, change):
    result = small_result()
    plan, told = given_back(tmp_path, result, edited_csv(result, 3, **change))
    assert plan == result.plan
    assert told.startswith(f"{next(iter(change))} in row 5 differs")


def test_a_start_typed_from_a_rounded_end_joins_that_work(tmp_path):
    result = small_result()
    plan, _ = given_back(tmp_path, result, edited_csv(result, 1, start="2027-01-12 18:07"))
    assert [len(stop.executions) for stop in plan.stops] == [1, 2]
    assert "crew" not in {violation.rule for violation in check(result.instance, plan)}


def test_edits_in_a_workbook_saved_by_another_program(tmp_path):
    result = small_result()
    book = openpyxl.load_workbook(io.BytesIO(plan_xlsx(result)))
    assert book.sheetnames == ["Summary", "Stops", "Work list", "Next due"]
    work = book["Work list"]
    work.cell(5, [cell.value for cell in work[1]].index("Start") + 1).value += timedelta(days=2)
    book["Stops"]["B2"] = START
    book.save(tmp_path / "plan.xlsx")
    plan, told = given_back(tmp_path, result, (tmp_path / "plan.xlsx").read_bytes(), "plan.xlsx")
    assert [violation.rule for violation in check(result.instance, plan)] == ["window"]
    assert "A from 2027-01-12 14:07 to 2027-01-14 14:07" in told
    assert "the sheet 'Stops' differs" in told


def test_a_hand_made_work_list_and_an_id_that_lost_its_zeros(tmp_path):
    plan, _ = given_back(tmp_path, awkward_result(), "Activity;Start\n7;2027-01-08 04:00")
    assert [(e.activity, e.start_hours) for e in plan.executions()] == [("007", 100)]


@pytest.mark.parametrize("name", WRITERS)
def test_a_plan_for_another_start_date_is_refused(tmp_path, name):
    result = small_result()
    later = result.instance.replace(start=START + timedelta(days=1))
    with pytest.raises(InputError, match="the plan starts at 2027-01-04"):
        load_plan(write(tmp_path, WRITERS[name](result), name), later)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"rows": []}, "several plans"),
        ({"status": "infeasible", "stops": []}, "holds no plan"),
        ({"stops": [{"start_hours": "x", "executions": [{}]}]}, "4 problems"),
        ({"stops": [], "running": [{"activity": "Z", "start_hours": 1}]}, "'Z'"),
    ],
)
def test_bad_json_plans(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        load_plan(write(tmp_path, json.dumps(document), "plan.json"), small_result().instance)


def test_no_name_becomes_a_formula_or_a_link():
    result = awkward_result()
    table = pd.DataFrame({"=name": AWKWARD_NAMES, "gap": float("inf"), "shift": -1.5})
    for content in (plan_xlsx(result), tables_xlsx({"Table": table})):
        book = openpyxl.load_workbook(io.BytesIO(content))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
        assert set(AWKWARD_NAMES) <= {str(cell.value).strip() for cell in cells}
    for content in (work_list_csv(result), table_csv(table)):
        cells = {cell for row in csv_rows(content) for cell in (*row, *row.values())}
        assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-1.5"}


def test_the_calendar_holds_each_execution_with_its_text_unchanged():
    events = icalendar.Calendar.from_ical(plan_ics(awkward_result())).walk("VEVENT")
    assert [str(event["summary"]) for event in events] == [f"{n} {n}" for n in AWKWARD_NAMES]
    assert len({event["uid"] for event in events}) == len(AWKWARD_NAMES)
    assert (events[0].start, events[0].end) == (datetime(2027, 1, 8, 4), datetime(2027, 1, 8, 6))
    with pytest.raises(InputError, match="there is no start"):
        plan_ics(small_result(None))
