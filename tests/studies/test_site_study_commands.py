"""Studies that solve a site, through the command."""

import pytest

from grouping import save_instance
from tests.cli.running import run
from tests.studies.test_site_studies import site, task

QUICK = ("--workers", 1, "--iterations", 2000, "--json")


@pytest.fixture
def file(tmp_path):
    save_instance(site(task("new", "B", None, 1.0, period_hours=168.0)), tmp_path / "site.json")
    return tmp_path / "site.json"


def test_a_sweep_is_solved_simulated_and_resumed(file, tmp_path):
    command = (
        "sweep",
        file,
        "--tolerance",
        "0,5%",
        "--runs",
        50,
        "--checkpoint",
        tmp_path / "kept",
    )
    first, again = run(*command, *QUICK), run(*command, *QUICK)
    rows = first.document["rows"]
    assert first.document["format"] == 2
    assert [row["lines"] for row in rows] == [{"A": 7, "B": 2}, {"A": 4, "B": 2}]
    assert all(row["status"] == "optimal" and "new" in row["first_due"] for row in rows)
    assert rows[0]["simulated"]["availability"]["mean"] < 1 - 9 / (2 * 168) + 1e-9
    assert "Resumed: 2 points" in again.err
    assert again.document["rows"] == rows


def test_a_sweep_refuses_compare(file):
    refused = run("sweep", file, "--compare")
    assert refused.code == 2
    assert "common start" in refused.err


def test_a_wider_tolerance_takes_the_lateness_away(tmp_path):
    """One person cannot do 4 h and 8 h on Tuesday."""
    save_instance(site(task("C1", "C", 1, 8.0), crews=1), file := tmp_path / "busy.json")
    study = run("sweep", file, "--tolerance", "0,5%", "--allow-late", *QUICK).document
    assert [sum(job["days_late"] for job in row["late"]) for row in study["rows"]] == [1, 0]
    assert study["answers"]["least_downtime"]["tolerance"] == 0.05


@pytest.mark.slow
def test_a_front_gives_up_the_shared_stop_for_less_risk(file):
    """Sharing a stop puts A1 off by two days from its earliest."""
    front = run("tradeoff", file, "--tolerance", "5%", "--time-limit", 20, *QUICK).document
    assert front["format"] == 2
    assert [row["downtime_hours"] for row in front["rows"]][:1] == [6]
    risks = [row["risk"]["total"] for row in front["rows"]]
    assert len(risks) > 1
    assert risks == sorted(risks, reverse=True)


def test_a_folder_of_sites_is_solved(file):
    save_instance(site(tolerance=0.05), file.with_name("wide.json"))
    batch = run("solve", file.parent, *QUICK).document
    assert batch["format"] == 2
    assert [row["downtime_hours"] for row in batch["rows"]] == [9, 6]
