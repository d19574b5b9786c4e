"""How good an answer is while one waits, taking turns with the release.

python benchmarks/sooner.py [PART ...]      ("curves" needs the "benchmark" extra, and "app" "test")
"""

import itertools
import json
import os
import statistics
import tempfile
import time
from functools import cache
from pathlib import Path
from unittest import mock

import altair as alt
from against_release import RELEASE, checkout, python
from common import DATA, ROOT, main, row
from generate import irregular, plant
from generate_site import site

from grouping import Execution, Plan, check, load, save_instance
from grouping.results.result import PROOF_HOURS
from grouping.timing.downtime import downtime_hours

SEED = 9500
"""It played no part in tuning."""
SITES = {
    "60, floating": (60, "completion", False),
    "150, fixed": (150, "schedule", False),
    "250, fixed, every rule": (250, "schedule", True),
    "300, floating, every rule": (300, "completion", True),
    "500, floating": (500, "completion", False),
    "700, fixed": (700, "schedule", False),
    "1,200, fixed": (1200, "schedule", False),
    "1,500, floating": (1500, "completion", False),
}
SOLVE = """
import json, sys
sys.path.append("benchmarks")
from common import peak_megabytes, timed_solve
from grouping import Goal, load
from grouping.solving.solve import warm_up
instance = load(sys.argv[1])
warm_up(instance=instance)
goal, options = json.loads(sys.argv[2])
result, first = timed_solve(instance, goal=Goal(**goal), **options)
assert result.bound_hours <= result.downtime_hours and not any("bug" in n for n in result.notes)
figures = result.downtime_hours, result.bound_hours, result.seconds, first, peak_megabytes()
print(json.dumps(figures))
"""
OPEN = """
import pathlib, sys
from grouping import load
from grouping.app.store import Store
store = Store(pathlib.Path(sys.argv[1]))
store.save("Opened", store.work.changed(instance=load(sys.argv[2])))
"""
_OF_A_LINE = ("hours", "bound %", "proved", "seconds", "MB")
FILES = tempfile.TemporaryDirectory()


@cache
def file_of(size, kind, all_rules):
    return _saved(site(size, SEED, kind, all_rules))


def _saved(instance):
    save_instance(instance, path := Path(tempfile.mkdtemp(dir=FILES.name)) / "instance.json")
    return path


def solved(is_release, spec, seconds=None):
    return _solved_file(is_release, file_of(*spec), seconds)


@cache
def _solved_file(is_release, file, seconds, **goal):
    """In a fresh process, with cached kernels. Without `seconds`, under default settings."""
    folder = checkout(RELEASE) if is_release else ROOT
    options = json.dumps([goal, {"time_limit": seconds} if seconds else {}])
    figures = json.loads(python(folder, "-c", SOLVE, file, options)[1])
    return dict(zip(("hours", "bound", "seconds", "first plan", "MB"), figures, strict=True))


def _lines(instances, seconds, **goal):
    """Each line under the release and now, then the means."""
    row("line", *(f"{who} {what}" for who in ("its", "our") for what in _OF_A_LINE))
    rows = []
    for instance in instances:
        file = _saved(instance)
        runs = [_solved_file(is_release, file, seconds, **goal) for is_release in (True, False)]
        assert max(run["bound"] for run in runs) <= min(run["hours"] for run in runs) + 1e-3
        for run in runs:
            run["bound %"] = 100 * run["bound"] / run["hours"]
            run["proved"] = int(run["hours"] - run["bound"] <= PROOF_HOURS)
        rows.append([run[what] for run in runs for what in _OF_A_LINE])
        row(instance.name, *rows[-1])
    row("Mean", *(f"{statistics.mean(column):.3f}" for column in zip(*rows, strict=True)))


def proofs():
    """lines of 8 and 10 tasks with unrelated periods, 60 s each"""
    for size in (8, 10):
        _lines((irregular(size, SEED + number) for number in range(8)), 60, ties="any")


def plants():
    """one line of 20 to 500 tasks, 20 s each"""
    _lines((plant(size, SEED) for size in (20, 50, 100, 200, 500)), 20)


def sites():
    """downtime over the release's after 30 s, seconds of the default, and bound over downtime"""
    row("site", "release (h)", "its 3 s", "3 s", "default", "its s", "s", "its bound", "bound")
    rows = []
    for name, spec in SITES.items():
        then, now = solved(True, spec), solved(False, spec)
        runs = solved(True, spec, 3), solved(False, spec, 3), now
        assert max(run["bound"] for run in runs) <= min(run["hours"] for run in (then, *runs))
        rows.append([f"{run['hours'] / then['hours']:.4f}" for run in runs])
        rows[-1] += [then["seconds"], now["seconds"]]
        rows[-1] += [100 * run["bound"] / run["hours"] for run in (then, now)]
        row(name, then["hours"], *rows[-1])
    means = [statistics.mean(map(float, column)) for column in zip(*rows, strict=True)]
    row("Mean", "", *(f"{mean:.4f}" for mean in means))


