"""Input that meets a redraw. The socket's messages are held back, so each case is certain."""

import contextlib
import dataclasses

import pytest
from playwright.sync_api import expect

from grouping.app.store import Store
from tests.app.pages import (
    TASKS,
    button,
    cell,
    enter,
    entries,
    group,
    planned_site,
    region,
    saved,
    small_site,
    tick,
)

pytestmark = pytest.mark.slow


@contextlib.contextmanager
def drawn_but_not_shown(page, begin, text):
    """`begin` makes the app draw `text` anew. That reaches the browser only after the block."""
    page.evaluate("text => { wire.down.heldFrom = text }", text)
    begin()
    page.wait_for_function("wire.down.isHolding")
    yield
    page.evaluate("wire.down.release()")


def change_elsewhere(app, page, edit):
    store = Store(app.folder)
    store.save("Elsewhere", store.work.redrafted(edit(store.work.case.draft)))
    saved(page, "Elsewhere")


def rules_elsewhere(app, page, **rules):
    change_elsewhere(app, page, lambda draft: draft.with_rules(rules))


def week(app, today):
    app.set_today(today)
    return app.open(case=planned_site())


def test_a_click_on_a_step_that_is_being_drawn_again_acts(app):
    page = week(app, "2021-01-12")
    with drawn_but_not_shown(page, page.get_by_role("tab", name="This week").click, "Replan from"):
        button(page, "Replan from today").click()
    expect(region(page, "What moved")).to_be_visible()


def test_a_click_on_what_follows_a_tick_acts(app):
    page = week(app, "2021-01-14")
    with drawn_but_not_shown(page, button(group(page, "K1"), "Done").click, "1 job before today"):
        button(page, "All as planned").click()
    saved(page, "Ticked the earlier jobs as done as planned")
    assert [entry[0] for entry in entries(app.work())] == ["K1", "K2"]


def test_a_tick_just_after_another_change_of_the_record_is_saved_and_shown(app):
    page = week(app, "2021-01-13")
    with drawn_but_not_shown(page, button(page, "All as planned").click, "Replan from"):
        button(group(page, "K2"), "Done").click()
    saved(page, "Ticked K2 as done")
    for name in ("K1", "K2"):
        expect(button(group(page, name), "Done")).to_have_attribute("aria-pressed", "true")
    tick(page, "K1")
    assert entries(app.work()) == [("K2", "Jan 13", "done")]


def test_a_click_acts_on_the_site_that_was_seen_in_its_place(app):
    app.open(case=planned_site())
    page = app.tab("sites")
    with drawn_but_not_shown(page, button(page, "Copy").click, "Copy of"):
        button(page, "Delete").click()
    expect(region(page, "tasks.csv")).to_contain_text("Deleted")
    expect(region(page, "Copy of tasks.csv")).to_contain_text("4 tasks")


def test_a_form_that_is_opened_during_a_redraw_stays_and_saves(app):
    page = app.open("open", case=small_site(crews={}))
    with drawn_but_not_shown(page, button(page, "As many as it takes").click, "Add a task"):
        button(page, "Add a task").click()
    for label, value in {"Name": "K3", "Takes": "1 h", "Every": "4 weeks"}.items():
        page.get_by_role("textbox", name=label, exact=True).fill(value)
    button(page, "Add it").click()
    saved(page, "Added K3")


def test_an_answer_that_is_repeated_while_its_question_still_shows_counts_once(app):
    page = app.open("open", case=small_site(crews={}))
    answer = button(page, "As many as it takes").click
    with drawn_but_not_shown(page, answer, "Add a task"):
        answer()
    expect(page.get_by_label("Before the plan")).to_contain_text("'Electrician'")
    assert len(app.work().case.draft.answers) == 1


def test_a_press_that_outlasts_a_redraw_is_a_click(app):
    page = app.open("plan", case=small_site())
    button(page, "Change the rules").hover()
    page.mouse.down()
    rules_elsewhere(app, page, tolerance="20%")
    page.mouse.up()
    page.wait_for_selector("[data-step=rules]")


