"""The step Rules."""

from datetime import date

import pytest
from playwright.sync_api import expect

from grouping.app.rules.rows import rows_of, rules_from, text_of, values_of
from grouping.app.rules.words import plainly
from grouping.app.source.drafts import Draft
from grouping.files.instances.templates import example_path, template_bytes
from grouping.rules.registry import SETTINGS
from tests.app.pages import button, enter, go, pick, saved, small_site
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
