"""Sites with shifts, of 6 to 2,000 tasks, all generated.

python benchmarks/sites.py [PART ...]
"""

import csv
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

from common import DATA, main, peak_megabytes, row, timed_solve
from generate_site import site

from grouping import check, load, solve
from grouping.calendar.stages import modelling
from grouping.calendar.stages.bounding import Bounding
from grouping.solving.solve import warm_up

SITES = DATA / "sites"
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


def model():
    """what the Pyomo model adds to auto: downtime (and bound) with it and without"""
    row("site", "auto", "without the model")
    sizes = [(size, kind) for size in (6, 10, 15) for kind in KINDS]
    for size, kind in [*sizes, *((size, "schedule") for size in (40, 150, 500))]:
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


def _best_known():
    with (SITES / "known.csv").open() as file:
        return {line["instance"]: float(line["best_known_hours"]) for line in csv.DictReader(file)}


def _in_fresh_process(instance):
    warm_up(instance=instance)  # So that compiling is no part of that process's peak memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, instance).result()


def _measure(instance):
    warm_up(instance=instance)
    began = time.perf_counter()
    result, first = timed_solve(instance)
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


if __name__ == "__main__":
    main(known, work, model)
