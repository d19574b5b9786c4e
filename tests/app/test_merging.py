"""A newer export, and what keeps a task the same task."""

import dataclasses
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect

from grouping import Entry, Pin, Record
from grouping.app.source.drafts import Answer
from grouping.app.source.merging import Options, merged
from grouping.app.work import Work
from grouping.files.sheets.corrections import Correction
from tests.app.pages import (
    TASKS,
    button,
    cell,
    correct,
    days_of,
    drop,
    go,
    merge,
    planned_site,
    region,
    saved,
    small_site,
)

NAMED = """\
Line,Task,Frequency,Duration,Next due
Kiln,Grease rollers,4 weeks,6 h,2021-01-12
Mill,Change oil,8 weeks,2 h,2021-01-20
"""
REPORT = """\
Machine,Craft,Task,Frequency,Duration,Next due
Kiln,Fitter,Grease rollers,4 weeks,6 h,2021-01-12
,,Check seals,4 weeks,6 h,2021-01-13
Mill,Electrician,Change oil,8 weeks,2 h,2021-01-20
,,Test motor,8 weeks,1 h,2021-01-22
"""
OILED = Record([Entry("Change oil", date(2021, 1, 20))])


def newer(work, text, **options):
    draft = work.case.draft
    export = draft.for_export("next.csv", text.encode())
    found = merged(draft, work.case.listed, export, Options(**options))
    return work.redrafted(found.draft), found


def typed(work, *cells):
    for row, column, text in cells:
        work = work.edited(work.case.draft.corrected(Correction("", row, column, text)))
    return work


def report(**more):
    draft = small_site(REPORT).draft
    answer = Answer("line", {"columns": {"line": "Machine"}, **more})
    return Work().redrafted(dataclasses.replace(draft, answers=(answer,)))


def test_corrections_follow_their_tasks_through_other_rows_and_columns():
    work = typed(Work(small_site()), (2, 4, "5 h"), (4, None, ""))
    rows = [row.split(",")[::-1] for row in TASKS.splitlines()]
    work, found = newer(work, "\n".join(map(",".join, [rows[0], *rows[:0:-1]])))
    hours = {task.id: task.duration_hours for task in work.instance.activities}
    assert (hours, found.conflicts, found.lost) == ({"M2": 1, "K2": 6, "K1": 5}, [], [])


@pytest.mark.parametrize(("export_wins", "hours"), [(False, 5), (True, 7)])
def test_a_corrected_cell_that_the_export_has_changed_too_is_named(export_wins, hours):
    work = typed(Work(small_site()), (2, 4, "5 h"))
    work, found = newer(work, TASKS.replace("6 h", "7 h", 1), export_wins=export_wins)
    assert work.instance.by_id["K1"].duration_hours == hours
    assert found.conflicts == [
        "K1 Grease rollers, Duration: you typed '5 h', and the export now has '7 h'"
    ]


def test_a_correction_in_a_column_that_is_gone_is_named():
    work = typed(Work(small_site()), (2, 6, "Oiler"))
    _, found = newer(work, "\n".join(row.rpartition(",")[0] for row in TASKS.splitlines()))
    assert found.lost == ["K1 Grease rollers, Craft: 'Oiler', since that column is gone"]


def test_an_answer_that_leaves_out_a_row_follows_it():
    case = small_site()
    draft = dataclasses.replace(case.draft, answers=(Answer("out", {"skip_rows": [3]}),))
    work, _ = newer(
        Work(case).edited(draft), TASKS.replace("K1,", "K0,Kiln,Oil,4 weeks,1 h,,\nK1,")
    )
    assert list(work.instance.by_id) == ["K0", "K1", "M1", "M2"]


def test_a_task_whose_name_changes_a_little_keeps_its_jobs_and_its_record_unless_that_is_refused():
    work = Work(planned_site(NAMED), OILED)
    later, _ = newer(work, NAMED.replace("Change oil", "Change the oil"))
    assert days_of(later, "Change the oil") == ["Jan 20"]
    assert [entry.task for entry in later.record.entries] == ["Change the oil"]
    for text, options in (("Change the oil", {"follows_names": False}), ("Paint frame", {})):
        later, _ = newer(work, NAMED.replace("Change oil", text), **options)
        assert (days_of(later, text), later.record) == ([], OILED)


def test_a_namesake_in_an_export_renames_no_task_in_that_or_the_next():
    text = NAMED.replace("Kiln,", "Fan,Change oil,4 weeks,1 h,2021-01-14\nKiln,")
    work, _ = newer(Work(planned_site(NAMED), OILED), text)
    work, _ = newer(work, text.replace("Fan,", "Fan,Clean,4 weeks,1 h,2021-01-14\nFan,"))
    assert list(work.instance.by_id) == ["Clean", "Fan: Change oil", "Grease rollers", "Change oil"]
    assert (days_of(work, "Change oil"), work.record) == (["Jan 20"], OILED)


