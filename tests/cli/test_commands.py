import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from grouping.cli.sweep import parse_tolerances
from grouping.files.instances.writing import save_instance
from grouping.model.errors import InputError
from grouping.model.spans import Span
from grouping.studies import points
from tests.cli.running import run
from tests.studies.small_line import activity, pair

BASE = Path(__file__).parents[2] / "instances" / "base.toml"
UNIQUE_PLAN = ("--tolerance", "0", "--executions", "12,7,4,3,9")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_instance(pair(tolerance=0.2), "pair.toml")


def test_solve_score_and_check_agree_on_the_published_plan():
    solved = run("solve", BASE, *UNIQUE_PLAN, "--json", "--out", "plan.json")
    plan = solved.document
    assert (solved.code, plan["format"], plan["status"]) == (0, 1, "optimal")
    assert plan["downtime_hours"] == pytest.approx(949.6, abs=0.05)
    assert json.loads(Path("plan.json").read_text()) == plan
    scored = run("score", BASE, "plan.json", *UNIQUE_PLAN, "--json").document
    published = {"tentative": 227.23, "grouping": 90.47, "useful_life": 6.64, "total": 324.34}
    assert scored["risk"] == pytest.approx(published, abs=0.01)
    assert scored["indicators"] == plan["indicators"]
    checked = run("check", BASE, "plan.json", *UNIQUE_PLAN, "--json")
    assert (checked.code, checked.document) == (0, {"violations": []})


def test_solve_says_what_is_proved_and_what_is_not():
    out = run("solve", "pair.toml").out
    assert "down for 10 h in 1 stop: 8 h (44%) less" in out
    assert "Downtime is proved least" in out
    assert "not proved least" in out


def test_a_broken_rule_is_exit_1_for_check_and_a_warning_for_score():
    run("solve", "pair.toml", "--out", "plan.json")
    checked = run("check", "pair.toml", "plan.json", "--tolerance", "1%", "--out", "found.csv")
    assert checked.code == 1
    assert "window" in checked.out
    assert "window" in Path("found.csv").read_text()
    scored = run("score", "pair.toml", "plan.json", "--tolerance", "1%")
    assert scored.code == 0
    assert "violation" in scored.err


def test_a_stops_scenarios_add_up_to_its_grouping_risk():
    run("solve", "pair.toml", "--out", "plan.json")
    scored = run("score", "pair.toml", "plan.json", "--stop", "1", "--json").document
    assert len(scored["scenarios"]) == 3
    total = sum(scenario["expected_cost"] for scenario in scored["scenarios"])
    assert total == pytest.approx(scored["risk"]["grouping"])
    shown = run("score", "pair.toml", "plan.json", "--stop", "1", "--scenarios", "2")
    assert "the 2 costliest of 3" in shown.out
    assert "no stop 2" in run("score", "pair.toml", "plan.json", "--stop", "2").err


@pytest.mark.slow
def test_no_plan_is_exit_1_with_its_cause_and_no_work_list():
    save_instance(pair(blackouts=[Span(90, 120)]), "barred.toml")
    done = run("solve", "barred.toml", "--out", "work.csv", "--out", "why.html")
    assert done.code == 1
    assert "No plan exists" in done.out
    assert "blackout" in done.out
    assert "there is no plan" in done.err
    assert not Path("work.csv").exists()
    assert "blackout" in Path("why.html").read_text()
    assert run("solve", "barred.toml", "--json").document["status"] == "infeasible"
    assert run("sweep", "barred.toml", "--tolerance", "0").code == 1
    assert run("tradeoff", "barred.toml").code == 1


def test_goal_flags_reach_the_solver():
    def plan(*flags):
        return run("solve", "pair.toml", "--json", *flags).document

    least_downtime = plan()
    relaxed = plan("--downtime-budget", "18 h")
    assert relaxed["risk"]["total"] < least_downtime["risk"]["total"] - 1
    budget = (relaxed["risk"]["total"] + least_downtime["risk"]["total"]) / 2
    bounded = plan("--risk-budget", budget)
    assert bounded["risk"]["total"] <= budget + 1e-6
    assert bounded["downtime_hours"] > least_downtime["downtime_hours"]
    assert plan("--objective", "cost")["total_cost"] <= least_downtime["total_cost"] + 1e-6
    assert plan("--method", "milp", "--ties", "any")["downtime_hours"] == pytest.approx(
        10, abs=0.01
    )


def test_sweep_answers_within_a_budget_and_writes_its_tables():
    flags = ("--tolerance", "0,10,20%", "--downtime-budget", "16 h", "--out", "s.xlsx")
    study = run("sweep", "pair.toml", *flags, "--out", "s.csv", "--json").document
    assert [row["tolerance"] for row in study["rows"]] == [0, 0.1, 0.2]
    assert study["answers"]["smallest_tolerance"]["tolerance"] == 0.1
    assert study["answers"]["least_downtime"]["tolerance"] == 0.2
    assert len(Path("s.csv").read_text().splitlines()) == 4
    assert openpyxl.load_workbook("s.xlsx").sheetnames == ["Summary", "Stops"]


def test_a_sweep_that_changes_no_window_says_so():
    own = pair().replace(activities=[activity("A", 100.0, 5.0, tolerance=0.1)])
    save_instance(own, "own.toml")
    assert "every row is the same problem" in run("sweep", "own.toml", "--tolerance", "0,5%").out


