"""The steps This week and Record."""

import csv
import io
import re
from datetime import date

import openpyxl
import pytest
from playwright.sync_api import expect

from grouping import Entry, Record, load_record
from grouping.planning.editing.following import follow_up
from tests.app.pages import (
    TASKS,
    button,
    days_of,
    drop,
    enter,
    entries,
    go,
    group,
    merge,
    pick,
    planned_site,
    region,
    replan,
    saved,
    settle,
    tick,
)

pytestmark = pytest.mark.slow

WITH_A_BOILER = TASKS.replace("Craft", "Craft,Statutory").replace("Fitter", "Fitter,no")
WITH_A_BOILER = WITH_A_BOILER.replace("Electrician", "Electrician,yes")
K1_DONE = Record([Entry("K1", date(2021, 1, 12))])


def week_of(app, today, case=None, **parts):
    app.set_today(today)
    return app.open(case=case or planned_site(), **parts)


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path().read_bytes()


def test_a_planned_site_opens_on_what_is_overdue_and_as_planned_is_one_click(app):
    page = week_of(app, "2021-01-25", planned_site(WITH_A_BOILER))
    overdue = region(page, "Overdue")
    expect(overdue.locator(".strong")).to_have_text(["M2", "K1", "K2"])
    expect(group(overdue, "M2")).to_contain_text("statutory")
    expect(group(overdue, "K1")).to_contain_text("next planned Tue 9 Feb")
    button(group(overdue, "M2"), "Done…").click()
    button(page, "Save the entry").click()
    expect(page.get_by_text("3 jobs before today have no tick")).to_be_visible()
    button(page, "The week before").click()
    tick(page, "M1", "Not done")
    button(page, "All as planned").click()
    expect(overdue).to_contain_text("Nothing is overdue")
    assert [entry[:2] for entry in entries(app.work())] == [
        ("K1", "Jan 12"),
        ("K2", "Jan 13"),
        ("M2", "Jan 25"),
    ]


def test_a_missed_job_is_still_owed_after_two_replans_and_a_skipped_one_is_not(app):
    page = week_of(app, "2021-01-12")
    tick(page, "K1", "Not done")
    tick(page, "K2", "Skip")
    replan(page)
    assert app.work().instance.start.day == 13
    app.set_today("2021-01-18")
    replan(page)
    work = app.work()
    assert entries(work) == [("K2", "Jan 12", "skipped")]
    assert [len(days_of(work, name)) for name in ("K1", "K2")] == [2, 1]
    assert (work.case.listed, work.violations) == (planned_site().listed, [])


def test_a_done_date_is_saved_as_it_was_typed_and_never_ahead_of_today(app):
    page = week_of(app, "2021-01-22")
    tick(page, "M1")
    field = page.get_by_label("Done on")
    field.press_sequentially("01212021")
    field.press("Enter")
    settle(page)
    field.blur()
    field.press_sequentially("01232021")
    field.blur()
    expect(page.get_by_text("still to come")).to_be_visible()
    expect(field).to_have_value("2021-01-21")
    assert entries(app.work()) == [("M1", "Jan 21", "done")]
    button(page, "Undo").click()
    expect(field).to_have_value("2021-01-20")


def test_a_double_click_ticks_once(app):
    page = week_of(app, "2021-01-12")
    button(group(page, "K1"), "Done").dblclick(delay=50)
    settle(page)
    assert entries(app.work()) == [("K1", "Jan 12", "done")]


def test_the_replan_form_and_the_ticks_outlast_another_step_and_another_tab(app):
    page = week_of(app, "2021-01-13")
    tick(page, "K1", "Not done")
    page.get_by_text("Options").click()
    page.get_by_label("New plan starts").fill("2021-01-18")
    page.get_by_label("and ends").fill("2021-03-31")
    go(page, "Record")
    go(page, "This week")
    enter(app.tab("rules").get_by_role("textbox", name="Fitter"), "3")
    expect(page.get_by_text("Brought up to date")).to_be_visible()
    expect(page.get_by_label("and ends")).to_have_value("2021-03-31")
    expect(button(group(page, "K1"), "Not done")).to_have_attribute("aria-pressed", "true")
    button(page, "Replan from that day").click()
    expect(region(page, "What moved")).to_contain_text("Missed on Tue 12 Jan")
    work = app.work()
    assert (work.instance.start.day, len(days_of(work, "K1")), entries(work)) == (18, 3, [])


