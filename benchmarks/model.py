"""The model alone, and under a user's constraints.

python benchmarks/model.py [PART ...]
"""

import json
import math
import statistics
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from unittest.mock import patch

import pyomo.environ as pyo
from against_release import RELEASE, checkout, python
from common import DATA, ROOT, main, peak_megabytes, row, stored, timed_solve
from generate import plant
from generate_site import site
from stop_indexed import stop_indexed

# isort: split
from grouping import Goal, load, solve
from grouping.clock import Clock
from grouping.continuous.milp import jobs, model, stop_rules
from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.objective import Aim
from grouping.continuous.milp.probing import Probes
from grouping.continuous.milp.sequences import Network
from grouping.engine.milp.highs_backend import HighsBackend
from tests.continuous.published_cases import published_cases

ANY = Goal(ties="any")
SITES = [f"site{size}-{dates}" for size in (40, 150) for dates in ("schedule", "completion")]
PROOFS = """
import json, sys
sys.path[:0] = ["tests/continuous", "tests/solver"]  # The release has the second.
from published_cases import published_cases
from grouping import Goal, solve
def solved(case):
    result = solve(case.instance, Goal(ties="any"), method="milp", time_limit=10)
    assert result.bound_hours <= case.optimum_hours + 0.05
    assert result.status != "optimal" or result.downtime_hours <= case.optimum_hours + 0.06
    return result.status == "optimal", result.seconds
print(json.dumps(list(map(solved, published_cases()[int(sys.argv[1]) :: 2]))))
"""


class Relaxed(HighsBackend):
    def variable(self, name, ends, is_whole):
        return super().variable(name, ends, False)


def pairwise(case, sequences=None):
    relaxed = Relaxed()
    model.build(relaxed, case.instance, Decisions(sequences=sequences), Aim(), Clock())
    return relaxed


def without_cliques(case):
    cut = stop_rules.a_stop_holds_one_job_of_a_task
    rules = tuple(rule for rule in model._PAIRWISE_RULES if rule is not cut)
    with patch.object(model, "_PAIRWISE_RULES", rules):
        return pairwise(case)


def without_propagation(case):
    with patch.object(jobs, "_TIGHTENING_PASSES", 0):
        return pairwise(case)


def on_sequences(case):
    network, cap = (
        Network(case.instance, Probes(case.instance, None, Clock())),
        1.01 * case.optimum_hours,
    )
    return pairwise(case, network.sequences(network.within(cap, Clock()), cap))


def formulations():
    """each one's LP bound over the optimum, on the 56 published cases"""
    forms = {
        "Stop-indexed": lambda case: stop_indexed(Relaxed(), case.instance, case.optimum_hours),
        "Pairwise, without clique cuts": without_cliques,
        "Pairwise, without propagation": without_propagation,
        "Pairwise": pairwise,
        "Pairwise, on the sequences within 1 % of the optimum": on_sequences,
    }
    row("form", "mean %", "least %")
    for name, build in forms.items():
        shares = [100 * build(c).solve(Clock()).bound / c.optimum_hours for c in published_cases()]
        assert max(shares) <= 100.01
        row(name, statistics.mean(shares), min(shares))


def proofs():
    """the 56 published cases with 10 s each, beside the release, two at a time"""
    row("", "proved", "seconds in all", "slowest")
    for name, folder in ((RELEASE, checkout(RELEASE)), ("this checkout", ROOT)):
        with ThreadPoolExecutor(2) as pool:
            halves = pool.map(partial(python, folder, "-c", PROOFS), "01")
        cases = [case for _, output in halves for case in json.loads(output)]
        proved, seconds = zip(*cases, strict=True)
        row(name, sum(proved), sum(seconds), max(seconds))


def alone(instance):
    result, first = timed_solve(instance, goal=ANY, method="milp", time_limit=60)
    return result.downtime_hours, result.bound_hours, first, result.seconds, peak_megabytes()


def beside_auto(instances):
    """The model uses one core, so two solves run at once, each in a process of its own."""
    row("instance", "auto", "milp", "more, %", "its bound", "first plan (s)", "seconds", "MB")
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
        found = list(pool.map(alone, instances.values()))
    excess = []
    for (name, instance), (hours, *more) in zip(instances.items(), found, strict=True):
        searched = solve(instance, ANY, time_limit=60).downtime_hours
        excess.append(100 * ((hours or math.inf) / searched - 1))
        row(name, searched, hours, excess[-1], *more)
    row("Mean", "", "", statistics.mean(excess))


def sites():
    """milp beside auto, 60 s each, on the stored sites of up to 150 tasks"""
    beside_auto({name: load(DATA / "sites" / f"{name}.json") for name in SITES})


def plants():
    """the same on the stored plants of up to 50 tasks"""
    beside_auto({name: stored(name) for name in ("plant20", "plant50")})


def fresh():
    """the same on instances that played no part in tuning"""
    made = {"site 150, floating": site(150, 31, "completion"), "site 100, fixed": site(100, 32)}
    beside_auto(made | {"plant 25": plant(25, 31), "plant 50": plant(50, 32)})


def at_most_14_jobs_a_day(model):
    def limit(model, day):
        jobs = [model.on_day[task, day] for task in model.tasks if (task, day) in model.on_day]
        return sum(jobs) <= 14 if jobs else pyo.Constraint.Skip

    model.limit = pyo.Constraint(model.days, rule=limit)


def two_tasks_never_on_one_day(model):
    days = [day for day in model.days if all((t, day) in model.on_day for t in ("T4", "T6"))]
    model.apart = pyo.Constraint(days, rule=lambda m, d: m.on_day["T4", d] + m.on_day["T6", d] <= 1)


def constrained():
    """the stored sites of 150 tasks with a constraint that their plain plans break, in 30 s"""
    row("site", "constraint", "hours", "bound", "first plan (s)", "seconds")
    for name in SITES[2:]:
        for extend in (two_tasks_never_on_one_day, at_most_14_jobs_a_day):
            result, first = timed_solve(load(DATA / "sites" / f"{name}.json"), extend=extend)
            row(
                name,
                extend.__name__,
                result.downtime_hours,
                result.bound_hours,
                first,
                result.seconds,
            )


if __name__ == "__main__":
    main(formulations, proofs, sites, plants, fresh, constrained)
