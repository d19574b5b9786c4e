"""The steps Plan and Compare."""

from datetime import date

import pytest
from playwright.sync_api import expect

from grouping import Entry, InputError, Pin, Record, check, load, load_plan, solve
from grouping.app.comparing.figures import is_proved
from grouping.app.comparing.studies import shares_in
from grouping.files.sheets.corrections import Correction
from tests.app.pages import TASKS, button, days_of, enter, go, pick, planned_site, saved, small_site
from tests.studies.small_line import pair

pytestmark = pytest.mark.slow


def test_the_example_is_planned_in_two_clicks_and_stop_keeps_the_best_so_far(app):
    page = app.open()
    button(page, "Try the example").click()
    button(page, "Make the plan now").click()
    expect(page.get_by_text("Best so far:")).to_be_visible()
    button(page, "Stop").click()
    expect(page.get_by_label("Result")).to_contain_text("less than with each job on its due date")
    work = app.work()
    assert (work.result.ended_by, work.violations) == ("interrupt", [])


def test_a_remedy_is_a_button_that_gives_a_plan(app):
    clash = small_site(TASKS.replace("01-13", "01-12"), tolerance=0, crews="unlimited,Fitter=1")
    page = app.open("plan", case=clash)
    button(page, "Make the plan").click()
    expect(page.get_by_text("No plan exists")).to_be_visible()
    expect(button(page, "Raise the crew of Fitter from 1 to 2")).to_be_visible()
    page.get_by_role("button", name="a tolerance of at least").click()
    expect(page.get_by_label("Result")).to_contain_text("Downtime is proved least")
    work = app.work()
    assert (work.violations, work.case.draft.name) == ([], "tasks.csv")
    assert work.case.draft.outcome.instance == work.instance


def test_a_plan_that_new_rules_break_shows_no_figures_until_that_is_undone(app):
    page = app.open("plan", instance=pair(tolerance=0.2))
    button(page, "Make the plan").click()
    expect(page.get_by_label("Result")).to_contain_text("down for 10 h in 1 stop")
    go(page, "Rules")
    page.get_by_role("textbox", name="Tolerance").fill("1%")
    go(page, "Plan")
    expect(page.get_by_text("the plan breaks the rules")).to_be_visible()
    expect(page.get_by_label("Result")).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(page.get_by_label("Result")).to_contain_text("Downtime is proved least")


def test_the_aim_can_be_the_expected_cost(app):
    line = pair(tolerance=0.2, move_alone=True, downtime_cost_per_hour=0.001)
    page = app.open("plan", instance=line)
    pick(page, page.get_by_label("Aim for"), "Least expected cost")
    button(page, "Make the plan").click()
    expect(page.get_by_label("Result")).to_contain_text("Expected cost")
    assert app.work().result.expected.cost < solve(line).expected.cost


def test_what_ifs_stand_side_by_side_as_ordinary_files_and_one_can_be_used(app):
    page = app.open("plan", case=small_site(crews="unlimited,Fitter=1"))
    button(page, "Make the plan").click()
    button(page, "Try a what-if").click()
    page.get_by_label("we also worked").fill("Caturday")
    pick(page, page.get_by_label("we had one more"), "Fitter: 1 to 2")
    button(page, "Plan this what-if").click()
    expect(page.get_by_role("alert").filter(has_text="Caturday")).to_be_visible()
    page.get_by_label("we also worked").fill("Sat 06:00-12:00")
    button(page, "Plan this what-if").click()
    expect(page.get_by_role("row", name="Downtime 26.0 h")).to_contain_text("14.0 h−12.0 h")
    expect(page.get_by_role("row", name="Difference")).to_contain_text("Proved")
    other = load(app.folder / "what-if-1.toml")
    assert check(other, load_plan(app.folder / "what-if-1.json")) == []
    assert (other.crews, app.work().instance.crews) == ({"Fitter": 2}, {"Fitter": 1})
    button(page, "Use this").click()
    expect(page.get_by_label("Result")).to_contain_text("14 h in 3 stops")
    assert app.work().instance == other


def test_a_difference_within_the_gaps_is_not_called_proved():
    present = {"downtime": 100.0, "bound": 90.0}
    assert is_proved(present, {"downtime": 95.0, "bound": 80.0}) is False
    assert is_proved(present, {"downtime": 89.0, "bound": 80.0}) is True
    assert is_proved({"downtime": 100.0, "bound": None}, {"downtime": 89.0, "bound": 89.0}) is False