def test_a_renamed_task_takes_its_rules_along_and_a_removed_one_locks_nothing():
    pins = [{"activity": "K1", "start": "2021-01-12"}]
    work = typed(Work(planned_site(incompatible=[["K1", "M1"]], pins=pins)), (2, 0, "K9"))
    assert (work.instance.incompatible, work.violations) == ((("K9", "M1"),), [])
    assert [pin.activity for pin in work.instance.pins] == ["K9"]
    work = typed(work, (2, None, ""))
    assert (work.case.is_in_doubt, work.instance.incompatible, work.instance.pins) == (
        False,
        (),
        (),
    )


def test_a_row_that_an_answer_leaves_out_still_names_the_machine_below():
    task = report(skip_rows=[4]).instance.by_id["Test motor"]
    assert (task.line, task.craft) == (("Mill",), "Electrician")


@pytest.mark.slow
def test_the_rows_below_a_left_out_one_keep_their_machine_and_craft(app):
    page = app.open("open", case=report().case)
    cell(page, 4, 2).click()
    button(page, "Leave out a row").click()
    expect(page.get_by_text("Read: 3 tasks on 2 lines")).to_be_visible()
    task = app.work().instance.by_id["Test motor"]
    assert (task.line, task.craft) == (("Mill",), "Electrician")


@pytest.mark.slow
def test_a_task_that_is_added_with_an_existing_name_leaves_the_old_one_untouched(app):
    page = app.open("open", case=planned_site(NAMED), record=OILED)
    for column, text in enumerate(("Kiln", "Change oil", "4 weeks", "1 h")):
        correct(page, 4, column, text)
    expect(page.get_by_text("Read: 3 tasks")).to_be_visible()
    work = app.work()
    assert list(work.instance.by_id) == ["Grease rollers", "Change oil", "Kiln: Change oil"]
    assert (days_of(work, "Change oil"), work.record) == (["Jan 20"], OILED)


@pytest.mark.slow
def test_a_rule_follows_its_line_to_a_new_name(app):
    rules = {"lines": {"Mill": {"weight": 2}}, "never_down_together": [["Kiln", "Mill"]]}
    page = app.open("open", case=planned_site(**rules))
    correct(page, 4, 1, "Grinder")
    correct(page, 5, 1, "Grinder")
    go(page, "Rules")
    expect(region(page, "Lines that are never down together")).to_contain_text("Grinder")
    work = app.work()
    assert (work.instance.lines["Grinder"].weight, work.violations) == (2, [])


@pytest.mark.slow
def test_an_export_is_shown_before_it_is_merged_and_the_planners_own_work_stays(app):
    own = ((6, column, text) for column, text in enumerate(("X1", "Kiln", "Own", "8 weeks", "1 h")))
    work = typed(Work(planned_site()), (2, 4, "5 h"), (3, None, ""), *own)
    work = work.changed(instance=work.instance.replace(pins=[Pin("M1", 1, 16 * 24)]))
    page = app.open("open", case=work.case)
    before = app.work().revision
    export = TASKS.replace("K1,", "K0,Kiln,Paint,biweekly,1 h,2021-01-14,Fitter\nK1,")
    changes = merge(page, "next.csv", export.replace("2 h", "3 h").partition("M2")[0])
    button(region(page, "A question about next.csv"), "Every 2 weeks").click()
    expect(changes).to_contain_text("1 task added, 1 changed and 1 removed")
    expect(changes.get_by_role("row", name="M1")).to_have_text("M1Duration2 h3 h")
    assert app.work().revision == before
    button(page, "Merge it").click()
    saved(page, "Merged next.csv")
    instance = app.work().instance
    hours = {task.id: task.duration_hours for task in instance.activities}
    assert (hours, instance.pins) == ({"K0": 1, "K1": 5, "M1": 3, "X1": 1}, work.instance.pins)


@pytest.mark.slow
def test_a_backlog_is_added_beside_the_list_and_can_be_taken_back(app):
    orders = (Path(__file__).parents[1] / "data/backlogs/work-orders.csv").read_text()
    orders = orders.replace("2027", "2021").replace("PM1", "K1").replace("P-101", "Kiln")
    page = app.open("open", case=planned_site())
    drop(page, "orders.csv", orders.replace("C-7", "Mill").encode())
    page.get_by_role("button", name="Its backlog").click()
    expect(region(page, "What orders.csv changes")).to_contain_text("WO-101, WO-102, WO-105")
    button(page, "Merge it").click()
    saved(page, "Merged orders.csv")
    job = app.work().case.draft.outcome.instance.by_id["WO-101"]
    assert (job.is_once, job.after, job.line) == (True, ("K1",), ("Kiln",))
    button(page, "Take back: the backlog orders.csv").click()
    expect(page.get_by_text("Read: 4 tasks")).to_be_visible()
