"""The home page."""

import pytest
from playwright.sync_api import expect

from grouping.app.store import Store
from tests.app.pages import TASKS, button, drop, enter, go, planned_site, region, tick

pytestmark = pytest.mark.slow


def home(page):
    page.get_by_role("link", name="All sites").click()
    page.wait_for_selector("[data-step=home]")


def others(app):
    return [Store(path).work for path in sorted((app.folder / "sites").iterdir())]


def test_an_example_or_a_second_file_is_another_site(app):
    page = app.open("open", case=planned_site())
    before = app.work().revision
    drop(page, "other.csv", TASKS.partition("M1")[0].encode())
    page.get_by_role("button", name="Another site").click()
    expect(page.get_by_role("heading", name="other.csv")).to_be_visible()
    home(page)
    button(page, "Try a small one").click()
    expect(page.get_by_text("Read: 5 tasks")).to_be_visible()
    go(page, "Rules")
    page.reload()
    expect(page.get_by_role("radio", name="round the clock")).to_be_checked()
    page = app.tab()
    expect(page.locator(".site")).to_have_count(3)
    button(region(page, "tasks.csv"), "Open").click()
    page.wait_for_selector("[data-step=week]")
    assert (app.work().revision, len(others(app))) == (before, 2)


def test_a_site_is_renamed_copied_deleted_brought_back_and_erased(app):
    app.set_today("2021-01-12")
    page = app.open(case=planned_site())
    tick(page, "K1")
    home(page)
    button(page, "Rename").click()
    enter(page.get_by_role("textbox", name="Name"), "<b>North</b>")
    button(north := region(page, "<b>North</b>"), "Copy").click()
    expect(copy := region(page, "Copy of <b>North</b>")).to_contain_text("1 entry in the record")
    button(north, "Delete").click()
    button(north, "Undo").click()
    expect(north).to_contain_text("4 tasks · planned from 4 Jan 2021")
    button(copy, "Open").click()
    tick(page, "K2")
    assert [len(work.record.entries) for work in (app.work(), *others(app))] == [1, 2]

    home(page)
    button(north, "Delete").click()
    button(north, "Erase for good").click()
    button(page, "Erase it").click()
    expect(page.locator(".site")).to_have_count(1)
    assert not list(app.folder.glob("*.*")) and others(app)[0].plan
