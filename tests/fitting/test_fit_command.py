"""`pmgroup fit` as a planner runs it."""

import base64
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from pytest import approx
from typer.testing import CliRunner

import grouping
from grouping.fitting.fit import fit_file
from tests.cli.running import app
from tests.fitting.histories import history

DATA = Path(__file__).parents[1] / "data" / "fitting"
TASKS = "id,description,period,duration\nA,New seal,20 weeks,2 h\nB,New bearings,40 weeks,4 h\n"


def fit(*arguments, code=0):
    done = CliRunner().invoke(app, ["fit", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def document(*arguments):
    return json.loads(fit(*arguments, "--json").stdout)


def law(found):
    return found["weibull_shape"], found["weibull_scale"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_bytes(history(assets=8))
    Path("tasks.csv").write_text(TASKS)


def test_a_history():
    found = document(DATA / "history.csv", "--accept")
    assert (*law(found), found["unit"]) == (
        approx(5.5527, abs=5e-5),
        approx(131.62, abs=5e-3),
        "days",
    )
    lives = [(life["time"], life["ended_by"][0]) for life in found["history"]["lives"]]
    assert lives == [(100, "f"), (150, "f"), (90, "p"), (130, "f"), (120, "p"), (80, "f")]
    shown = fit(DATA / "history.csv", "--meaning", "preventive=preventive")
    assert re.search(r"P1 +2024-01-10 +2024-04-19 +100 +failure +2, 3", shown.stdout)
    assert "too short" in shown.stderr and "--until last" in shown.stderr


def test_two_components():
    pooled = fit(DATA / "two-components.csv", code=2).stderr
    assert "differ by 'component'" in pooled and "--by component" in pooled
    found = document(DATA / "two-components.csv", "--by", "component")
    shapes = {group["group"]: group["weibull_shape"] for group in found["groups"]}
    assert shapes == approx({"seal": 6.2428, "bearing": 6.2428}, abs=5e-5)
    assert found["warnings"] == []


def test_inspections():
    found = document(DATA / "inspections.csv")
    assert law(found) == (approx(0.9692, abs=5e-5), approx(136.65, abs=5e-3))
    assert (found["unit"], found["interval_censored"]) == ("months", 24)


def test_f_and_s_codes():
    found = document(DATA / "fs-codes.csv")
    assert (found["failures"], found["censored"]) == (3, 2)


def test_country_is_no_misspelt_count():
    found = document(DATA / "country.csv")
    assert (found["failures"], found["censored"]) == (3, 1)
    assert "columns not used: 'country'" in found["warnings"]


def test_unknown_kinds_are_answered_by_flags_and_by_saved_answers():
    Path("sap.csv").write_bytes(history().replace(b",CM", b",ZM01"))
    assert "--meaning ZM01=failure" in fit("sap.csv", code=2).stderr
    answered = document(
        "sap.csv", "--meaning", "ZM01=failure", "--save-answers", "a.json", "--pool"
    )
    Path("plain.csv").write_bytes(history())
    assert law(answered) == law(document("sap.csv", "--answers", "a.json", "--pool"))
    assert law(answered) == law(document("plain.csv", "--pool"))


def test_one_flag_fills_a_copy_that_solves():
    found = document("orders.csv", "--until", "last", "--into", "tasks.csv")
    assert found["copy"]["written"] == [
        {"task": "A", "group": "seal"},
        {"task": "B", "group": "bearing"},
    ]
    assert Path("tasks.csv").read_text() == TASKS
    instance = grouping.load(found["copy"]["path"], tolerance=0)
    seal = next(group for group in found["groups"] if group["group"] == "seal")
    assert instance.by_id["A"].weibull_scale_hours == approx(24 * seal["weibull_scale"], rel=1e-4)
    assert grouping.check(instance, grouping.nominal_plan(instance)) == []


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--into tasks.csv --copy-to tasks.csv", "would overwrite"),
        ("--into tasks.csv --copy-to orders.csv", "would overwrite"),
        ("--into tasks.csv --out tasks.csv", "would overwrite"),
        ("--into tasks.csv --save-answers tasks.csv", "would overwrite"),
        ("--into tasks.csv --copy-to a.csv --out a.csv", "both"),
        ("--into tasks.csv --copy-to copy.xlsx", "must end in .csv"),
        ("--into lost.csv", "lost.csv: there is no such file"),
        ("--into tasks.csv --by asset --pool", "no task takes a fit"),
        ("--copy-to copy.csv", "needs --into"),
        ("--by componnet", "did you mean 'component'"),
        ("--until soon", "until 'soon' is not a date"),
        ("--until 2020-01-01", "no whole life"),
        ("--meaning CM=broken", "must be failure"),
    ],
)
def test_bad_flags_name_their_cause_and_change_nothing(flags, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cause in fit("orders.csv", *flags.split(), code=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
def test_every_output_keeps_a_name_as_text():
    name = "=1+<script>alert(1)</script>"
    Path("orders.csv").write_bytes(history().replace(b"seal", name.encode()))
    fit(
        "orders.csv", "--by", "component", *(f"--out=f.{x}" for x in ("html", "svg", "xlsx", "csv"))
    )
    page = Path("f.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page
    plots = [base64.b64decode(svg) for svg in re.findall(r'base64,([^"]+)"', page)]
    for svg in (plots[0], Path("f.svg").read_bytes()):
        assert {name, "63.2%", "95% band"} <= set(ElementTree.fromstring(svg).itertext())
    book = openpyxl.load_workbook("f.xlsx")
    assert (len(plots), book.sheetnames) == (2, ["Fits", "Lives", "Kinds", "Left out"])
    assert (book["Fits"]["A2"].value, book["Fits"]["A2"].data_type) == (name, "s")
    assert f"'{name}" in Path("f.csv").read_text()


@pytest.mark.parametrize("name", ["inspections", "two-components", "country"])
def test_the_plot_is_valid_and_its_band_holds_the_line(name):
    fits = fit_file(DATA / f"{name}.csv", grouping.ReadOptions(), pool=True)
    curve, points = grouping.charts.probability_plot(fits).to_dict()["datasets"].values()
    assert all(row["low"] < row["y"] < row["high"] for row in curve)
    assert curve[0]["age"] < points[0]["age"] < points[-1]["age"] < curve[-1]["age"]