def test_the_sweep_and_the_tradeoff_are_drawn_kept_and_used(app):
    page = app.open("compare", instance=pair(tolerance=0.2))
    button(page, "Tolerance sweep").click()
    enter(page.get_by_label("Tolerances, in %"), "0, 10%, 20")
    button(page, "Run the sweep").click()
    result = page.get_by_label("Result")
    expect(result).to_contain_text("Downtime falls from 18 h at 0% tolerance to 10 h at 20%")
    assert result.locator("img").first.evaluate("i => i.decode().then(() => i.naturalWidth)") > 400
    button(page, "Trade-off").click()
    button(page, "Find the trade-off").click()
    expect(result.get_by_role("table", name="Plans")).to_be_visible()
    page.reload()
    button(page, "Tolerance sweep").click()
    button(page, "Use this").nth(1).click()
    saved(page, "Used “Tolerance 10%” as the plan")
    work = app.work()
    assert (work.instance.tolerance, round(work.result.downtime_hours, 1)) == (0.1, 15)


def test_use_this_takes_the_change_and_keeps_the_list_the_pins_and_the_record_of_today(app):
    page = app.open("compare", case=planned_site(crews="unlimited,Fitter=1"))
    page.get_by_label("we also worked").fill("Sat 06:00-12:00")
    go(page, "Plan")
    go(page, "Compare")
    button(page, "Plan this what-if").click()
    expect(page.get_by_role("row", name="Without the change")).to_contain_text("26.0 h")
    # Sharing the mill's stop is the search's gain, and so no difference.
    expect(page.get_by_role("row", name="Downtime 27.0 h")).to_have_text("Downtime27.0 h26.0 h")

    work = app.work()
    work = work.edited(work.case.draft.corrected(Correction("", 2, 4, "5 h")))
    work = work.changed(instance=work.instance.replace(pins=[Pin("M2", 1, 18 * 24)]))
    record = Record([Entry("K1", date(2021, 1, 12))])
    app.set_today("2021-01-13")
    page = app.open("compare", case=work.case, record=record)
    button(page, "Use this").click()
    saved(page, "Used “Shift Sat 06:00-12:00” as the plan")
    used = app.work()
    assert (len(used.instance.shifts), used.instance.by_id["K1"].duration_hours) == (2, 5)
    assert (used.record, used.instance.pins) == (record, work.instance.pins)
    assert (days_of(used, "K1")[0], days_of(used, "M2")) == ("Jan 12", ["Jan 22"])


def test_a_what_if_that_is_worse_says_why(app):
    tasks = TASKS.replace("01-12", "01-16").replace("01-13", "01-18")
    page = app.open("plan", case=small_site(tasks, tolerance=0))
    button(page, "Make the plan").click()
    button(page, "Try a what-if").click()
    page.get_by_label("we also worked").fill("Sat 06:00-12:00")
    button(page, "Plan this what-if").click()
    expect(page.get_by_text("your plan no longer holds with this change")).to_contain_text("K1")


def test_a_sweep_sets_out_from_the_present_plan_and_takes_decimal_commas(app):
    app.set_today("2021-01-13")
    record = Record([Entry("K1", date(2021, 1, 12))])
    page = app.open("compare", case=planned_site(), record=record)
    button(page, "Tolerance sweep").click()
    page.get_by_label("Tolerances, in %").fill("2,5; 7,5")
    button(page, "Run the sweep").click()
    expect(page.get_by_label("Result").get_by_role("row")).to_contain_text(["", "2.5%", "7.5%"])
    button(page, "Use this").last.click()
    saved(page, "Used “Tolerance 7.5%” as the plan")
    work = app.work()
    assert (work.instance.tolerance, work.instance.start.day, work.violations) == (0.075, 13, [])
    assert (work.record, len(days_of(work, "K1"))) == (record, 1)


@pytest.mark.parametrize(
    ("typed", "percents"),
    [
        ("2,5 7,5", [2.5, 7.5]),
        ("0,5,10", [0, 5, 10]),
        ("2.5,5", [2.5, 5]),
        ("2,5%, 10%", [2.5, 10]),
    ],
)
def test_a_comma_is_a_decimal_mark_only_where_something_else_parts_the_numbers(typed, percents):
    assert shares_in(typed) == pytest.approx([percent / 100 for percent in percents])


def test_a_lone_comma_is_asked_about():
    with pytest.raises(InputError, match=r"write 5\.10 for one tolerance, or 5; 10 for two"):
        shares_in("5,10")
