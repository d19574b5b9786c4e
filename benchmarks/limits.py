"""Whole commands on the largest inputs, all made up: how near they keep to their time limit.

python benchmarks/limits.py [PART ...]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import ROOT, main, row
from generate import plant
from generate_site import site

from grouping import nominal_plan, save, save_instance, score


def measured(*arguments):
    """Seconds, CPU seconds and the peak megabytes of the largest process."""
    began = time.monotonic()
    command = [sys.executable, "-m", "grouping.cli", *map(str, arguments)]
    job = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(job.pid, 0)
    assert status == 0, arguments
    return time.monotonic() - began, used.ru_utime + used.ru_stime, used.ru_maxrss // 1024


def solves():
    """solve --out plan.json"""
    row("Input", "Limit (s)", "Jobs", "Seconds", "CPU seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        data, plan = ROOT / "tests" / "data" / "solver", Path(folder) / "plan.json"
        cases = {data / "many-blackouts.toml": 5, data / "many-executions.toml": 10}
        for size in (5000, 20_000):
            save_instance(plant(size, 1), path := Path(folder) / f"plant-{size}.json")
            cases[path] = 10
        save_instance(site(20_000, 100), path := Path(folder) / "site-20000.json")
        cases[path] = 30
        for path, limit in cases.items():
            figures = measured("solve", path, "--time-limit", limit, "--out", plan)
            row(
                path.stem, limit, json.loads(plan.read_text())["indicators"]["executions"], *figures
            )


def pictures():
    """score --out plan.png"""
    row("Activities", "Seconds", "CPU seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        source, plan, png = (Path(folder) / name for name in ("in.json", "plan.json", "plan.png"))
        for size in (1000, 20_000):
            save_instance(instance := plant(size, 1), source)
            save(score(instance, nominal_plan(instance)), plan)
            row(size, *measured("score", source, plan, "--json", "--out", png))


if __name__ == "__main__":
    main(solves, pictures)
