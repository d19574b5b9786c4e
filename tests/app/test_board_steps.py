"""The steps Schedule and Issue, with real drags and key presses."""

import dataclasses
import re

import icalendar
import pytest
from playwright.sync_api import expect

from grouping import Pin, Span, check, load_plan, score
from grouping.results.job_ids import uids_of
from tests.app.pages import button, planned_site, region, settle
from tests.planning.editing.by_hand import LINE, SITE, at, line, planned, site

pytestmark = pytest.mark.slow

SCRIPT = "<img src=x onerror=alert(1)>{{1+1}}</script>"
IN_TURN = {"Belt": (at(1, 8), at(15, 8)), "Seal": (at(2), at(16)), "Fan": (at(3), at(17))}


def opened(app, draft, step="schedule"):
    """Its jobs have ids, as after a solve. The schedule shows the first week."""
    instance, plan = draft.instance, draft.plan
    if instance.start:
        plan = dataclasses.replace(plan, uids=uids_of(instance, plan, score(instance, plan).visits))
    page = app.open(step, instance=instance, plan=plan)
    if step == "schedule":
        button(page, "Week").click()
        page.wait_for_selector("[data-view=week]")
    return page


def card(page, name):
    return page.locator(".job:not(.stop)", has_text=name)


def column(page, day):
    return page.locator(f".head[data-day='{day}']")


def pick_up(page, source):
    source.hover()
    page.mouse.down()
    box = source.bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8, steps=2)


def drag(page, source, target):
    pick_up(page, source)
    target.hover()
    page.mouse.up()
    page.wait_for_selector("[data-outcome]")
    settle(page)


def starts(app, name):
    return sorted(e.start_hours for e in app.work().plan.executions() if e.activity == name)


def downloaded(page, what):
    with page.expect_download() as download:
        button(page, f"Download the {what}").click()
    return download.value.path().read_bytes()


def go_to_issue(page):
    page.get_by_role("tab", name="Issue").click()
    page.wait_for_selector(".board.issue")


def test_the_year_the_load_and_the_week_lead_to_a_job_and_can_be_filtered(app):
    page = app.open("schedule", instance=SITE, plan=site().plan)
    expect(page.locator(".strip.line", has_text="Mill").locator(".total")).to_have_text("16.0")
    button(page, "Load").click()
    expect(page.locator(".bar").nth(2)).to_have_attribute("title", re.compile("18 of 100 person"))
    button(page, "Year").click()
    page.get_by_title(re.compile("^Mill, Week 3")).click()
    expect(page.locator(".job:not(.stop) b")).to_have_text(["Oil", "Belt", "Seal"])
    card(page, "Seal").click()
    expect(region(page, "Details")).to_contain_text("WindowMon 18 Jan to Fri 22 Jan")
    expect(region(page, "Details")).to_contain_text("Tue 19 Jan would save 1.5 h of downtime")
    button(page, "Clear filters").click()
    page.get_by_label("Search tasks").fill("kiln")
    expect(page.locator(".job:not(.stop) b")).to_have_text(["Fan"])
    button(page, "The week before").click()
    button(page, "Go to week 3").click()
    expect(card(page, "Fan")).to_be_visible()
    button(page, "Year").click()
    page.get_by_title("Fan, Thu 7 Jan").click()
    expect(region(page, "Details")).to_contain_text("Thu 7 Jan 06:00–15:00")
    button(page, "Show it in its week").click()
    expect(page.locator("[data-week='0'] .job.selected")).to_contain_text("Fan")


def test_a_drag_is_judged_before_the_drop_and_can_be_undone(app):
    page = opened(app, site())
    status = page.get_by_role("status")
    pick_up(page, card(page, "Seal"))
    column(page, 1).hover()
    expect(status).to_contain_text("Move to Tue 5 Jan? Breaks no rule, 1.5 h less downtime")
    assert starts(app, "Seal")[0] == at(2)
    page.mouse.up()
    expect(status).to_contain_text("Moved to Tue 5 Jan")
    settle(page)
    assert starts(app, "Seal")[0] == at(1, 8)

    drag(page, page.locator(".job.stop", has_text="Mill"), column(page, 0))
    assert [starts(app, name)[0] for name in ("Oil", "Belt", "Seal")] == [9, 6, 6]
    page.keyboard.press("Control+z")
    expect(page.locator(".slot[data-day='1']", has_text="Oil")).to_be_visible()
    button(page, "Undo").click()
    expect(page.locator(".slot[data-day='2']", has_text="Seal")).to_be_visible()
    assert app.work().plan == site().plan


