"""The step Plan, and what happens to a search when something goes wrong."""

from playwright.sync_api import expect

from tests.studies.small_line import pair


def test_a_plan_is_made_and_saved(app):
    page = app.open("plan", instance=pair(tolerance=0.2))
    page.get_by_role("button", name="Make the plan").click()
    expect(page.locator("main")).to_contain_text("down for 10 h in 1 stop")
    assert app.work().result.status == "optimal"
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("main")).not_to_contain_text("down for")
    assert app.work().plan is None
