"""The step Rules."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from grouping import nominal_plan
from grouping.app.rules.rows import rows_of, rules_from, text_of, values_of
from grouping.app.source.drafts import Draft
from grouping.app.words import plainly
from grouping.files.instances.templates import example_path, template_bytes
from grouping.rules.registry import SETTINGS
from tests.app.pages import TASKS, button, enter, go, pick, region, saved, small_site
from tests.studies.small_line import pair

pytestmark = pytest.mark.slow

DRAFTS = {
    "plant": Draft("plant.xlsx", example_path("bottling-plant").read_bytes()),
    "line": Draft("line.xlsx", example_path("processing-line").read_bytes()),
    "template": Draft("tasks.toml", template_bytes(".toml", date(2021, 1, 1))),
    "in days": small_site(tolerance="2 days", late_tolerance=0.05, blackouts=None).draft,
}


def test_every_setting_has_its_words():
    assert all(setting.label and setting.help for setting in SETTINGS.values())


def test_a_sentence_names_a_key_by_its_label_and_keeps_other_words():
    said = plainly("at the start, downtime_cost_per_hour is unknown: no downtime_cost.")
    assert said == "at the start, downtime_cost_per_hour is unknown: no “Cost of downtime”."
    said = plainly("task 'load_limit' is not due before the horizon. Give last_done or next_due")
    assert (
        said == "task 'load_limit' is not due before the plan's end. Give “last done” or “next due”"
    )


@pytest.mark.parametrize("name", DRAFTS)
def test_what_the_form_shows_reads_back_as_the_same_instance(name):
    draft = DRAFTS[name]
    instance = draft.outcome.instance
    for key, setting in SETTINGS.items():
        values = values_of(draft, instance)
        if key in ("crews", "pins") or instance._kind not in setting.kinds:
            continue
        if setting.columns:
            draft = draft.with_rules(rules_from(key, rows_of(key, values), values))
        elif setting.metavar:
            draft = draft.with_rules({key: text_of(values.get(key)) or None})
        assert draft.outcome.instance == instance, (key, draft.outcome.causes)


def test_a_fault_stands_beside_its_field_and_only_sound_rules_are_saved(app):
    page = app.open("rules", case=small_site())
    enter(page.get_by_role("textbox", name="Fitter"), "a few")
    expect(page.get_by_label("Crews").get_by_role("alert")).to_contain_text("'a few'")
    enter(page.get_by_role("textbox", name="Fitter"), "2")
    expect(page.get_by_label("Crews").get_by_role("alert")).to_have_count(0)

    shutdowns = page.get_by_label("Shutdowns")
    button(page, "Add a shutdown").click()
    pick(page, shutdowns.get_by_label("Line"), "Kiln")
    shutdowns.get_by_label("From").fill("2021-01-18")
    enter(shutdowns.get_by_label("To"), "2021-01-11")
    expect(shutdowns).to_contain_text("must be after")
    enter(shutdowns.get_by_label("To"), "2021-01-19")
    expect(shutdowns).not_to_contain_text("Not saved")

    button(page, "Add a shift").click()
    page.get_by_role("combobox", name="Public holidays").fill("Ireland")
    page.get_by_role("option", name="Ireland (IE)").click()
    saved(page, "Changed the rule “Days off”")
    page.get_by_role("textbox", name="Tolerance").fill("3 days")
    go(page, "Plan")  # Straight from the field.
    expect(page.locator("[data-step]")).to_contain_text("3 days, for tasks")
    site = app.work().instance
    assert (site.crews, site.holidays, site.shifts[1]) == (
        {"Fitter": 2},
        ("IE",),
        "Sat 06:00-12:00",
    )
    (span,) = site.lines["Kiln"].shutdowns
    assert (span.start_hours, span.end_hours, site.shutdowns) == (14 * 24, 16 * 24, ())


def test_a_line_in_continuous_time_can_be_given_shifts(app):
    page = app.open("rules", instance=pair())
    page.get_by_role("checkbox", name="may move even if").click()
    page.get_by_role("radio", name="In shifts").click()
    expect(page.get_by_role("textbox", name="Days", exact=True)).to_have_value("Mon-Fri")
    page.get_by_role("radio", name="round the clock").click()
    expect(page.get_by_role("checkbox", name="may move even if")).to_be_checked()
    assert app.work().instance == pair(move_alone=True)


def add_row(page, card, adding, **cells):
    button(page, adding).click()
    row = region(page, card).get_by_role("group").last
    expect(row.get_by_role("textbox").last).to_have_value("")
    for label, value in cells.items():
        enter(row.get_by_role("textbox", name=label.replace("_", " "), exact=True), value)
    return (
        region(page, card)
        .get_by_role("group")
        .nth(region(page, card).get_by_role("group").count() - 1)
    )


def test_each_row_says_why_it_is_not_used_and_the_rows_beside_it_are_saved(app):
    page = app.open("rules", case=small_site())
    adding = page, "Blackouts", "Add a blackout"
    expect(add_row(*adding, To="2021-01-20", Name="A")).to_contain_text("Fill in “From” too")
    expect(wrong := add_row(*adding, Name="B", From="soon")).to_contain_text("'soon'")
    expect(add_row(*adding, Name="C", From="2012-01-20")).to_contain_text("outside the plan")
    add_row(*adding, Name="D", From="2021-01-21")
    expect(wrong).to_contain_text("Not saved")
    go(page, "Plan")
    expect(page.get_by_text("Your change to “Blackouts” was not saved")).to_have_count(2)
    assert [span.name for span in app.work().instance.blackouts] == ["C", "D"]


def test_a_date_that_can_be_read_in_two_ways_is_settled_for_its_field_alone(app):
    case = small_site(TASKS.replace("2021-01-12", "12/01/2021").replace("2021-01-13", "13/01/2021"))
    page = app.open("rules", case=case)
    row = add_row(page, "Shutdowns", "Add a shutdown", From="02/03/2021")
    button(page, "3 February 2021").click()
    saved(page, "Changed the rule “Shutdowns”")
    expect(row.get_by_label("From")).to_have_value("2021-02-03")
    instance = app.work().instance
    assert (instance.shutdowns[0].start_hours, instance.activities) == (
        720,
        case.instance.activities,
    )


def test_the_shifts_come_back_after_round_the_clock(app):
    shifts = ["Mon-Thu 07:00-15:00", "Fri 07:00-12:00"]
    page = app.open("rules", case=small_site(TASKS.replace("Mill", "Kiln"), shifts=shifts))
    page.get_by_role("radio", name="round the clock").click()
    expect(region(page, "Days off")).to_have_count(0)
    page.get_by_role("radio", name="In shifts").click()
    expect(region(page, "Days off")).to_be_visible()
    assert list(app.work().instance.shifts) == shifts

    page = app.open("rules", case=small_site(shifts=shifts))
    page.get_by_role("radio", name="round the clock").click()
    button(page, "Answer them").click()
    button(page, "Go back to the shifts that you had").click()
    expect(page.get_by_text("Read: 4 tasks on 2 lines")).to_be_visible()
    assert list(app.work().instance.shifts) == shifts


def test_a_regions_holidays_are_found_by_its_name(app):
    page = app.open("rules", case=small_site())
    field = page.get_by_role("combobox", name="Public holidays")
    field.fill("England")
    expect(page.get_by_role("option")).to_have_text(["United Kingdom: England (GB-ENG)"])
    field.fill("Scotland")
    page.get_by_role("option", name="Scotland").click()
    saved(page, "Changed the rule “Days off”")
    assert app.work().instance.holidays == ("GB-SCT",)


def test_a_roster_a_load_limit_and_a_tasks_own_rules_are_written_and_shown(app):
    tasks = TASKS.replace("8 weeks,1 h,2021-01-22", "1 month,1 h,")
    page = app.open("rules", case=small_site(tasks, crews={"Fitter": 2, "Electrician": 1}))
    button(page, "Add leave or a contractor").click()
    row = region(page, "Leave and contractors")
    pick(page, row.get_by_label("Craft"), "Fitter")
    for label, value in {"From": "2021-01-14", "To": "2021-01-15", "People at work": "1"}.items():
        enter(row.get_by_label(label, exact=True), value)
    enter(page.get_by_label("Most of a week that is planned"), "50%")
    for name, label, value in (
        ("K2", "Needs", "Fitter=1, Electrician=1"),
        ("M2", "Falls due on", "2nd Tue"),
    ):
        go(page, "Open")
        button(page, "A task's own rules").click()
        pick(page, page.get_by_role("combobox", name="Task", exact=True), name)
        page.get_by_label(label).fill(value)
        if name == "K2":
            page.get_by_role("combobox", name="Comes after").click()
            page.get_by_role("option", name="K1").click()
            page.get_by_label(label).click()
        button(page, "Save its rules").click()
        saved(page, f"Changed the rules of {name}")
    work = app.work()
    assert (work.instance.load_limit, work.instance.by_id["K2"].after) == (0.5, ("K1",))

    page = app.open("schedule", plan=nominal_plan(work.instance))
    button(page, "Week").click()
    expect(page.locator(".side", has_text="Fitter")).to_contain_text(
        "1 to 2 people12 of 40 h allowed"
    )
    expect(page.locator(".slot[data-day='9'] .meter")).to_have_text(["6 of 10 h", "6 of 20 h"])
    expect(page.locator(".slot[data-day='10'] .meter")).to_have_text(["0 of 10 h"] * 2)
    page.locator(".job:not(.stop)", has_text="K2").last.click()
    expect(region(page, "Details")).to_contain_text("1 person (Electrician)AfterK1")
    page.locator(".job:not(.stop)", has_text="M2").click()
    expect(region(page, "Details")).to_contain_text("Falls on2nd Tue")
    button(page, "Load").click()
    expect(page.get_by_text("Most that may be planned: 50%")).to_be_visible()
    expect(page.get_by_title("Fitter, Week 2").first).to_have_attribute(
        "title", re.compile("12 of 80")
    )
