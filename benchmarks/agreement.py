"""The checker, the engines and the bounds against brute force, on tiny sites with every rule.

python benchmarks/agreement.py SITES [--first SEED] [--workers N] [--only PART ...]
python benchmarks/agreement.py SITES --binding
"""

import argparse
import functools
import multiprocessing
import os
import sys
import time
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest import mock

from common import row

# isort: split
from grouping import InputError
from grouping.engine.remedies import Trials
from tests.calendar import test_site_engines_agree as engines
from tests.calendar.oracle_works import needs
from tests.calendar.random_sites import random_work_site
from tests.calendar.site_brute_force import best_plan, least
from tests.calendar.test_site_oracle import walk

SOLVE = {"time_limit": 60, "workers": 1}
"""A site that is not proved by then is listed, so that it does not hold up the rest."""
PARTS = {
    "checker": lambda site, seed: walk(site, seed, 15, best_plan(site)),
    "auto": lambda site, _: engines.assert_solved_exactly(site, "auto", **SOLVE),
    "milp": lambda site, _: engines.assert_solved_exactly(site, "milp", **SOLVE),
    "bound": lambda site, _: engines.assert_search_and_bound_enclose_the_optimum(site),
}


def disagreements(parts, seed):
    """By part, what went wrong."""
    found = {}
    for part in parts:
        try:
            # Remedies are not judged here, and trying them would take a third of the time.
            with (
                warnings.catch_warnings(action="ignore"),
                mock.patch.object(Trials, "cures", return_value=[]),
            ):
                PARTS[part](random_work_site(seed), seed)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            found[part] = f"{error!r:.300} in {place.name}: {place.line}"
    return found


def without_each_rule(site):
    """For each rule that the site has, the site without it."""

    def changed(is_user, change):
        tasks = [change(task) if is_user(task) else task for task in site.activities]
        try:
            return site.replace(activities=tasks)
        except InputError:  # Such as a pin that has lost its job.
            return site

    def first_need(task):
        return replace(task, needs=list(needs(task).items())[:1])

    visitors = {craft: 1 for craft, people in site.crews.items() if not people}
    others = {
        "roster": site.replace(roster=(), crews={**site.crews, **visitors}),
        "load_limit": site.replace(load_limit=None),
        "needs": changed(lambda t: t.needs, first_need),
        "one-offs": changed(lambda t: t.is_once, lambda t: replace(t, completed=1)),
        "not_before": changed(lambda t: t.is_once, lambda t: replace(t, not_before_hours=None)),
        "after": changed(lambda t: t.after, lambda t: replace(t, after=())),
        "monthly on": changed(
            lambda t: t.on and isinstance(t.on[0], str),
            lambda t: replace(t, on=(), first_due_hours=t.first_due_hours or 0.0),
        ),
    }
    return {rule: other for rule, other in others.items() if other != site}


def binding(seed):
    best = least(site := random_work_site(seed))
    counts = Counter({("any", "has"): 1, ("any", "has a plan"): bool(best)})
    for rule, other in without_each_rule(site).items():
        counts[rule, "has"] = 1
        counts[rule, "has a plan"] = bool(best)
        if least(other) != best:
            counts[rule, "changes the optimum" if best else "leaves no plan"] = 1
    return counts


def print_binding(pool, seeds):
    counts = sum(pool.map(binding, seeds), Counter())
    columns = ("has", "has a plan", "changes the optimum", "leaves no plan")
    row("rule", *columns)
    for rule in dict.fromkeys(rule for rule, _ in counts):
        row(rule, *(counts[rule, column] for column in columns))


def print_disagreements(pool, seeds, parts):
    """Returns whether there were any."""
    failed, began = [], time.perf_counter()
    results = pool.map(functools.partial(disagreements, parts), seeds)
    for count, (seed, found) in enumerate(zip(seeds, results, strict=True), start=1):
        failed += [seed] * bool(found)
        for part, fault in found.items():
            print(f"seed {seed}, {part}: {fault}", flush=True)
        if count % 250 == 0 or count == len(seeds):
            print(f"{count} sites in {time.perf_counter() - began:.0f} s", flush=True)
    print("failing seeds:", *failed or ["none"])
    return bool(failed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Set tiny generated sites against brute force.")
    parser.add_argument("sites", type=int)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--binding", action="store_true", help="count how often each rule matters")
    given = parser.parse_args()
    chosen = range(given.first, given.first + given.sites)
    with ProcessPoolExecutor(given.workers, multiprocessing.get_context("spawn")) as processes:
        if given.binding:
            print_binding(processes, chosen)
        else:
            sys.exit(print_disagreements(processes, chosen, given.only))
