"""The report in headless Chromium, with no network."""

import contextlib
import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from grouping.model.plan import Execution, Plan
from grouping.model.spans import Span
from grouping.output import save
from grouping.results.front import Front
from grouping.studies.sweep import sweep
from grouping.studies.sweep_results import Sweep
from tests.report import overhaul
from tests.report.small_site import planned, site
from tests.studies.small_line import activity, pair, result_of

GANTT = '#plan [data-chart="gantt"] svg'
POINTS = '[data-chart="tradeoff"] [aria-roledescription="circle"]'


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page. It must fetch nothing, raise no dialog and log no error."""

    @contextlib.contextmanager
    def open_page(result):
        path = tmp_path / "report.html"
        save(result, path)
        faults, requests = [], []
        with browser.new_context(offline=True, timezone_id="Pacific/Honolulu") as context:
            page = context.new_page()
            page.on("console", lambda m: m.type == "error" and faults.append(m.text))
            page.on("pageerror", faults.append)
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(path.as_uri())
            page.wait_for_selector("#plan[data-shown]")
            yield page
        assert faults == []
        assert requests == [path.as_uri()]

    return open_page


def shapes(page):
    return page.locator(f"{GANTT} .role-mark path").evaluate_all(
        "paths => paths.map(path => path.getAttribute('d'))"
    )


@pytest.mark.slow
def test_choosing_a_point_of_a_sweep_changes_the_gantt(opened):
    with opened(sweep(pair(), [0.0, 0.1, 0.2], compare=True, runs=100)) as page:
        expect(page.locator("#plan h2")).to_have_text("The plan at 20% tolerance")
        expect(page.locator("#curves .chart svg")).to_have_count(8)
        before = shapes(page)
        page.locator(f'{POINTS}[aria-label*="Tolerance: 0%"]').click()
        expect(page.locator("#plan")).to_have_attribute("data-shown", "0")
        expect(page.locator("#plan .lead")).to_contain_text("18 h in 2 stops")
        assert shapes(page) != before
        page.select_option("#choice", "2")
        expect(page.locator("#plan")).to_have_attribute("data-shown", "2")
        assert shapes(page) == before


@pytest.mark.slow
def test_choosing_a_point_of_a_front_shows_its_stops_and_scenarios(opened):
    instance = pair(tolerance=0.2)
    together = Plan.from_executions(instance, [Execution("A", 110.0), Execution("B", 110.0)])
    with opened(Front(instance, (result_of(instance, together), result_of(instance)), 0.0)) as page:
        page.locator("details[data-stop='1'] summary").click()
        expect(page.locator("details[data-stop='1'] table").last.locator("tbody tr")).to_have_count(
            3
        )
        page.locator(f'{POINTS}[aria-label*="Plan: 2"]').click()
        expect(page.locator("details[data-stop]")).to_have_count(2)
        expect(page.locator("#plan .proof")).to_contain_text("8 h more downtime than plan 1")


def test_names_stay_text_and_dates_ignore_the_readers_time_zone(opened):
    names = ["</script><img src=x onerror=alert(1)>", "{{ 7*7 }} \"a'\nb\x00", "constructor"]
    work = [
        activity(names[0], 100.0, 10.0, description="<!--<script>"),
        activity(names[1], 130.0, 8.0, first_due_hours=-50.0),
        activity(names[2], 70.0, 1.0, running=True),
    ]
    rules = {"blackouts": [Span(20, 30)], "shutdowns": [Span(50, 60)]}
    instance = pair(name=names[0], start=datetime(2027, 1, 4), **rules).replace(activities=work)
    with opened(result_of(instance, notes=(names[0],))) as page:
        assert page.title() == page.inner_text("h1") == names[0]
        labels = page.locator(f"{GANTT} text").all_text_contents()
        assert {"{{ 7*7 }} \"a'\\nb\\x00", "constructor", "Blackout", "Planned shutdown"} <= set(
            labels
        )
        assert {"Overdue work", "Work while running"} <= set(labels)
        page.select_option('[data-control="stop"]', "2")
        expect(page.locator(GANTT)).not_to_contain_text("constructor")
        page.locator(f"{GANTT} .mark-rect.role-mark").last.locator("path").hover()
        tooltip = page.locator("#vg-tooltip-element")
        expect(tooltip).to_contain_text(names[0])
        expect(tooltip).to_contain_text("Fri 2027-01-08 04:00")
        assert page.locator("img").count() == 0


@pytest.mark.slow
def test_500_activities_come_a_page_at_a_time(opened):
    work = [activity(f"Task {n}", 2000.0 + 400 * (n % 5), 2.0) for n in range(1, 501)]
    with opened(result_of(pair(horizon_hours=8736.0).replace(activities=work))) as page:
        expect(page.locator(GANTT)).to_contain_text("Task 60")
        expect(page.locator(GANTT)).not_to_contain_text("Task 500")
        page.select_option('[data-control="rows"]', "481,500")
        expect(page.locator(GANTT)).to_contain_text("Task 500")


@pytest.mark.slow
def test_a_sweep_without_risk_data_still_lets_a_plan_be_chosen(opened):
    lawless = {"weibull_scale_hours": None, "weibull_shape": None}
    work = [activity("A", 100.0, 10.0, **lawless), activity("B", 130.0, 8.0, **lawless)]
    instance = pair(useful_life_cost_per_hour=None).replace(activities=work)
    with opened(sweep(instance, [0.0, 0.2])) as page:
        expect(page.locator("#plan .notes")).to_contain_text("Risk is not scored")
        page.locator(POINTS).first.click()
        expect(page.locator("#plan")).to_have_attribute("data-shown", "0")


def test_a_sites_grid_leads_to_its_weeks_and_names_stay_text(opened):
    mill, craft = "<img src=x onerror=alert(1)>", "</table><script>alert(2)</script>"
    with opened(planned(site(mill=mill, fitter=craft, reline="{{ 7*7 }}"))) as page:
        expect(page.locator("header .lead")).to_contain_text("2 jobs are late, by 27 days in all.")
        row = page.locator(".year tbody tr").first
        assert row.locator("th, td").all_inner_texts() == [mill, "66", "37", "", "103.0"]
        row.locator("td").nth(1).click()
        week = page.locator(".week:visible")
        for words in ("Week 2", "Holiday", "day 2 of 2", mill, craft, "{{ 7*7 }}"):
            expect(week).to_contain_text(words)
        page.get_by_label("The week after").click()
        expect(week).to_contain_text("Shutdown: Kiln")
        expect(page.locator(GANTT)).not_to_contain_text("Seal")
        page.select_option('[data-control="rows"]', label="Kiln")
        expect(page.locator(GANTT)).to_contain_text("Seal")
        expect(page.locator(GANTT)).not_to_contain_text(mill)
        assert page.locator("img").count() == 0


@pytest.mark.slow
def test_a_sites_weeks_print_on_a_page_each(opened):
    def pages(page):
        return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))

    with opened(planned()) as page:
        page.evaluate("window.print = () => {}")
        page.get_by_text("Print this week").click()
        assert pages(page) == 1
        with_three_weeks = pages(page)
        page.evaluate("document.querySelector('[data-week=\"1\"]').remove()")
        assert pages(page) == with_three_weeks - 1


@pytest.mark.slow
def test_each_plan_of_a_sites_sweep_has_its_own_weeks(opened):
    scores = [planned(site(tolerance=share)) for share in (0.0, 0.1)]
    study = Sweep(site(), tuple(result_of(each.instance, each.plan) for each in scores))
    with opened(study) as page:
        expect(page.locator("header .lead")).to_contain_text("Jobs are late in 2 of 2 plans.")
        page.select_option("#choice", "1")
        expect(page.locator("#plan")).to_have_attribute("data-shown", "1")
        page.select_option('[data-control="week"]', "2")
        expect(page.locator(".week:visible")).to_contain_text("4 days late")


@pytest.mark.slow
def test_one_of_the_longest_stops_prints_alone(opened):
    with opened(overhaul.long_stop()) as page:
        expect(page.locator(".by-hour tbody tr:visible")).to_have_count(5)
        page.evaluate("window.print = () => {}")
        page.get_by_text("Print this stop").click()
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1
