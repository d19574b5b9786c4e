"""No value comes from a flawed cell, and nothing hidden is read in silence."""

import io
import warnings
from datetime import date

import pytest
import xlsxwriter

from grouping import InputError, ReadOptions, load, load_lifetimes, load_plan
from grouping.files.instances.reading import read
from grouping.files.records.reading import RecordFile, load_record
from tests.files.samples import DATA, START, refusal, small_result, workbook, write

BOOKS = DATA / "workbooks"
HEADINGS = ["id", "period", "duration", "tolerance", "Remarks"]
TASK = ["A", "4 weeks", "2 h"]


def reading_of(file, **options):
    return read(file, ReadOptions(**options), {"start": START})


def with_results(*formulas):
    """A task for each formula and result, written by a program that asks for recalculation."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet("Tasks")
        sheet.write_row(0, 0, HEADINGS[:4])
        for row, (formula, result) in enumerate(formulas, start=1):
            sheet.write_row(row, 0, [f"T{row}", *TASK[1:]])
            sheet.write_formula(row, 3, formula, None, result)
    return output.getvalue()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formula-zero.xlsx", "cells D2, E3, F4 hold a formula that was never calculated"),
        ("formula-zero-date.xlsx", "cell D2 holds a formula that was never calculated"),
        ("formula-text.xlsx", "cells A2, D3, E3 hold a formula that was never calculated"),
        ("formula-active.xlsx", "cell D2 holds a formula that was never calculated"),
        ("uncalculated.xls", "cell D2 holds a formula that was never calculated"),
        ("error-cells.xlsx", "cells E2, A3, A4 hold an error (#N/A, #REF!)"),
        ("date-1900.xlsx", "cell D2 holds a date around 1900"),
    ],
)
def test_flawed_cells_are_refused_by_name(name, cause):
    (found,) = refusal(BOOKS / name, start=START).causes
    assert found.startswith(f"sheet 'Tasks': {cause}")


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#¡DIV/0!", "#BEZUG!", "#NAME?", "Err:502"])
def test_errors_that_were_saved_as_text(tmp_path, error):
    path = write(tmp_path, f"id,period,duration,craft\n#1 pump,2W,1 h,{error}")
    assert refusal(path).causes[0].startswith(f"cell D2 holds an error ({error})")


def test_flaws_outside_the_cells_in_use_do_no_harm(tmp_path):
    rows = [
        ["Printed", "=TODAY()"],
        [*HEADINGS, "Active"],
        [*TASK, None, "#REF!", "yes"],
        ["Old", "#N/A", "=1+1", None, None, "no"],
        ["Total", None, "=SUM(C3:C4)"],
    ]
    path = workbook(tmp_path, {"Tasks": rows, "Costs": [["Sum"], ["=1/0"], ["#N/A"]]})
    assert list(reading_of(path).instance.by_id) == ["A"]


@pytest.mark.parametrize("row", [["B", "=B2", "=C2"], ["=A2", "=B2", "=C2"]])
def test_a_row_of_flaws_is_neither_a_section_nor_empty(tmp_path, row):
    assert "B3, C3 hold" in str(refusal(workbook(tmp_path, {"Tasks": [HEADINGS, TASK, row]})))


def test_a_column_is_in_use_even_if_all_its_cells_are_flawed(tmp_path):
    rows = [
        ["PM Number", "Task", "Frequency", "Frequency unit", "Hours"],
        ["=1", "Oil", 2, "=Z1", 1],
    ]
    assert "cells A2, D2 hold" in str(refusal(workbook(tmp_path, {"Tasks": rows})))


def test_a_sheet_of_nothing_but_formulas(tmp_path):
    path = workbook(tmp_path, {"Tasks": [["=Data!A1", "=Data!B1"]]})
    assert "A1, B1 hold a formula" in str(refusal(path))


def test_the_rows_with_errors_can_be_left_out(tmp_path):
    path = workbook(tmp_path, {"Tasks": [HEADINGS, TASK, ["x"], ["#N/A", "#N/A", "#N/A"]]})
    options = ReadOptions(skip_rows=[3])
    (doubt,) = refusal(path, options).doubts
    assert (doubt.code, doubt.rows) == ("error-cell", [4])
    assert list(read(path, options.answered(doubt.choices[0])).instance.by_id) == ["A"]


def test_a_zero_beside_other_results_is_read_and_named():
    reading = reading_of(with_results(("=1/10", 0.1), ("=1-1", 0)))
    assert [a.tolerance for a in reading.instance.activities] == [0.1, 0]
    assert "cell D3 holds a formula with the result 0" in reading.account.warnings[0]


def test_every_cell_of_an_array_formula_is_a_formula():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet("Tasks")
        for number, row in enumerate([HEADINGS, TASK, ["B", *TASK[1:]], ["C", *TASK[1:], 0]]):
            sheet.write_row(number, 0, row)
        sheet.write_array_formula("D2:D3", "{=F2:F3/10}")
    assert "cells D2, D3 hold a formula" in str(refusal(output.getvalue()))


def test_results_without_a_zero_need_no_warning():
    assert reading_of(with_results(("=1/10", 0.1))).account.warnings == []


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("filtered.xlsx", "sheet 'Tasks': row 3 is hidden or filtered out, and read all the same"),
        ("hidden-sheet.xlsx", "sheet 'Shutdowns' is hidden, and is read all the same"),
    ],
)
def test_what_is_hidden_is_named(name, warning):
    assert reading_of(BOOKS / name).account.warnings == [warning]


def test_hidden_rows_can_be_left_out():
    (doubt,) = reading_of(BOOKS / "filtered.xlsx").account.warnings
    reading = read(BOOKS / "filtered.xlsx", ReadOptions().answered(doubt.choices[0]))
    assert list(reading.instance.by_id) == ["A", "C"]
    assert not [warning for warning in reading.account.warnings if "hidden" in warning]


def test_a_unit_from_conditional_formatting_is_not_dropped_in_silence():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet("Tasks")
        sheet.write_row(0, 0, ["id", "period", "Duration (h)"])
        sheet.write_row(1, 0, ["A", "4 weeks", 30])
        for cells, style in (("B2:B9", {"bold": True}), ("C2:C9", {"num_format": '0" min"'})):
            rule = {"type": "cell", "criteria": ">", "value": 9, "format": book.add_format(style)}
            sheet.conditional_format(cells, rule)
    (warning,) = reading_of(output.getvalue()).account.warnings
    assert "column C 'Duration (h)' is read without the unit" in warning


def warnings_of_rules(path):
    return reading_of(path).account.warnings


def warnings_of_work_list(path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        load_plan(path, small_result().instance)
    return [str(warning.message) for warning in caught]


def warnings_of_done_list(path):
    account = (file := RecordFile(path, ReadOptions())).account
    file.record_for(small_result().instance)
    return account.warnings


def warnings_of_lifetimes(path):
    return load_lifetimes(path).warnings


DAY = date(2027, 1, 8)
READERS = pytest.mark.parametrize(
    ("warnings_of", "name", "rows"),
    [
        (warnings_of_rules, "Crews", [["craft", "people", "note"], ["a", 1], ["b", 2]]),
        (warnings_of_work_list, "Plan", [["activity", "start", "note"], ["A", DAY], ["B", DAY]]),
        (warnings_of_done_list, "Done", [["activity", "done", "note"], ["A", DAY], ["B", DAY]]),
        (warnings_of_lifetimes, "Lives", [["time", "failed", "note"], [10, 1], [20, 0]]),
    ],
    ids=["rules", "work list", "done list", "lifetimes"],
)


@READERS
@pytest.mark.parametrize(("cell", "flaw"), [("A3", "#REF!"), ("B2", "=1+1")])
def test_every_reader_refuses_flaws(tmp_path, warnings_of, name, rows, cell, flaw):
    sheets = {"Tasks": [HEADINGS, TASK], name: rows}
    path = workbook(tmp_path, sheets, lambda book: book[name].__setitem__(cell, flaw))
    with pytest.raises(InputError, match=f"sheet '{name}': cell {cell} holds"):
        warnings_of(path)


@READERS
def test_every_reader_names_what_is_hidden(tmp_path, warnings_of, name, rows):
    def change(book):
        book[name]["C2"] = "#REF!"
        book[name].row_dimensions[3].hidden = True
        book[name].column_dimensions["B"].hidden = book[name].column_dimensions["C"].hidden = True

    said = "\n".join(
        warnings_of(workbook(tmp_path, {"Tasks": [HEADINGS, TASK], name: rows}, change))
    )
    assert f"sheet '{name}': row 3 is hidden" in said
    assert f"column B '{rows[0][1]}' is hidden" in said


def test_a_flaw_under_done_matters_only_to_a_replan(tmp_path):
    rows = [["activity", "start_hours", "as_issued", "done"], ["A", 100, "hour 100", "=1=1"]]
    path, instance = workbook(tmp_path, {"Work list": rows}), small_result().instance
    assert len(load_plan(path, instance).stops) == 1
    with pytest.raises(InputError, match="cell D2 holds a formula"):
        load_record(path, instance)


def test_python_warnings_say_how_to_answer():
    with pytest.warns(UserWarning, match=r"^sheet 'Tasks': row 3 is hidden.*skip_rows=\[3\]"):
        load((BOOKS / "filtered.xlsx").read_bytes(), start=START)
