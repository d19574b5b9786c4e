"""The length of single long stops, beside CP-SAT and the best known. Needs the "benchmark" extra.

python benchmarks/shutdowns.py FOLDER [NAME ...] [--seconds S] [--workers N]

The folder has known.csv, with the columns instance, set and best_known_minutes, and a JSON file for
each instance: one-off jobs with `needs` and `after`, all due on a Monday with the one shift
"Mon 00:00-24:00". A NAME is that of an instance or of a set.
"""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from common import ROOT, row

from grouping import Execution, Plan, check, load, solve
from grouping.solving.solve import warm_up
from grouping.timing.downtime import downtime_hours


class Answer(NamedTuple):
    minutes: float
    """Infinite without a plan."""
    is_proved: bool

    def __str__(self):
        return f"{self.minutes:g}" + " proved" * self.is_proved


class Outcome(NamedTuple):
    name: str
    best_known: float
    ours: Answer
    cp_sat: Answer


def checked(instance, plan, is_proved):
    if plan is None:
        return Answer(math.inf, False)
    if violations := check(instance, plan):
        raise ValueError(f"{instance.name}: {violations[0].message}")
    return Answer(round(60 * downtime_hours(instance, plan), 3), is_proved)


def cp_sat(file, instance, seconds, workers):
    script = ROOT / "benchmarks" / "cp_sat_stop.py"
    command = [sys.executable, script, file, str(seconds), str(workers)]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    jobs = [Execution(*job) for job in found.get("executions", ())]
    plan = Plan.from_executions(instance, jobs) if jobs else None
    return checked(instance, plan, found.get("is_proved"))


def compare(folder, names, seconds, workers):
    """The outcomes by set."""
    with (folder / "known.csv").open() as known:
        lines = list(csv.DictReader(known))
    if unknown := set(names) - {line[key] for line in lines for key in ("instance", "set")}:
        sys.exit(f"known.csv has no {', '.join(sorted(unknown))}")
    row("instance", "best known min", "pmgroup", "seconds", "CP-SAT")
    sets = {}
    for line in lines:
        if names and {line["instance"], line["set"]}.isdisjoint(names):
            continue
        instance = load(file := folder / f"{line['instance']}.json")
        warm_up(instance=instance)
        result = solve(instance, time_limit=seconds, workers=workers)
        ours = checked(instance, result.plan, result.status == "optimal")
        theirs = cp_sat(file, instance, seconds, workers)
        outcome = Outcome(line["instance"], float(line["best_known_minutes"]), ours, theirs)
        sets.setdefault(line["set"], []).append(outcome)
        row(outcome.name, f"{outcome.best_known:g}", ours, result.seconds, theirs)
    return sets


def summarise(sets):
    def figures(outcomes, answers):
        pairs = zip(outcomes, answers, strict=True)
        gap = statistics.mean(100 * (a.minutes / o.best_known - 1) for o, a in pairs)
        return gap, sum(answer.is_proved for answer in answers)

    print()
    row("set", "instances", "pmgroup gap %", "proved", "CP-SAT gap %", "proved")
    for name, own in sets.items():
        ours, theirs = [o.ours for o in own], [o.cp_sat for o in own]
        row(name, len(own), *figures(own, ours), *figures(own, theirs))
    outcomes = [outcome for own in sets.values() for outcome in own]
    behind = [o for o in outcomes if o.ours.minutes > o.cp_sat.minutes]
    print(f"\nbehind CP-SAT on {len(behind)} of {len(outcomes)}")
    for outcome in behind:
        print(f"{outcome.name}: {outcome.ours.minutes:g} min against {outcome.cp_sat.minutes:g}")
    for name, best_known, *answers in outcomes:
        shortest = min(best_known, *(answer.minutes for answer in answers))
        if any(answer.is_proved and answer.minutes > shortest for answer in answers):
            sys.exit(f"{name}: a proof is wrong, since there is a stop of {shortest:g} min")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pack long stops, beside CP-SAT.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these instances or sets")
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    given = parser.parse_args()
    summarise(compare(given.folder, given.names, given.seconds, given.workers))