def test_a_job_goes_to_another_week_by_the_calendar_or_the_arrows_but_not_to_a_holiday(app):
    page = opened(app, site())
    drag(page, card(page, "Fan"), page.get_by_label("Move to Mon 11 Jan"))
    expect(page.get_by_role("status")).to_contain_text("That day is a holiday")
    drag(page, card(page, "Fan"), page.get_by_label("Move to Tue 12 Jan"))
    expect(page.locator("[data-week='1'] .job.broken.selected")).to_contain_text("Fan")
    expect(region(page, "Broken rules")).to_contain_text(
        "Fan at Tue 12 Jan 06:00 is outside its window, Tue 5 Jan to Fri 8 Jan."
    )
    pick_up(page, card(page, "Fan"))
    button(page, "The week before").hover()
    column(page, 4).hover()
    page.mouse.up()
    expect(page.locator("[data-standing]")).to_contain_text("Keeps every rule")
    settle(page)
    assert starts(app, "Fan")[0] == at(4)


def test_a_draft_made_by_keyboard_cannot_be_issued_until_it_is_mended(app):
    page = opened(app, site())
    uid = app.work().plan.uids["Fan", at(3)]
    card(page, "Seal").press("ArrowRight")
    expect(card(page, "Fan")).to_be_focused()
    for key in ("m", "ArrowDown", "Escape"):
        page.keyboard.press(key)
    expect(card(page, "Fan")).to_be_focused()
    for key in ("m", "ArrowLeft", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("[data-standing]")).to_contain_text("Draft: breaks 1 rule")
    expect(region(page, "Broken rules")).to_contain_text("Too few people (fitter) on Tue 5 Jan")

    go_to_issue(page)
    for name in ("Download the workbook", "Download the calendar", "Print this week"):
        expect(button(page, name)).to_be_disabled()
    button(page, "Mend it under Schedule").click()
    button(page, "Pin and mend").click()
    expect(region(page, "What moved")).to_contain_text(re.compile("Oil|Belt"))
    expect(card(page, "Fan")).to_contain_text("pinned")
    work = app.work()
    assert work.instance.pins == (Pin("Fan", 1, at(1, 0)),) and work.violations == []

    go_to_issue(page)
    assert check(SITE, load_plan(downloaded(page, "workbook"), SITE)) == []
    events = icalendar.Calendar.from_ical(downloaded(page, "calendar")).walk("VEVENT")
    assert [event.start.day for event in events if event["uid"] == uid] == [5]


def test_a_pin_is_set_and_lifted_and_another_tab_sees_it(app):
    page = opened(app, site())
    other = app.tab("issue")
    card(page, "Belt").press("p")
    expect(other.get_by_role("group", name="Belt")).to_contain_text("pinned")
    assert app.work().instance.pins == (Pin("Belt", 1, at(1, 0)),)
    button(page, "Unpin").click()
    expect(other.get_by_role("group", name="Belt")).not_to_contain_text("pinned")
    assert app.work().instance == SITE


def test_pins_that_leave_no_plan_change_nothing_and_say_why(app):
    page = opened(app, site(SITE.replace(crews={"fitter": 1}, pins=[Pin("Seal", 1, at(2, 0))])))
    drag(page, card(page, "Fan"), column(page, 2))
    draft = app.work().plan
    button(page, "Pin and mend").click()
    expect(page.get_by_role("alert").filter(has_text="Nothing was changed")).to_contain_text("Fan")
    assert app.work().plan == draft


def test_a_line_without_dates_is_moved_mended_and_printed(app):
    law = {"weibull_scale_hours": 480.0, "weibull_shape": 2.0, "corrective_cost": 100.0}
    tasks = [dataclasses.replace(task, **law) for task in LINE.activities]
    page = opened(app, line(LINE.replace(activities=tasks)))
    job = page.get_by_role("button", name=re.compile("^A, "))
    job.click()
    expect(region(page, "Details")).to_contain_text("22.1% chance of a failure")  # 1 - e^-0.25
    drag(page, job, column(page, 3))
    expect(page.get_by_role("status")).to_contain_text("Breaks 1 rule, 4 h less downtime")
    expect(page.get_by_role("status")).to_contain_text("A at Day 13 06:00 is alone in its stop")
    button(page, "Pin and mend").click()
    expect(region(page, "What moved")).to_be_visible()
    assert starts(app, "A")[0] == 80 and app.work().violations == []

    go_to_issue(page)
    expect(button(page, "Download the calendar")).to_be_disabled()
    button(page, "Print this week").click()
    expect(page.frame_locator("iframe").locator("table")).to_contain_text("Day 4 Down 08:00–14:00")
    button(page, "Close").click()
    plan = app.work().plan
    page.get_by_role("tab", name="This week").click()
    page.get_by_label("First day").fill("2021-01-04")
    button(page, "Use this day").click()
    expect(page.get_by_role("group", name="Thu 7 Jan")).to_contain_text("08:00–12:00")
    assert (app.work().plan, app.work().violations) == (plan, [])


