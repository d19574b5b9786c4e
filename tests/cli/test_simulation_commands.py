import shlex
from pathlib import Path

import pytest
from pytest import approx

from tests.cli import running

ROOT = Path(__file__).parents[2]
PLAN = "tests/data/published/base-06.json"
COSTS = "--preventive-cost 1 --corrective-cost 5"


@pytest.fixture(autouse=True)
def _in_the_project(monkeypatch):
    monkeypatch.chdir(ROOT)


def run(command, exit_code=0):
    done = running.run(*shlex.split(command))
    assert done.code == exit_code, done.err
    return done


def answer(command):
    return run(f"{command} --json").document


def test_simulate_gives_the_promised_keys():
    found = answer(f"simulate instances/base.toml {PLAN} --runs 500 --seed 3")
    assert all(found[key]["stderr"] > 0 for key in ("failures", "availability", "cost"))
    assert found["crosscheck"].keys() == {"analytic", "simulated", "stderr"}
    assert [part["activity"] for part in found["components"]] == ["A1", "A2", "A3", "A4", "A5"]
    assert found == answer(f"simulate instances/base.toml {PLAN} --runs 500 --seed 3 --workers 1")


def test_simulate_compares_plans_and_explains_the_two_views(tmp_path):
    command = f"simulate instances/base.toml nominal {PLAN} --runs 500"
    assert answer(command)["plans"][1]["difference"]["cost"]["high"] < 0
    shown = run(f"{command} --out {tmp_path}/a.csv --out {tmp_path}/a.xlsx").out
    assert "less nominal" in shown and "The paper's score counts" in shown
    assert (tmp_path / "a.csv").read_text().startswith("plan,failures,")


def test_simulate_lists_failure_modes():
    shown = run("simulate tests/data/simulation/everything.toml nominal --runs 20").out
    assert "press: seal" in shown and "Parts made" in shown


@pytest.mark.parametrize(
    ("policy", "interval", "rate"),
    [("age", 493.047, 0.00346204), ("minimal-repair", 446.658, 0.00373141)],
)
@pytest.mark.parametrize(("scale", "unit"), [("1000", None), ("'1000 weeks'", "weeks")])
def test_interval_answers_in_the_unit_of_the_scale(policy, interval, rate, scale, unit):
    found = answer(
        f"interval --policy {policy} --weibull-scale {scale} --weibull-shape 2.5 {COSTS}"
    )
    assert (found["interval"], found["cost_rate"]) == approx((interval, rate), rel=2e-6)
    assert found["unit"] == unit


def test_interval_converts_other_times_and_rates():
    law = "interval --weibull-scale '10 weeks' --weibull-shape 3"
    in_units = answer(f"{law} {COSTS} --duration '3.5 days' --downtime-cost '1 per day'")
    assert in_units == answer(f"{law} {COSTS} --duration 0.5 --downtime-cost 7")


def test_interval_says_when_running_to_failure_is_best():
    command = f"interval --weibull-scale 1000 --weibull-shape 0.9 {COSTS}"
    assert "Running to failure is best" in run(command).out
    assert answer(command)["interval"] is None


@pytest.mark.slow
def test_interval_from_a_file_with_its_curve(tmp_path):
    out = f"--out {tmp_path}/curve.csv --out {tmp_path}/curve.svg"
    found = answer(
        f"interval instances/stress.toml --policy block --intervals 200:400:100 --runs 4 {out}"
    )
    assert (found["interval"], found["period"], found["method"]) == (300, 297.5, "simulation")
    assert len((tmp_path / "curve.csv").read_text().splitlines()) == 5
    assert "The best block interval is 300" in (tmp_path / "curve.svg").read_text()


def test_fit_prints_its_estimates_and_warns_on_standard_error():
    result = run("fit tests/data/simulation/nist_8413.csv --json")
    found = result.document
    assert (found["weibull_shape"], found["weibull_scale"]) == approx((1.7208, 606.528), rel=1e-5)
    assert "wear-out is not shown" in result.err
    assert "weibull_scale (h)" in run("fit instances/records/lifetimes.csv").out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"simulate instances/base.toml {PLAN} --runs 1000000000000", "limit of 100,000,000"),
        (f"simulate instances/bearing.toml {PLAN}", "'A1'"),
        (f"simulate instances/base.toml {PLAN} --out x.ics", "extension"),
        ("interval --weibull-scale 1000", "--weibull-shape"),
        (f"interval --weibull-scale nan --weibull-shape 2 {COSTS}", "--weibull-scale 'nan'"),
        (
            f"interval --weibull-scale=-5 --weibull-shape 2 {COSTS}",
            "weibull_scale must be positive",
        ),
        (f"interval --weibull-scale 5 --weibull-shape 2 {COSTS} --duration '1 h'", "needs one too"),
        (f"interval --weibull-scale 5 --weibull-shape 2 {COSTS} --intervals 1:9:1e-9", "limit"),
        ("interval instances/base.toml", "--activity: A1, A2"),
        ("interval instances/base.toml --activity A9", "no task 'A9'"),
        ("fit tests/data/published/base-06.json", "no column headed time"),
        ("fit instances/records/lifetimes.csv --confidence 95", "--confidence must be"),
    ],
)
def test_bad_input_exits_2_with_its_cause(command, cause):
    result = run(command, exit_code=2)
    assert cause in result.err and not result.out
