"""The view of one stop: its figures, its chart, its page and its command."""

import dataclasses
import json
import re

import pytest

from grouping import (
    InputError,
    Plan,
    Span,
    calendar,
    nominal_plan,
    save,
    save_instance,
    score,
    solve,
    view_stop,
)
from grouping.report.one_stop import words
from grouping.report.one_stop.chart import chart_of
from tests.cli.running import run
from tests.report.overhaul import at, long_stop, once, planned, site
from tests.report.test_real_crews import sheets, written
from tests.studies.small_line import pair


def welders(count=3, **more):
    """Jobs of 2 h in turn, for want of a second welder."""
    tasks = [once(f"W{n}", 2, craft="welder", first_due_hours=at(4)) for n in range(count)]
    keys = {"crews": {"welder": 1}, "roster": (), "incompatible": (), "load_limit": None} | more
    return planned(
        site(activities=tasks, **keys), {f"W{n}": at(4, 6 + 2 * n) for n in range(count)}
    )


@pytest.fixture
def without_kernels(monkeypatch):
    monkeypatch.setattr(calendar, "long_stops", None, raising=False)


def test_one_more_person_saves_what_the_stop_packed_anew_does():
    view = view_stop(welders())
    assert view.savings_hours == {"welder": 2}
    assert "One more welder would save 2 h of downtime." in words.findings(view, with_savings=True)
    assert view.to_dict()["crafts"] == [
        {"craft": "welder", "work_hours": 6, "most_in_use": 1, "crew": [1], "saving_hours": 2}
    ]


@pytest.mark.usefixtures("without_kernels")
def test_no_kernel_is_needed_where_people_cannot_help():
    assert view_stop(welders(1)).savings_hours == {"welder": 0}
    assert view_stop(welders(crews={})).to_dict()["crafts"][0]["crew"] == [None]
    broken = score(site(load_limit=0.01), planned().plan)
    assert view_stop(broken).savings_hours == {}
    assert "The plan has 4 violations" in written(view_stop(broken), "html").decode()


@pytest.mark.usefixtures("without_kernels")
def test_the_report_of_a_scored_plan_has_the_view_without_savings():
    page = written(planned(), "html").decode()
    assert "A chain of 5 jobs sets its length, with waits for fitter." in page
    assert "One more saves" not in page


def test_the_report_of_a_search_has_the_savings():
    result = solve(welders().instance, iterations=5, workers=1)
    assert "One more welder would save 2 h of downtime." in written(result, "html").decode()


def test_the_longest_stop_is_the_default_and_others_are_refused():
    assert view_stop(long_stop()).stop.line == "Mill"
    with pytest.raises(InputError, match="there is no stop 3: the plan has 2"):
        view_stop(long_stop(), 3)
    with pytest.raises(InputError, match="the plan has no stop"):
        view_stop(score(site(), Plan(())))
    with pytest.raises(InputError, match="only a site with shifts"):
        view_stop(score(pair(), nominal_plan(pair())))


def test_the_summary_gives_the_times_and_what_lies_in_a_shutdown():
    view = view_stop(welders(shutdowns=[Span(at(4), at(4, 8))]))
    assert words.summary(view) == (
        "Down from Mon 2027-01-04 06:00 to 12:30: 6 h 30 min for 3 jobs, "
        "2 h of it in a planned shutdown."
    )


def test_the_chart_leaves_out_nights_and_counts_other_lines_people():
    chart = chart_of(view_stop(long_stop()))
    hour = 100 / 31.5
    assert [day.label for day in chart["days"]] == ["Fri 08 Jan", "Mon 11 Jan", "Tue 12 Jan"]
    assert [day.width for day in chart["days"]] == pytest.approx(
        [11 * hour, 10 * hour, 10.5 * hour], abs=0.01
    )
    crane, _, fitter = chart["crafts"]
    assert [(box.bottom, box.height) for box in crane["absent"]] == [(0, 100), (0, 100)]
    belt = next(box for box in fitter["blocks"] if box.label == "Belt")
    assert (belt.kind, belt.bottom, belt.height) == ("link other", 50, 50)
    assert [box.label for box in fitter["in_use"]] == ["1/2"] * 8 + ["2/2"] * 4


def test_a_job_takes_two_rows_apart_where_no_two_lie_together():
    tasks = [once(name, hours, craft="fitter") for name, hours in (("A", 1), ("B", 3), ("C", 1))]
    tasks.append(once("Pair", 1, craft="fitter", people=2))
    instance = site(activities=tasks, crews={"fitter": 3}, roster=(), incompatible=())
    starts = {"A": at(4, 6), "B": at(4, 6.25), "C": at(4, 6.5), "Pair": at(4, 8)}
    (craft,) = chart_of(view_stop(planned(instance, starts)))["crafts"]
    assert [round(box.bottom) for box in craft["blocks"] if box.label == "Pair"] == [0, 67]


def test_users_text_stays_text():
    name = '<script>"x"</script>'
    tasks = [once(name, 1, craft=name, line=name, description=name), once("=1+1", 1, line=name)]
    instance = site(activities=tasks, name=name, crews={}, roster=(), incompatible=())
    view = view_stop(planned(instance, {name: at(4, 6), "=1+1": at(4, 6)}))
    assert "<script" not in written(view, "html").decode()
    assert "'=1+1" in written(view, "csv").decode()


def test_the_command_prints_and_writes_a_stop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scored = long_stop()
    save_instance(scored.instance, "site.toml")
    save(scored, "plan.json")
    done = run("stop", "site.toml", "plan.json", "--out", "stop.html", "--out", "stop.json")
    assert "Stop 1: Mill. Down from Fri 2027-01-08 05:00 to Tue 2027-01-12 16:30" in done.out
    assert re.search(r"Belt \(Kiln\) +Tue 11:00 +Tue 14:00 +waits for fitter from Hood", done.out)
    assert json.loads((tmp_path / "stop.json").read_text()) == view_stop(scored).to_dict()
    assert run("stop", "site.toml", "plan.json", 2, "--json").document["line"] == "Kiln"
    assert run("stop", "site.toml", "plan.json", 0).code == 2
    assert run("stop", "site.toml", "plan.json", "--out", "stop.ics").code == 2


def test_the_workbook_has_the_jobs_the_chain_and_the_crafts():
    book = sheets(view_stop(planned()))
    assert {name: len(rows) - 1 for name, rows in book.items()} == {
        "Jobs": 5,
        "Chain": 5,
        "Crafts": 3,
    }
    assert "2 fitter + 1 crane" in book["Jobs"][2]


def test_a_stop_that_a_file_misstates_is_still_drawn():
    plan = planned().plan
    (stop,) = plan.stops
    short = dataclasses.replace(plan, stops=(dataclasses.replace(stop, end_hours=at(5, 7)),))
    chart = chart_of(view_stop(score(site(), short)))
    assert max(bar.left + bar.width for bars in chart["jobs"] for bar in bars) == pytest.approx(100)
