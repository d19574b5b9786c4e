"""The published cases. Every optimum is asserted; times are printed.

python benchmarks/published.py [PART ...]
"""

import statistics
from collections import Counter

from common import main, peak_megabytes

# isort: split
from grouping import score, solve, tradeoff
from grouping.continuous.stages.searching import FOR_DOWNTIME, anneal, find_first_plan
from grouping.engine.kernel_tools import Weights
from grouping.engine.run import Settings
from grouping.solving.engines import start_run
from tests.continuous.brute_force import all_plans
from tests.continuous.published_cases import paper_instance, published_cases
from tests.continuous.random_lines import random_line


def cases():
    """all 56 with default settings, the risk stage included"""
    phases, seconds, excess = Counter(), {}, {}
    for case in published_cases():
        result = solve(case.instance)
        assert result.status == "optimal", case.name
        assert abs(result.downtime_hours - case.optimum_hours) <= 0.05, case.name
        phases.update(result.phase_seconds)
        seconds[case.name] = result.seconds
        if case.known_risk:
            excess[case.name] = result.risk.total / case.known_risk - 1
    slowest = max(seconds, key=seconds.get)
    print(f"{sum(seconds.values()):.1f} s in all; slowest {slowest}, {seconds[slowest]:.2f} s")
    print(", ".join(f"{phase} {time:.1f} s" for phase, time in phases.items()))
    print(f"risk against the known: {min(excess.values()):+.2%} to {max(excess.values()):+.2%}")
    print(f"peak memory {peak_megabytes():.0f} MB")
    assert max(excess.values()) <= 0.005


def search_alone():
    """the large-instance search on the 56 cases, 1 s each, with no zone search and no model"""
    excess = []
    for case in published_cases():
        run = start_run(case.instance, Settings(time_limit=1), None)
        find_first_plan(run, run.clock, widest=64)
        anneal(run, Weights(), FOR_DOWNTIME, run.archive.entries[:1], run.clock, None)
        excess.append(run.archive.least_downtime / case.optimum_hours - 1)
    reached = sum(share < 1e-4 for share in excess)
    print(
        f"mean {statistics.mean(excess):.2%}, worst {max(excess):.2%}, optimum in {reached} of 56"
    )


def front():
    """the base case's front at 10 %, and 30 generated fronts beside brute force"""
    base = tradeoff(paper_instance("base", 0.1))
    first, last = base.results[0], base.results[-1]
    print(
        f"{len(base.results)} plans in {base.seconds:.1f} s, from {first.downtime_hours:.2f} h at "
        f"risk {first.risk.total:.1f} to {last.downtime_hours:.2f} h at {last.risk.total:.1f}"
    )
    distances = []
    for seed in range(30):
        instance = random_line(seed, ("move_alone",) * (seed % 2), horizon=24)
        ours = [
            (r.downtime_hours, r.risk.total) for r in tradeoff(instance, iterations=3000).results
        ]
        scores = (score(instance, plan) for plan in all_plans(instance))
        theirs = {(each.indicators.downtime_hours, each.risk.total) for each in scores}
        # The least share by which ours must be scaled down to match or beat each brute-force plan.
        gaps = (min(max(a / hours, b / risk) - 1 for a, b in ours) for hours, risk in theirs)
        distances.append(max(0.0, *gaps))
    print(f"distance: mean {statistics.mean(distances):.3%}, worst {max(distances):.3%}")


if __name__ == "__main__":
    main(cases, search_alone, front)