def curves():
    """draws docs/sooner.png: downtime against the time limit, beside CP-SAT"""
    points = []
    for name in ("150, fixed", "500, floating"):
        spec = SITES[name]
        for seconds in (1, 3, 10, 30):
            found = {
                "This version": solved(False, spec, seconds)["hours"],
                "Release 1.0.0": solved(True, spec, seconds)["hours"],
                "CP-SAT, line by line": _cp_sat(file_of(*spec), seconds),
            }
            row(name, seconds, *found.values())
            best = solved(True, spec)["hours"]
            points += [
                {
                    "site": f"{name} dates",
                    "seconds": seconds,
                    "solver": solver,
                    "ratio": hours / best,
                }
                for solver, hours in found.items()
            ]
    _draw(points)


def _cp_sat(file, seconds):
    script, instance = ROOT / "benchmarks" / "cp_sat_site.py", load(file)
    jobs = json.loads(python(ROOT, script, file, str(seconds), "by-line")[1])["executions"]
    plan = Plan.from_executions(instance, [Execution(*job) for job in jobs])
    assert not check(instance, plan)
    return downtime_hours(instance, plan)


def _draw(points):
    """Twice, since CP-SAT's scale hides the difference between the other two."""
    lines = (
        alt.Chart(alt.Data(values=points), width=280, height=150)
        .mark_line(point=True)
        .encode(
            x=alt.X("seconds:Q", title="Time limit (s)")
            .scale(type="log", domain=[1, 30], nice=False)
            .axis(values=[1, 3, 10, 30]),
            y=alt.Y("ratio:Q", title="Downtime ÷ release's at 30 s").scale(zero=False),
            color=alt.Color("solver:N", title=None).legend(orient="bottom"),
            column=alt.Column("site:N", title=None),
        )
    )
    ours = lines.transform_filter(alt.datum.solver != "CP-SAT, line by line")
    (lines & ours).save(ROOT / "docs" / "sooner.png", scale_factor=1.5)


def huge():
    """20,000 tasks, under default settings"""
    row("dates", "", "hours", "bound %", "seconds", "first plan s", "MB")
    for kind in ("completion", "schedule"):
        for is_release in (True, False):
            hours, bound, *more = solved(is_release, (20_000, kind, False)).values()
            row(kind, RELEASE if is_release else "now", hours, 100 * bound / hours, *more)


def first_solves():
    """whole commands with an empty kernel cache: the base case, and then a site"""
    row("instance", f"{RELEASE} (s)", "now (s)", "ratio")
    commands = {
        "base": ["instances/base.toml"],
        "site": ["benchmarks/data/sites/site40-schedule.json", "--iterations", "100"],
    }
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(FILES.name) / "kernels")):
        for name, arguments in commands.items():
            then, now = (
                python(folder, "-m", "grouping.cli", "solve", *arguments)[0]
                for folder in (checkout(RELEASE), ROOT)
            )
            row(name, then, now, now / then)


def app():
    """from the app's start to its first plan of a site of 150 tasks, compiling or not"""
    from tests.app.driving import Server, chromium

    row("kernels", "version", "page s", "first plan s", "result s")
    with chromium() as browser:
        for kernels, folder in itertools.product(("none", "cached"), (checkout(RELEASE), ROOT)):
            work = tempfile.mkdtemp(dir=FILES.name)
            python(folder, "-c", OPEN, work, DATA / "sites" / "site150-schedule.json")
            settings = {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": f"{FILES.name}/app"}
            page, began, seconds = browser.new_page(), time.perf_counter(), []
            page.set_default_timeout(70_000)
            with Server(work, cwd=folder, env=settings) as server:
                page.goto(server.address + "plan")
                page.get_by_role("button", name="Make the plan").click()
                seconds.append(time.perf_counter() - began)
                result = page.get_by_label("Result")
                for shown in (page.get_by_text("Best so far").or_(result), result):
                    shown.first.wait_for()
                    seconds.append(time.perf_counter() - began)
            row(kernels, "now" if folder == ROOT else RELEASE, *seconds)


if __name__ == "__main__":
    main(sites, curves, proofs, plants, huge, first_solves, app)
