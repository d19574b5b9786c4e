"""Eight weeks of a site, with a missed job, a newer export and a kill in between."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from grouping.app.store import open_store
from tests.app.driving import Server
from tests.app.pages import RULES, TASKS, button, days_of, go, replan, saved, settle, tick
from tests.cli.running import run

pytestmark = pytest.mark.slow

WEEKLY = TASKS + "W1,Mill,Inspect belts,1 week,1 h,2021-01-06,Fitter\n"
NEW_TASK = "N1,Mill,Clean filter,4 weeks,1 h,2021-02-17,Fitter\n"


def work_a_week(app, page, week, missed=None):
    """On Friday the week is ticked off, and on Monday the rest is replanned."""
    monday = date(2021, 1, 4) + timedelta(weeks=week)
    app.set_today(monday + timedelta(days=4))
    go(page, "Record")
    go(page, "This week")
    if missed:
        tick(page, missed, "Not done")
    while (rest := page.get_by_role("button", name="as done")).count():
        rest.first.click()
        settle(page)
    if week < 7:
        app.set_today(monday + timedelta(weeks=1))
        go(page, "Record")
        replan(page)
        assert app.work().violations == []


def test_nothing_that_was_done_is_planned_again_and_nothing_missed_is_lost(watched, tmp_path):
    (file := tmp_path / "tasks.csv").write_text(WEEKLY)
    (today := tmp_path / "today").write_text("2021-01-04")
    store = open_store(file)
    rules = RULES | {"horizon": "12 weeks"}
    store.save("Rules", store.work.edited(store.work.case.draft.with_rules(rules)))

    with Server(file, today=today) as server, watched(server, store.path) as app:
        page = app.tab("plan")
        button(page, "Make the plan").click()
        saved(page, "Made a plan")
        for week in range(4):
            work_a_week(app, page, week, "K2" if week == 1 else None)
        before = app.work()
        server.kill()
        expect(page.get_by_text("The app is not running")).to_be_visible()
        expect(page.locator("header").get_by_text("Saved")).to_be_hidden()
        page.close()
        app.faults[:] = [fault for fault in app.faults if "connect" not in str(fault).lower()]

    file.write_text(WEEKLY.replace("Check seals", "Check the seals") + NEW_TASK)
    with Server(file, today=today) as server, watched(server, store.path) as app:
        page = app.tab()
        button(page, "See what changes").click()
        expect(page.get_by_text("1 task added, 1 changed and 0 removed")).to_be_visible()
        button(page, "Merge it").click()
        expect(page.get_by_text("The plan no longer fits the list")).to_be_visible()
        replan(page)
        work = app.work()
        assert work.record == before.record
        for name in before.instance.by_id:
            assert len(days_of(work, name)) == len(days_of(before, name))
        for week in range(4, 8):
            work_a_week(app, page, week)

    files = (store.path / "list.toml", "--record", store.path / "record.csv")
    dates = run("status", *files, "--on", "2021-03-01", "--json").document["dates"]
    outcomes = {
        name: [d["outcome"] for d in dates if d["task"] == name] for name in work.instance.by_id
    }
    assert outcomes == {
        "K1": ["on-time"] * 2,
        "K2": ["late", "on-time"],
        "M1": ["on-time"],
        "M2": ["on-time"],
        "W1": ["on-time"] * 8,
        "N1": ["on-time"],
    }
    assert len(open_store(file).work.record.entries) == 15