def test_a_sweep_resumes_from_the_cache_and_then_clears_it(tmp_path, monkeypatch):
    command = ("sweep", "pair.toml", "--tolerance", "0,10,20%", "--json")
    real = points.solve_point

    def interrupted(point, **listeners):
        if point.instance.tolerance == 0.2:
            raise KeyboardInterrupt
        return real(point, **listeners)

    with monkeypatch.context() as patch:
        patch.setattr(points, "solve_point", interrupted)
        first = run(*command, cache=tmp_path / "cache")
    assert (first.document["ended_by"], len(first.document["rows"])) == ("interrupt", 2)
    assert "same command again" in first.err
    second = run(*command, cache=tmp_path / "cache")
    assert "Resumed: 2 points" in second.err
    assert len(second.document["rows"]) == 3
    assert not list((tmp_path / "cache").rglob("*.json"))


def test_tradeoff_rows_do_not_dominate_each_other_and_keep_to_a_budget():
    command = ("tradeoff", "pair.toml", "--workers", "1", "--json", "--checkpoint", "kept")
    command += ("--time-limit", "3600", "--iterations", "5000")
    rows = run(*command).document["rows"]
    hours, risks = [r["downtime_hours"] for r in rows], [r["risk"]["total"] for r in rows]
    assert len(rows) > 1
    assert hours == sorted(set(hours))
    assert risks == sorted(set(risks), reverse=True)
    again = run(*command, "--downtime-budget", "10.1 h")
    assert "Resumed" in again.err
    assert max(row["downtime_hours"] for row in again.document["rows"]) <= 10.1
    assert run(*command, "--risk-budget", "0").code == 1


def test_a_folder_is_solved_file_by_file():
    Path("plants").mkdir()
    save_instance(pair(), "plants/tight.toml")
    save_instance(pair(tolerance=0.2), "plants/loose.json")
    Path("plants/notes.txt").write_text("not an instance")
    rows = run("solve", "plants", "--json", "--out", "{name}.plan.json").document["rows"]
    found = {row["file"]: round(row["downtime_hours"]) for row in rows}
    assert found == {"loose.json": 10, "tight.toml": 18}
    assert run("check", "plants/tight.toml", "tight.plan.json").code == 0
    assert "proved least for 2 of 2" in run("solve", "plants").out
    for name in ("a.toml", "b.toml"):
        Path("plants", name).write_text("horizon = 3")
    refused = run("solve", "plants")
    assert refused.code == 2
    assert "a.toml" in refused.err
    assert "b.toml" in refused.err


def test_the_exported_model_solves_to_the_same_optimum():
    import highspy

    assert run("export", "pair.toml", "--out", "m.lp", "--out", "m.mps").code == 0
    assert run("export", "pair.toml").out == Path("m.lp").read_text()
    for name in ("m.lp", "m.mps"):
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(name)
        solver.run()
        assert solver.getObjectiveValue() == pytest.approx(10, abs=0.01)


@pytest.mark.slow
def test_tables_fit_80_columns_with_dates_and_overdue_work():
    late = activity("Replace the gearbox oil of conveyor 12", 500.0, 2.0, first_due_hours=-300.0)
    line = pair(start=datetime(2027, 1, 4), tolerance=0.2, downtime_cost_per_hour=25_000.0)
    save_instance(line.replace(activities=[*line.activities, late]), "dated.toml")
    solved = run("solve", "dated.toml", "--out", "plan.json", "--out", "plan.ics")
    assert "Mon 2027-01-04 00:00" in solved.out
    assert "(overdue)" in solved.out
    assert "BEGIN:VEVENT" in Path("plan.ics").read_text()
    others = [
        run("score", "dated.toml", "plan.json"),
        run("score", "dated.toml", "plan.json", "--stop", "1"),
        run("sweep", "dated.toml", "--tolerance", "20%", "--compare", "--runs", "50"),
        run("tradeoff", "dated.toml", "--workers", "1", "--iterations", "20"),
    ]
    for done in (solved, *others):
        rules = [line for line in done.out.splitlines() if line.startswith("─")]
        assert rules
        assert max(map(len, rules)) <= 80
        assert "…" not in done.out


def test_the_output_says_what_was_not_scored_planned_or_overridden():
    own = activity("C", 40.0, 1.0, tolerance=0.3, weibull_scale_hours=None, weibull_shape=None)
    save_instance(pair().replace(activities=[*pair().activities, own]), "gaps.toml")
    flags = ("--tolerance", "10%", "--executions", "1,1,1")
    out = run("solve", "gaps.toml", *flags).out
    assert "Failures of C are not scored" in out
    assert "own tolerance" in out
    assert "due before the horizon" in out
    as_json = run("solve", "gaps.toml", *flags, "--json")
    assert "own tolerance" in as_json.out + as_json.err


@pytest.mark.parametrize(
    ("written", "fractions"),
    [
        ("0:3:1%", [0, 0.01, 0.02, 0.03]),
        ("0%:1%:0.5%", [0, 0.005, 0.01]),
        ("0:1:0.5%", [0, 0.005, 0.01]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:12:5%", [0, 0.05, 0.1]),
        ("0, 5, 7%", [0, 0.05, 0.07]),
        ("5%,0.1", [0.05, 0.1]),
        ("0:2:1%,10%", [0, 0.01, 0.02, 0.1]),
    ],
)
def test_tolerance_lists(written, fractions):
    assert parse_tolerances(written) == fractions


@pytest.mark.parametrize(
    "written",
    [
        "",
        "0:20%",
        "5,,6%",
        "20:0:1%",
        "0:20:0%",
        "0:100:1%",
        "0:20:1",
        "0:20:1e-9%",
        "0.05,10%",
        "nan",
    ],
)
def test_bad_tolerance_lists(written):
    with pytest.raises(InputError):
        parse_tolerances(written)
