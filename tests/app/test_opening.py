"""The step Open."""

import pytest
from playwright.sync_api import expect

from grouping.model import limits
from tests.app.pages import TASKS, button, cell, correct, drop, enter, go, saved, small_site

pytestmark = pytest.mark.slow

DROP_ANYWHERE = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "next.csv"));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def test_a_row_and_a_column_are_left_out_and_a_newer_list_keeps_the_rules(app):
    page = app.open("open", case=small_site())
    cell(page, 3, 0).click()
    button(page, "Leave out a row").click()
    expect(page.get_by_text("Read: 3 tasks")).to_be_visible()
    page.get_by_role("columnheader", name="Craft").click()
    page.get_by_role("combobox", name="Read it as").fill("not used")
    expect(page.get_by_role("option")).to_have_text(["not used"])
    page.get_by_role("option").click()
    button(page, "Read it so").click()
    saved(page, "Answered: 'Craft' is read as: not used")

    expect(page.get_by_role("columnheader", name="Craft")).to_contain_text("not used")
    page.evaluate(DROP_ANYWHERE, TASKS + "M3,Mill,Paint,8 weeks,1 h,2021-02-01,Painter\n")
    page.get_by_role("button", name="A newer list").click()
    button(page, "Merge it").click()
    expect(page.get_by_text("Read: 4 tasks on 2 lines")).to_be_visible()
    assert {task.craft for task in app.work().instance.activities} == {None}


def test_a_typed_answer_is_checked_and_can_be_taken_back(app):
    page = app.open("plan", case=small_site(TASKS.replace("8 weeks", "as needed")))
    button(page, "Answer them").click()
    expect(page.locator(".ag-cell.doubted")).to_have_text(["as needed"] * 2)
    enter(field := page.get_by_role("textbox", name="What it stands for"), "often")
    expect(page.get_by_role("alert").filter(has_text="often")).to_be_visible()
    enter(field, "6 weeks")
    expect(page.get_by_text("Read: 4 tasks")).to_be_visible()
    assert app.work().instance.by_id["M1"].period_hours == 6 * 168
    page.get_by_role("button", name="Take back").click()
    expect(page.get_by_text("1 question to answer")).to_be_visible()


def test_a_file_that_is_too_large_or_no_list_is_refused_and_nothing_is_lost(app, tmp_path):
    page = app.open()
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    page.locator("input[type=file]").set_input_files(large)
    expect(page.get_by_text("over the limit of 50 MB")).to_be_visible()
    drop(page, "photo.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    expect(page.get_by_text("Not saved. photo.png")).to_be_visible()
    assert app.work().revision == ""


def test_a_file_that_arrives_is_not_called_lost_when_the_reply_is_slow(app):
    page = app.open()
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    slow = {"offline": False, "latency": 500, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", slow)
    drop(page, "tasks.csv", TASKS.encode())
    expect(page.get_by_text("names 2 lines, which need shifts")).to_be_visible()
    assert page.get_by_text("did not arrive").count() == 0


def test_a_guess_is_shown_with_the_first_rows_and_one_click_takes_it(app):
    page = app.open()
    drop(page, "tasks.csv", b"Site name,Maintenance type,Frequency,Hours\nN,Oil,2W,1\nS,Wash,1M,2")
    expect(page.get_by_text("Row 2: id 'Oil', period 2 weeks, duration 1 h")).to_be_visible()
    expect(page.get_by_role("combobox", name="Something else")).to_be_visible()
    button(page, "Yes, read it so").click()
    expect(page.get_by_text("Read: 2 tasks")).to_be_visible()


def test_a_double_click_answers_one_question(app):
    page = app.open("open", case=small_site(crews={}))
    button(page, "As many as it takes").hover()
    for count in (1, 2):
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        expect(page.get_by_label("Before the plan")).to_contain_text("'Electrician'")
    go(page, "Plan")
    assert len(app.work().case.draft.answers) == 1


def test_an_answer_is_taken_back_after_other_changes_and_those_stay(app):
    page = app.open("open", case=small_site(crews={}))
    enter(page.get_by_role("textbox", name="Fitter has that many"), "3")
    enter(page.get_by_role("textbox", name="Electrician has that many"), "1")
    expect(page.get_by_label("Before the plan")).to_have_count(0)
    correct(page, 2, 4, "5 h")
    page.get_by_role("button", name="Take back: Fitter").click()
    expect(page.get_by_label("Before the plan")).to_contain_text("'Fitter'")
    instance = app.work().instance
    assert (instance.crews, instance.by_id["K1"].duration_hours) == ({"Electrician": 1}, 5)
