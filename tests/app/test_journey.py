"""A planner's whole job, and the same with names that would run if they were not text."""

import pytest
from playwright.sync_api import expect

from tests.app.pages import TASKS, button, cell, drop, enter, go, pick, saved, small_site
from tests.cli.running import run

AMBIGUOUS = b"""\
PM No;Equipment;Task;Frequency;Duration;Next due;Trade
K1;Kiln;Grease rollers;biweekly;90;12/01/2021;Fitter
K2;Kiln;Check seals;4 weeks;240;11/01/2021;Fitter
M1;Mill;Change oil;8 weeks;two hours or so;02/02/2021;Fitter
M2;Mill;Test motor;8 weeks;60;04/02/2021;Electrician
"""
SCRIPT = "</script><img src=x onerror=alert(1)>${alert(2)}`{{alert(3)}}'\\"


def test_from_an_ambiguous_list_to_a_workbook_that_passes_the_check(app, tmp_path):
    page = app.open()
    drop(page, "export.csv", AMBIGUOUS)
    for answer in ("Every 2 weeks", "The numbers under 'Duration' are min", "03/04 is 3 April"):
        button(page, answer).click()
        expect(page.get_by_label("Your answers and changes")).to_contain_text(answer[1:])
    cell(page, 4, 4).dblclick()
    enter(cell(page, 4, 4).locator("input"), "2 h")
    button(page, "Use: shifts").click()
    button(page, "Each 'Equipment' can stop on its own").click()
    expect(page.get_by_text("Read: 4 tasks on 2 lines")).to_be_visible()

    go(page, "Rules")
    rules = {"First day": "2021-01-04", "Plan for": "8 weeks", "Tolerance": "20%", "Fitter": "1"}
    for label, value in rules.items():
        page.get_by_role("textbox", name=label, exact=True).fill(value)

    button(page, "Next: the plan").click()
    expect(page.get_by_label("Before the plan")).to_contain_text("'Electrician' is not given")
    button(page, "As many as it takes").click()
    expect(page.get_by_label("Before the plan")).to_have_count(0)
    button(page, "Make the plan").click()
    # One fitter works through the kiln's 4 × 1.5 h and 2 × 4 h. The mill's jobs share 2 h.
    expect(page.get_by_label("Result")).to_contain_text("down for a total of 16 h")
    made = app.work().plan

    button(page, "See the schedule").click()
    button(page, "Week").click()
    job = page.locator(".job:not(.stop)", has_text="K2").first
    job.click()
    expect(page.get_by_role("region", name="Details")).to_contain_text("Check seals")
    job.press("m")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Moved to")).to_be_visible()
    button(page, "Pin and mend").click()
    expect(page.get_by_role("region", name="What moved")).to_be_visible()
    page.wait_for_selector(".board[data-busy=false]")
    assert app.work().plan != made

    go(page, "Compare")
    pick(page, page.get_by_label("we had one more"), "Fitter: 1 to 2")
    button(page, "Plan this what-if").click()
    expect(page.get_by_label("Side by side")).to_contain_text("One more Fitter")

    app.set_today("2021-01-18")
    go(page, "This week")
    button(page, "Replan from today").click()
    expect(page.get_by_role("region", name="What moved")).to_be_visible()
    go(page, "Issue")
    with page.expect_download() as download:
        button(page, "Download the workbook").click()
    download.value.save_as(workbook := tmp_path / "plan.xlsx")
    checked = run("check", app.folder / "instance.toml", workbook, "--json")
    assert (checked.code, checked.document["violations"]) == (0, [])


@pytest.mark.slow
def test_a_task_named_as_a_script_stays_text_on_every_step(app):
    tasks = TASKS.replace("Change oil", "x").replace(",Task,", f",Task {SCRIPT},")
    for name in ("K1", "Kiln", "Grease rollers", "Fitter"):
        tasks = tasks.replace(name, SCRIPT)
    rules = {
        "name": SCRIPT,
        "crews": {SCRIPT: 2, "Electrician": 1},
        "incompatible": [[SCRIPT, "M2"]],
    }
    page = app.open("open", case=small_site(tasks, **rules))
    step = page.locator("[data-step]")
    expect(cell(page, 2, 0)).to_have_text(SCRIPT)
    expect(page.locator("header")).to_contain_text(SCRIPT)
    go(page, "Rules")
    enter(page.get_by_role("textbox", name="Plan for"), SCRIPT)
    expect(page.get_by_label("Period")).to_contain_text("<img src=x")
    go(page, "Plan")
    expect(page.locator(".toast")).to_contain_text("<img src=x")
    button(page, "Make the plan").click()
    expect(page.get_by_role("table", name="Lines")).to_contain_text(SCRIPT)
    go(page, "Compare")
    button(page, "Keep a copy").click()
    enter(page.get_by_role("textbox", name="Name"), SCRIPT)
    saved(page, f"Kept the what-if “{SCRIPT}”")
    expect(step).to_contain_text(SCRIPT)
    for title in ("Schedule", "This week", "Issue"):
        go(page, title)
        expect(step).to_contain_text("<img src=x")
    page.reload()
    expect(step).to_contain_text("<img src=x")
    expect(page.locator("img")).to_have_count(0)
