"""Sites with shifts, of 40 to 20,000 tasks, all generated.

python benchmarks/sites.py [PART ...]      (the part "rivals" needs the "benchmark" extra)
"""

import csv
import json
import multiprocessing
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

from common import DATA, ROOT, main, peak_megabytes, row, timed_solve
from generate_site import site

from grouping import Execution, Plan, check, load, solve
from grouping.calendar.stages import modelling
from grouping.calendar.stages.bounding import Bounding
from grouping.solving.solve import warm_up
from grouping.timing.downtime import downtime_hours

SITES = DATA / "sites"
SIZES = (40, 150, 500, 2000)
KINDS = ("schedule", "completion")
SECONDS = 30
FRESH_SEED = 9000
MEASURED = ("jobs", "ours", "bound", "bound %", "first plan s", "seconds", "MB")


def known():
    """the eight sites with a best known downtime, default settings, each in a fresh process"""
    row("site", "best known", "against it %", *MEASURED)
    changes, shares = [], {kind: [] for kind in KINDS}
    for name, best in _best_known().items():
        instance = load(SITES / f"{name}.json")
        figures = _in_fresh_process(instance)
        changes.append(100 * (figures["ours"] / best - 1))
        shares[instance.due_from].append(figures["bound %"])
        row(name, best, changes[-1], *map(figures.get, MEASURED))
    print(f"against the best known: mean {statistics.mean(changes):+.2f} %, ", end="")
    print(f"worst {max(changes):+.2f} %")
    _print_bounds(shares)


def fresh():
    """sites from seeds that played no part in tuning, without and with the other rules"""
    for all_rules in (False, True):
        row("site with all rules" if all_rules else "plain site", "baseline", *MEASURED)
        shares = {kind: [] for kind in KINDS}
        for seed, size in enumerate(SIZES, FRESH_SEED):
            for kind in KINDS:
                figures = _in_fresh_process(site(size, seed, kind, all_rules))
                shares[kind].append(figures["bound %"])
                row(f"{size} {kind}", *map(figures.get, ("baseline", *MEASURED)))
        _print_bounds(shares)


def work():
    """500 tasks and 200 one-off jobs with every rule, each site in a fresh process"""
    row("site", "baseline", *MEASURED)
    shares = {kind: [] for kind in KINDS}
    for seed in range(FRESH_SEED + 200, FRESH_SEED + 203):
        for kind in KINDS:
            figures = _in_fresh_process(site(500, seed, kind, True, work_rules=True, one_offs=200))
            shares[kind].append(figures["bound %"])
            row(f"{seed} {kind}", *map(figures.get, ("baseline", *MEASURED)))
    _print_bounds(shares)


def rivals():
    """downtime (and bound) under equal time limits; * breaks a rule"""
    row("site", "auto", "CP-SAT, whole", "CP-SAT, by line", "CP-SAT's hint")
    for name in _best_known():
        instance = load(file := SITES / f"{name}.json")
        warm_up(instance=instance)
        ours = solve(instance, time_limit=SECONDS)
        whole, by_line = (_cp_sat(file, mode) for mode in ("whole", "by-line"))
        answers = [(ours.plan, ours.bound_hours)]
        answers += [
            (_plan(instance, a.get("executions")), a.get("bound")) for a in (whole, by_line)
        ]
        answers.append((_plan(instance, by_line.get("hint")), None))
        row(name, *(_cell(instance, *answer) for answer in answers))


def model():
    """what the Pyomo model adds to auto: downtime (and bound) with it and without"""
    row("site", "auto", "without the model")
    sizes = [(size, kind) for size in (6, 10, 15) for kind in KINDS]
    for size, kind in [*sizes, *((size, "schedule") for size in SIZES[:3])]:
        instance = site(size, FRESH_SEED + 100 + size, kind, size in (10, 15))
        warm_up(instance=instance)
        results = [solve(instance, time_limit=SECONDS)]
        with (
            mock.patch.object(modelling, "is_small", return_value=False),
            mock.patch.object(Bounding, "parts_for_the_model", return_value=[]),
        ):
            results.append(solve(instance, time_limit=SECONDS))
        cells = (f"{r.downtime_hours:.2f} ({r.bound_hours:.2f}), {r.status}" for r in results)
        row(f"{size} {kind}", *cells)


def huge():
    """20,000 tasks: is the time limit kept?"""
    row("site", "limit s", *MEASURED)
    for kind in KINDS:
        row(
            f"20000 {kind}", SECONDS, *map(_in_fresh_process(site(20_000, 100, kind)).get, MEASURED)
        )


def _best_known():
    with (SITES / "known.csv").open() as file:
        return {line["instance"]: float(line["best_known_hours"]) for line in csv.DictReader(file)}


def _in_fresh_process(instance):
    warm_up(instance=instance)  # So that compiling is no part of that process's peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, instance, SECONDS).result()


def _measure(instance, seconds):
    warm_up(instance=instance)
    began = time.perf_counter()
    result, first = timed_solve(instance, time_limit=seconds)
    figures = {"seconds": time.perf_counter() - began, "MB": round(peak_megabytes())}
    if result.plan is None:
        return figures | {"ours": float("inf"), "bound %": 0.0}
    assert not check(instance, result.plan)
    return figures | {
        "jobs": result.score.indicators.executions,
        "baseline": result.score.indicators.nominal_downtime_hours,
        "ours": result.downtime_hours,
        "bound": result.bound_hours,
        "bound %": 100 * (1 - result.gap),
        "first plan s": first,
    }


def _print_bounds(shares):
    means = {"all": statistics.mean(share for own in shares.values() for share in own)}
    means |= {kind: statistics.mean(own) for kind, own in shares.items()}
    print("mean bound:", ", ".join(f"{kind} {mean:.1f} %" for kind, mean in means.items()))


def _cp_sat(file, mode):
    """Building the models is not charged to CP-SAT, unless it takes ten minutes."""
    command = [sys.executable, ROOT / "benchmarks" / "cp_sat_site.py", file, str(SECONDS), mode]
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, timeout=SECONDS + 600, check=True)
    except subprocess.SubprocessError as error:
        print(error, file=sys.stderr)
        return {}
    return json.loads(done.stdout)


def _plan(instance, executions):
    return executions and Plan.from_executions(instance, [Execution(*e) for e in executions])


def _cell(instance, plan, bound):
    hours = f"{downtime_hours(instance, plan):.1f}" if plan else "no plan"
    return hours + "*" * bool(plan and check(instance, plan)) + (f" ({bound:.0f})" if bound else "")


if __name__ == "__main__":
    main(known, fresh, work, rivals, model, huge)