def test_a_mend_leaves_the_ticked_days_alone(app):
    page = week_of(app, "2021-01-13", planned_site(tolerance="20%"))
    tick(page, "K1")
    tick(page, "K2")
    go(page, "Schedule")
    button(page, "Week").click()
    page.locator(".job:not(.stop)", has_text="K1").click()
    expect(group(page, "History")).to_contain_text("12 Jan 2021Done")
    page.get_by_label("Move to Thu 14 Jan").click()
    expect(page.get_by_role("status")).to_contain_text("K1 is in the record already")

    go(page, "Open")
    button(page, "Add a task").click()
    for label, value in {"Name": "K3", "Takes": "1 h", "Every": "4 weeks"}.items():
        page.get_by_role("textbox", name=label, exact=True).fill(value)
    page.get_by_label("Next due").fill("2021-01-13")
    pick(page, page.get_by_role("combobox", name="Line"), "Kiln")
    button(page, "Add it").click()
    saved(page, "Added K3")
    go(page, "Schedule")
    button(page, "Mend the plan").click()
    saved(page, "Mended the plan")
    work = app.work()
    assert days_of(work, "K3")[0] in ("Jan 14", "Jan 15", "Jan 18") and work.violations == []
    assert [len(days_of(work, name)) for name in ("K1", "K2")] == [1, 1]


def test_making_the_plan_again_asks_about_unticked_work_and_keeps_the_record(app):
    page = week_of(app, "2021-01-18", record=K1_DONE)
    go(page, "Plan")
    button(page, "Make the plan again").click()
    expect(page.get_by_text("1 earlier job has no tick")).to_be_visible()
    button(page, "They were not done").click()
    saved(page, "Made a plan")
    assert [len(days_of(app.work(), name)) for name in ("K1", "K2")] == [1, 2]

    go(page, "Rules")
    enter(page.get_by_label("First day"), "2021-02-01")
    expect(page.get_by_text("The plan does not carry over")).to_be_visible()
    go(page, "Plan")
    button(page, "Make the plan").click()
    saved(page, "Made a plan")
    work = app.work()
    assert work.record == K1_DONE and days_of(work, "K1")[0] > "Feb 05"


def test_a_filled_in_work_list_and_an_export_are_dropped_into_the_record(app):
    page = week_of(app, "2021-01-21")
    go(page, "Issue")
    book = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download the workbook")))
    sheet = book["Work list"]
    done = [cell.value for cell in sheet[1]].index("Done") + 1
    sheet.cell(2, done, "x"), sheet.cell(3, done, "no")
    book.save(filled := io.BytesIO())
    go(page, "This week")
    drop(page, "plan.xlsx", filled.getvalue())
    expect(page.get_by_text("It has 1 new entry")).to_be_visible()
    button(page, "Add to the record").click()
    expect(page.get_by_text("1 job before today has no tick")).to_be_visible()

    orders = (
        "PM,Status,Actual finish,Actual hours\nK1,Closed,2021-01-12,7\nM1,FERTIG?,2021-01-20,2\n"
    )
    orders += "K2,Cancelled,2021-01-13,\n"
    drop(page, "orders.csv", orders.encode())
    button(page, "The work was finished").click()
    expect(page.get_by_text("In the record already: 1 entry")).to_be_visible()
    button(page, "Add to the record").click()
    saved(page, "Recorded orders.csv")
    work = app.work()
    assert [(entry.task, entry.hours) for entry in work.record.entries] == [("K1", 7), ("M1", 2)]

    drop(page, "later.csv", orders.replace("01-20", "01-29").encode())
    expect(page.get_by_text("Nothing was taken from later.csv")).to_contain_text("2021-01-29")
    assert app.work().record == work.record


def test_the_record_is_searched_corrected_downloaded_and_drawn(app):
    record = K1_DONE + Record([Entry("M1", date(2021, 1, 20), note="<img src=x> leak")])
    page = week_of(app, "2021-01-25", record=record)
    go(page, "Record")
    page.get_by_role("textbox", name="Search").fill("leak")
    expect(page.locator(".ag-row")).to_have_count(1)
    page.locator(".ag-cell", has_text="leak").dblclick()
    page.get_by_label("Date", exact=True).fill("2021-01-26")
    button(page, "Save the entry").click()
    expect(page.get_by_text("still to come")).to_be_visible()
    page.get_by_label("Date", exact=True).fill("2021-01-21")
    page.get_by_label("Hours taken").fill("2,5")
    button(page, "Save the entry").click()
    saved(page, "Corrected an entry for M1")
    expect(page.locator(".ag-row")).to_have_text([re.compile("2021-01-21M1")])
    page.get_by_role("textbox", name="Search").clear()
    expect(page.locator(".ag-row")).to_have_count(2)
    rows = list(
        csv.DictReader(downloaded(page, "Download as CSV").decode("utf-8-sig").splitlines())
    )
    assert (rows[1]["date"], rows[1]["hours"]) == ("2021-01-21", "2.5")
    assert load_record(downloaded(page, "Download for Excel")) == app.work().record

    page.locator(".ag-cell", has_text="K1").click()
    button(page, "Correct an entry").click()
    button(page, "Remove the entry").click()
    saved(page, "Removed an entry for K1")
    button(page, "Compliance").click()
    status = page.frame_locator("iframe")
    expect(status.locator("body")).to_contain_text("2 tasks are overdue")
    expect(status.locator("img").first).to_be_visible()


