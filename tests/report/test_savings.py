"""A saving is stated against its baseline, with where it comes from."""

import dataclasses
from pathlib import Path

import openpyxl
import pytest

from grouping import Plan, Sweep, load, save, score, solve
from grouping.cli.showing import print_result, print_sweep
from grouping.model.plan import Execution
from grouping.report import savings, wording
from tests.report.small_site import at, planned, site, task
from tests.studies.small_line import result_of

FEWER = "All of the saving comes from doing fewer jobs, and none from sharing stops."


@pytest.mark.slow
def test_stretching_a_lone_monthly_task_saves_only_by_doing_fewer_jobs(tmp_path, capsys):
    instance = load(Path(__file__).parents[1] / "data" / "monthly-stretch.toml")
    result = solve(instance, iterations=50, workers=1)
    print_result(result)
    assert FEWER in capsys.readouterr().out
    for extension in ("html", "svg"):
        save(result, tmp_path / f"plan.{extension}")
        assert FEWER in (tmp_path / f"plan.{extension}").read_text()
    save(result, tmp_path / "plan.xlsx")
    summary = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values)
    parts = {("Saved by sharing stops (h)", 0), ("Saved by doing fewer jobs (h)", 4)}
    assert {(None, FEWER), *parts} <= set(summary)
    print_sweep(Sweep(instance, (result,)))
    assert "20% 24.0 4.0 0.0 4.0 10" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("sharing", "fewer", "comparison", "source"),
    [
        (10, 0, ": 10 h (10%) less", "All of the saving comes from sharing stops."),
        (6, 4, ": 10 h (10%) less", "Sharing stops saves 6 h of that, and doing fewer jobs 4 h."),
        (-1, 4, ": 3 h (3%) less", "All of the saving comes from doing fewer jobs: the jobs left"),
        (0.2, 0, ": 0.2 h (under 1%) less", "All of the saving comes from sharing stops."),
        (0, 0, ", the same as", None),
        (-4, 4, ", the same as", "Nothing is saved: the jobs left out would take 4 h"),
        (-5, 0, ": 5 h (5%) more", "Nothing is saved against that baseline"),
    ],
)
def test_each_kind_of_saving_has_its_words(sharing, fewer, comparison, source):
    figures = dataclasses.replace(
        planned().indicators,
        saving_hours=sharing + fewer,
        saving=(sharing + fewer) / 100,
        saving_from_sharing_hours=sharing,
        saving_from_fewer_jobs_hours=fewer,
    )
    assert savings.comparison(site(), figures).startswith(comparison)
    said = savings.sources(figures)
    assert said is None if source is None else said.startswith(source)


def test_late_jobs_come_first_and_a_weighted_total_says_so():
    # The baseline does the seal on its due date, which makes the kiln's stop 1 h longer.
    assert wording.verdict(planned()) == [
        "2 jobs are late, by 27 days in all.",
        "Downtime, weighted by line, is 111 h in 5 stops: "
        "2 h (2%) less than with each job on its due date.",
        "All of the saving comes from sharing stops.",
    ]
    assert wording.verdict(planned(site(lines={})))[1].startswith("2 lines are down for a total of")


def test_running_work_alone_claims_no_saving():
    rounds = site(lines={}).replace(activities=[task("A", 1, 8, running=True)])
    scored = score(rounds, Plan.from_executions(rounds, [Execution("A", at(8, 6))]))
    assert wording.verdict(scored) == ["Nothing stops: 1 job, done while running."]


def test_a_sweep_that_trades_downtime_for_punctuality_says_so(capsys):
    late, wider = planned(), site(tolerance=0.1)
    moved = [e for e in late.plan.executions() if e.activity != "Seal"]
    punctual = Plan.from_executions(wider, [*moved, Execution("Seal", at(15, 6))])
    own = [dataclasses.replace(a, tolerance=None) for a in wider.activities]
    results = (result_of(site(), late.plan), result_of(wider, punctual))
    print_sweep(Sweep(wider.replace(activities=own), results))
    printed = " ".join(capsys.readouterr().out.split())
    assert "Days late fall from 4 to 0 as downtime goes from 111 h at 0%" in printed
    assert "0% 4 feasible 111.0" in printed


def test_a_task_whose_cover_comes_too_late_counts_as_late():
    tasks = [task("A", 1, 7, due_from="completion"), task("B", 2, 14, covers="A")]
    nested = site(lines={}).replace(activities=tasks)
    scored = score(nested, Plan.from_executions(nested, [Execution("B", at(14, 6))]))
    assert wording.verdict(scored)[0] == "1 job is late, by 6 days."