def test_names_that_are_scripts_stay_text(app):
    def named(task):
        words = {"id": SCRIPT + task.id, "description": SCRIPT, "line": SCRIPT + task.line[0]}
        return dataclasses.replace(task, craft=SCRIPT, **words)

    tasks = list(map(named, SITE.activities))
    instance = SITE.replace(name=SCRIPT, activities=tasks, crews={SCRIPT: 2})
    page = opened(app, site(instance))

    def assert_is_text(where):
        expect(where).to_contain_text(SCRIPT)
        expect(page.locator("img[src=x]")).to_have_count(0)

    pick_up(page, card(page, "Fan"))
    column(page, 1).hover()
    for where in (page.locator(".ghost"), page.get_by_role("status"), region(page, "Details")):
        assert_is_text(where)
    page.mouse.up()
    assert_is_text(region(page, "Broken rules"))
    for view in ("Load", "Year"):
        button(page, view).click()
        assert_is_text(page.locator(f"[data-view={view.lower()}]"))
    button(page, "Undo this move").click()
    assert_is_text(page.locator(".toast"))

    go_to_issue(page)
    page.get_by_label("Line").select_option(label=SCRIPT + "Kiln")
    expect(page.locator(".work")).to_have_count(1)
    button(page, "Print this week").click()
    paper = page.frame_locator("iframe")
    expect(paper.locator("tr:not(.day) td:nth-child(4)")).to_have_text([SCRIPT + "Fan"])
    page.evaluate("document.querySelector('iframe').contentWindow.print = () => (printed = true)")
    button(page, "Print").click()
    assert page.evaluate("window.printed")
    button(page, "Close").click()
    report = downloaded(page, "report")
    assert b"&lt;img src=x" in report and SCRIPT.encode() not in report


def test_a_job_that_is_dragged_into_a_blackout_is_taken_out_for_that(app):
    page = opened(app, site(SITE.replace(blackouts=[Span(at(4, 0), at(5, 0))])))
    drag(page, card(page, "Fan"), column(page, 4))
    button(page, "Pin and mend").click()
    expect(region(page, "What moved")).to_contain_text("Fan could not stay where you put it")
    expect(region(page, "What moved")).to_contain_text("that is in a blackout")


def test_a_mend_without_a_plan_names_the_cause_and_not_a_blackout_that_it_could_leave(app):
    clashing = [Pin(name, 1, at(2)) for name in ("Belt", "Seal")]
    barred = [Span(at(4, 0), at(5, 0))]
    page = opened(app, site(SITE.replace(crews={"fitter": 1}, pins=clashing, blackouts=barred)))
    drag(page, card(page, "Fan"), column(page, 4))
    before = app.work().revision
    button(page, "Pin and mend").click()
    failure = page.get_by_role("alert").filter(has_text="Nothing was changed")
    expect(failure).to_contain_text("Belt, Seal cannot all be done")
    expect(failure).to_contain_text("Raise the crew of fitter from 1 to 2")
    assert app.work().revision == before
    button(page, "Undo this move").click()
    expect(page.locator(".slot[data-day='3']", has_text="Fan")).to_be_visible()


def test_a_calendar_is_had_by_craft_and_by_quarter(app):
    page = app.open("issue", case=planned_site(horizon="26 weeks"))
    page.get_by_label("Calendar for").select_option("Electrician")
    page.get_by_label("Calendar of").select_option("2021 Q1")
    events = icalendar.Calendar.from_ical(downloaded(page, "calendar")).walk("VEVENT")
    assert [(event["summary"], event.start.month) for event in events] == [
        ("M2 Test motor", 1),
        ("M2 Test motor", 3),
    ]


def test_a_stop_is_drawn_with_what_one_more_person_would_save(app):
    page = opened(app, planned(SITE.replace(crews={"fitter": 1}), Oil=(at(1), at(15)), **IN_TURN))
    page.locator(".job.stop", has_text="2 jobs").click()
    button(page, "Chart").click()
    chart = page.frame_locator("iframe").locator("body")
    expect(chart).to_contain_text(re.compile("one more", re.IGNORECASE))
    expect(chart).to_contain_text("Belt")
    button(page.get_by_role("dialog"), "Close").click()
    expect(page.locator("iframe")).to_have_count(0)
