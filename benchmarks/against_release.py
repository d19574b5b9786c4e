"""This checkout beside an earlier commit, taking turns in one run.

python benchmarks/against_release.py [COMMIT]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import ROOT, row

RELEASE = "99ab347"
CASES = """
import json, sys
sys.path[:0] = ["tests/continuous", "tests/solver"]  # Earlier commits have the second.
from published_cases import published_cases
from grouping import solve
cases = published_cases()
solve(cases[0].instance)
results = [solve(case.instance, seed=int(sys.argv[1])) for case in cases]
assert all(result.status == "optimal" for result in results)
print(json.dumps([[r.seconds, r.downtime_hours, r.risk.total] for r in results]))
"""
SITES = "benchmarks/data/sites"
FIXED = "--json --seed 1 --time-limit 600 --iterations"
COMMANDS = {
    "Help": "--help",
    "Solve the base case": "solve instances/base.toml --json",
    "Solve 100 tasks on one line": f"solve benchmarks/data/plant100.json {FIXED} 2000",
    "Solve a site of 150, fixed dates": f"solve {SITES}/site150-schedule.json {FIXED} 2000",
    "Solve a site of 500, floating": f"solve {SITES}/site500-completion.json {FIXED} 500",
    "Inspect a site of 2,000": f"inspect {SITES}/site2000-schedule.json --json",
    "Simulate the base case": "simulate instances/base.toml nominal --runs 100000 --json",
}
TURNS = 9


def checkout(commit):
    """Kept between runs, with its compiled kernels."""
    folder = Path(tempfile.gettempdir()) / f"pmgroup-{commit}"
    if not folder.exists():
        files = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, capture_output=True, check=True
        )
        folder.mkdir()
        subprocess.run(["tar", "-x"], cwd=folder, input=files.stdout, check=True)
    return folder


def python(folder, *arguments):
    """The seconds and the output. Bytecode is kept, as it is in an installed package."""
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, check=True
    )
    return time.perf_counter() - began, done.stdout


def command(folders, label, arguments):
    """The first turn compiles, and is not counted."""
    arguments = "-m", "grouping.cli", *arguments.split()
    first, *turns = ([python(f, *arguments) for f in folders] for _ in range(1 + TURNS))
    then, now = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
    downtimes = {json.loads(out)["downtime_hours"] for _, out in first if "solve" in arguments}
    row(label, then, now, now / then, len(downtimes) == 1 if downtimes else None)


def published_cases(folders):
    runs = [[json.loads(python(f, "-c", CASES, seed)[1]) for f in folders] for seed in "01"]
    then, now = ([case for run in side for case in run] for side in zip(*runs, strict=True))
    before, after = (sum(case[0] for case in side) / len(runs) for side in (then, now))
    pairs = list(zip(then, now, strict=True))
    is_same = all(abs(old[1] - new[1]) < 1e-3 for old, new in pairs)
    row("The 56 cases, mean of two seeds", before, after, after / before, is_same)
    changes = [new[2] / old[2] - 1 for old, new in pairs]
    spread = f"from {min(changes):+.2%} to {max(changes):+.2%}"
    print(f"risk: mean {statistics.mean(changes):+.3%}, {spread}")


def main(commit=RELEASE):
    folders = checkout(commit), ROOT
    row("Measure", f"{commit} (s)", "This checkout (s)", "Ratio", "Same downtime")
    for label, arguments in COMMANDS.items():
        command(folders, label, arguments)
    published_cases(folders)


if __name__ == "__main__":
    main(*sys.argv[1:])
