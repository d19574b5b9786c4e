"""Rosters, load limits, several crafts, one-off jobs and their order, in figures and in files."""

import dataclasses
import io
import json
import re
import warnings

import icalendar
import openpyxl
import pytest

from grouping import Execution, Plan, load_plan, save, score
from grouping.report import overview, wall
from grouping.report.site_labels import day_remarks, load_label, piece_cells
from grouping.results.weeks import weeks_of
from tests.report.overhaul import STARTS, at, once, planned, site

NONSENSE = re.compile(r"\b(inf|nan|infinity|NaT|2[1-9]\d\d-\d\d-\d\d)\b", re.IGNORECASE)


def written(result, kind):
    save(result, file := io.BytesIO(), format=kind)
    return file.getvalue()


def sheets(result):
    book = openpyxl.load_workbook(io.BytesIO(written(result, "xlsx")))
    return {s.title: [[c for c in row if c is not None] for row in s.values] for s in book}


def test_a_job_counts_for_every_craft_against_each_weeks_capacity():
    document = json.loads(written(planned(), "json"))
    assert document["workload"] == {
        "crane": [2, 0, 0],
        "electrician": [1.5, 0, 0],
        "fitter": [8, 1, 0],
    }
    assert document["capacity"] == {
        "crane": [10, 10, 10],
        "electrician": [50, 50, 50],
        "fitter": [100, 50, 100],
    }
    assert (document["load_limit"], document["indicators"]["most_people"]) == (0.8, 3)


def test_a_craft_that_only_the_roster_limits_has_no_capacity_in_other_weeks():
    scored = planned(site(crews={"electrician": 1, "crane": 0}))
    assert scored.to_dict()["capacity"]["fitter"] == [None, 50, None]
    assert ["Capacity, crew of 1 or more (h)", 50] in sheets(scored)["Load"]


def test_the_load_sheet_and_the_wall_chart_mark_the_limit():
    rows = sheets(planned())["Load"]
    assert ["Capacity, crew of 1 to 2 (h)", 250, 100, 50, 100] in rows
    assert ["Limit, 80% (h)", 200, 80, 40, 80] in rows
    name, people, cells, *_ = wall.wall_view(planned(), False)["blocks"][0]["crafts"][2]
    assert (name, people) == ("fitter", "1 to 2 people")
    assert [(c["height"], c["limit"], c["capacity"]) for c in cells[:2]] == [
        (8, 80, 100),
        (1, 40, 50),
    ]


def test_a_week_is_over_from_the_load_limit_on():
    tight = score(site(load_limit=0.1), planned().plan)
    loads = weeks_of(tight)[0].loads
    assert [craft for craft, load in loads.items() if load.is_over] == ["crane"]


def test_a_weeks_page_lists_a_job_under_each_of_its_crafts():
    scored = planned()
    first, second, _ = weeks_of(scored)
    tuesday = first.days[1]
    rows = [piece_cells(scored.instance, tuesday, piece) for piece in tuesday.pieces]
    assert [(row[0], row[4], row[6]) for row in rows if row[3] == "Lift"] == [
        ("crane", "(once; with 2 fitter; after Isolate)", 1),
        ("fitter", "(once; with 1 crane; after Isolate)", 2),
    ]
    assert first.jobs["Lift"] == 1
    assert "Crew: 1 crane, 1 fitter" in day_remarks(scored.instance, second.days[1])
    assert load_label(second) == "fitter 1 of 50 h (limit 40 h)"


def test_the_work_list_says_what_a_job_needs_and_follows():
    lift = planned().executions.set_index("activity").loc["Lift"]
    assert list(lift[["craft", "people", "needs", "after", "once"]]) == [
        *("fitter, crane", 3, "2 fitter + 1 crane", "Isolate", True)
    ]
    assert (str(lift["earliest"]), str(lift["latest"])) == ("2027-01-04", "2027-01-22")


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_a_plan_is_read_back_without_a_warning(kind):
    scored = planned()
    with warnings.catch_warnings(action="error"):
        assert load_plan(written(scored, kind), scored.instance) == scored.plan


def test_the_calendar_names_every_craft():
    events = icalendar.Calendar.from_ical(written(planned(), "ics")).walk("VEVENT")
    lift = next(event for event in events if event["summary"] == "Lift (once)")
    assert lift["categories"].cats == ["Line stopped", "fitter", "crane"]
    assert {"After: Isolate", "Crew: 2 fitter + 1 crane"} <= set(lift["description"].split("\n"))


def test_the_overview_gives_a_one_off_its_window_and_no_tolerance():
    rows = {row.pop("Task"): row for row in overview.activity_table(site())}
    assert list(rows["Weld"].values()) == [
        *("once", "1 h", None, "2027-01-08", "1 fitter", "not before 2027-01-05")
    ]
    assert (rows["Lift"]["Crew"], rows["Lift"]["Remark"]) == ("2 fitter + 1 crane", "after Isolate")
    assert rows["Paint"]["First due"] == "done"


def test_no_file_holds_an_endless_figure_or_a_far_date():
    """Not even of a plan that does a one-off job twice, and one that is closed."""
    jobs = [*STARTS.items(), ("Weld", at(6, 6)), ("Paint", at(7, 6))]
    broken = score(site(), Plan.from_executions(site(), [Execution(*job) for job in jobs]))
    for scored in (planned(), broken):
        texts = [written(scored, kind).decode() for kind in ("json", "csv", "ics")]
        page = written(scored, "html").decode().partition("<script>")[0]
        for text in (*texts, page, str(sheets(scored))):
            assert NONSENSE.findall(text) == []
        assert scored.executions["due_hours"].max() < at(25)
    assert list(planned().activities.dropna(subset="next_due")["activity"]) == ["Seal", "Round"]


def test_a_one_off_job_loses_no_useful_life_and_uses_no_tolerance():
    early = planned(site(tolerance=0.05), STARTS | {"Seal": at(4, 6)})
    assert early.risk.useful_life == 24
    assert sum(e.life_left for stop in early.exposures for e in stop) == 24
    assert early.indicators.mean_advance == pytest.approx(24 / (0.05 * 1344) / 2)


def test_a_one_off_job_renews_its_part_once():
    """Its expected failures are those before the job, from the stated age, and those after it."""
    law = {"weibull_scale_hours": 1000.0, "weibull_shape": 2.0, "recovery": 0.0}
    task = once("Repair", 1, running=True, repair_duration_hours=0.0, **law)

    def scored(task):
        plain = site(activities=[task], crews={}, roster=(), incompatible=(), load_limit=None)
        return planned(plain, {"Repair": at(12, 7)})

    aged = scored(dataclasses.replace(task, renewed_hours=-500.0))
    failures = ((500 + 200) ** 2 - 500**2 + (at(25) - 200) ** 2) / 1000**2
    assert aged.expected.failures == pytest.approx(failures, rel=0.01)
    assert aged.warnings == []
    assert "Repair maintains is taken as new at the start" in scored(task).warnings[0]
