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

FIRST_RELEASE = "ac5fcb0"
CASES = """
import json, sys
sys.path.insert(0, "tests/solver")
from published_cases import published_cases
from grouping import solve
cases = published_cases()
solve(cases[0].instance)
results = [solve(case.instance, seed=int(sys.argv[1])) for case in cases]
assert all(result.status == "optimal" for result in results)
print(json.dumps([[result.seconds, result.risk.total] for result in results]))
"""
SOLVE = ("-m", "grouping.cli", "solve", "instances/base.toml")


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


def main(commit=FIRST_RELEASE):
    folders = checkout(commit), ROOT
    for folder in folders:
        python(folder, *SOLVE)
    row("Measure", commit, "This checkout", "Ratio")
    turns = [[python(folder, *SOLVE)[0] for folder in folders] for _ in range(7)]
    then, now = map(statistics.median, zip(*turns, strict=True))
    row("A warm solve of the base case (s)", then, now, then / now)
    runs = [[json.loads(python(f, "-c", CASES, seed)[1]) for f in folders] for seed in "01"]
    then, now = ([case for run in side for case in run] for side in zip(*runs, strict=True))
    before, after = (sum(seconds for seconds, _ in side) / len(runs) for side in (then, now))
    row("The 56 cases (s), mean of two seeds", before, after, before / after)
    changes = [new / old - 1 for (_, old), (_, new) in zip(then, now, strict=True)]
    spread = f"from {min(changes):+.2%} to {max(changes):+.2%}"
    print(f"risk: mean {statistics.mean(changes):+.3%}, {spread}")


if __name__ == "__main__":
    main(*sys.argv[1:])