def test_a_press_is_a_click_when_the_page_moves_but_not_when_the_pointer_does(app):
    page = app.open("rules", case=small_site())
    adding, rows = button(page, "Add a shift"), region(page, "Working time").get_by_role("group")
    adding.hover()
    page.mouse.down()
    page.mouse.move(0, 0)
    page.mouse.up()
    adding.hover()
    page.mouse.down()
    page.locator("header").evaluate("header => { header.style.marginBottom = '60px' }")
    page.mouse.up()
    saved(page, "Changed the rule “Shifts”")
    expect(rows).to_have_count(2)


def test_typing_goes_on_through_a_change_from_elsewhere(app):
    page = app.open("rules", case=small_site())
    page.get_by_role("textbox", name="Fitter").press_sequentially("1")
    rules_elsewhere(app, page, tolerance="20%")
    page.keyboard.type("2")
    page.keyboard.press("Tab")
    expect(page.get_by_role("textbox", name="Tolerance")).to_have_value("20%")
    expect(page.get_by_role("textbox", name="Electrician")).to_be_focused()
    instance = app.work().instance
    assert (instance.crews, instance.tolerance) == ({"Fitter": 12}, 0.2)


def test_text_that_is_typed_during_a_redraw_stays_with_its_caret(app):
    page = app.open("compare", case=small_site())
    field = page.get_by_label("we also worked")
    with drawn_but_not_shown(page, page.get_by_role("tab", name="Compare").click, "we also"):
        field.press_sequentially("St")
        field.press("ArrowLeft")
        old = field.element_handle()
    old.wait_for_element_state("hidden")
    page.keyboard.type("a")
    expect(field).to_have_value("Sat")


def test_an_open_list_and_a_begun_row_outlast_a_change_from_elsewhere(app):
    page = app.open("rules", case=small_site())
    button(page, "Add a shutdown").click()
    shutdowns = region(page, "Shutdowns")
    shutdowns.get_by_label("Line").click()
    expect(page.get_by_role("option", name="Kiln")).to_be_visible()
    rules_elsewhere(app, page, tolerance="20%")
    page.get_by_role("option", name="Kiln").click()
    expect(page.get_by_role("textbox", name="Tolerance")).to_have_value("20%")
    enter(shutdowns.get_by_label("From"), "2021-01-18")
    saved(page, "Changed the rule “Shutdowns”")
    assert len(app.work().instance.lines["Kiln"].shutdowns) == 1


def test_a_row_does_not_overwrite_a_list_that_has_changed_under_it(app):
    page = app.open("rules", case=small_site())
    page.get_by_role("textbox", name="Days", exact=True).fill("Mon-Thu")
    rules_elsewhere(app, page, shifts=(shifts := ["Mon-Fri 06:00-16:00", "Sat 06:00-12:00"]))
    page.keyboard.press("Enter")
    expect(page.get_by_text("was changed meanwhile")).to_be_visible()
    expect(region(page, "Working time").get_by_role("group")).to_have_count(2)
    assert list(app.work().instance.shifts) == shifts


@pytest.mark.parametrize("is_same_file", [True, False])
def test_a_cell_that_is_being_typed_is_saved_unless_its_row_may_be_another(app, is_same_file):
    page = app.open("open", case=small_site())
    cell(page, 2, 4).dblclick()
    cell(page, 2, 4).locator("input").fill("5 h")
    content = (TASKS if is_same_file else TASKS.replace("K1", "K0")).encode()
    change_elsewhere(app, page, lambda draft: dataclasses.replace(draft, content=content))
    page.keyboard.press("Enter")
    if is_same_file:
        saved(page, "Corrected cell E2")
    else:
        expect(page.get_by_text("that row may be another")).to_be_visible()
    assert app.work().instance.activities[0].duration_hours == (5 if is_same_file else 6)