def test_a_one_off_job_is_added_and_fitted_into_a_stop(app):
    page = week_of(app, "2021-01-13", record=K1_DONE)
    button(page, "Add a one-off job").click()
    page.get_by_role("textbox", name="Name").fill("m1")
    page.get_by_role("textbox", name="Takes").fill("1 h")
    button(page, "Add it").click()
    expect(page.get_by_text("There is a task m1 already")).to_be_visible()
    page.get_by_role("textbox", name="Name").fill("Fix leak")
    page.get_by_role("textbox", name="Needs").fill("Fitter=2")
    page.get_by_label("Due by").fill("2021-01-29")
    pick(page, page.get_by_role("dialog").get_by_role("combobox", name="Line"), "Mill")
    button(page, "Add it").click()
    saved(page, "Fitted in Fix leak")
    work = app.work()
    assert days_of(work, "Fix leak")[0] in days_of(work, "M1") + days_of(work, "M2")
    assert (work.record, work.violations) == (K1_DONE, [])


def test_a_line_that_is_down_now_gets_the_jobs_that_may_be_done_early(app):
    page = week_of(app, "2021-01-19")
    button(page, "All as planned").click()
    expect(page.get_by_text("no tick")).to_have_count(0)
    button(page, "A line is down now").click()
    pick(page, page.get_by_role("dialog").get_by_role("combobox", name="Line"), "Mill")
    page.get_by_label("From").fill("2021-01-19T09:00")
    page.get_by_label("For about").fill("4 h")
    button(page, "What should we do?").click()
    expect(region(page, "While Mill is down")).to_contain_text("Do 2 jobs, 3 h of work, now")
    assert days_of(app.work(), "M1") == ["Jan 20"]
    button(page, "Use this plan").click()
    saved(page, "Used the time in which Mill is down")
    work = app.work()
    assert (days_of(work, "M1"), days_of(work, "M2"), work.violations) == (
        ["Jan 19"],
        ["Jan 19"],
        [],
    )


def test_a_pin_outlasts_replans_until_a_remedy_lifts_it(app):
    page = week_of(app, "2021-01-13", planned_site(crews="unlimited,Fitter=1"), record=K1_DONE)
    replan(page)
    page.locator(".job:not(.stop)", has_text="K2").press("p")
    saved(page, "Pinned K2")
    button(page, "Unpin").click()
    saved(page, "Unpinned K2")
    assert app.work().instance.pins == ()
    button(page, "The week after").click()
    page.locator(".job:not(.stop)", has_text="M1").press("p")
    saved(page, "Pinned M1")
    app.set_today("2021-01-14")
    replan(page)
    work = app.work()
    assert [work.instance.date_at(pin.start_hours).day for pin in work.instance.pins] == [20]

    later = follow_up(work.case.listed, work.plan, work.record, 24, iterations=100).instance
    lifted = work.case.with_change(later, later.replace(pins=(), catch_up_days=21))
    assert (lifted.instance.pins, lifted.basis.edits, lifted.listed.pins) == ((), (), ())
    assert (lifted.listed.catch_up_days, lifted.listed.start.day) == (21, 4)


@pytest.mark.parametrize("due_from", ["schedule", "completion"])
def test_an_export_that_tells_of_the_work_done_needs_no_ticks(app, due_from):
    tasks = "Id,Frequency,Duration,Last done\nA,4 weeks,2 h,2020-12-15\nB,4 weeks,2 h,2020-12-16\n"
    page = week_of(app, "2021-01-15", planned_site(tasks, due_from=due_from))
    go(page, "Open")
    merge(page, "next.csv", tasks.replace("2020-12-15", "2021-01-12"))
    button(page, "Merge it").click()
    saved(page, "Merged next.csv")
    go(page, "This week")
    expect(group(page, "A")).to_contain_text("Done, by the task list")
    expect(page.get_by_text("1 job before today has no tick")).to_be_visible()
    replan(page)
    work = app.work()
    assert ([len(days_of(work, name)) for name in "AB"], work.violations) == ([1, 2], [])
