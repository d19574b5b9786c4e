"""How far the exact search reaches.

python benchmarks/proofs.py [PART ...]
"""

from common import main, peak_megabytes, row, stored
from generate import irregular

# isort: split
from grouping import Goal, solve
from tests.continuous.published_cases import paper_instance

SEEDS = range(100, 108)


def known_optima():
    """random6, random7 and the base case under the horizon rule, risk stage included"""
    for name, optimum in (("random6", 328), ("random7", 489)):
        result = solve(stored(name))
        assert result.status == "optimal"
        assert abs(result.downtime_hours - optimum) <= 0.05
        print(f"{name}: {result.seconds:.1f} s")
    results = [solve(paper_instance("base", percent / 100)) for percent in range(26)]
    assert all(result.status == "optimal" for result in results)
    slowest = max(results, key=lambda result: result.seconds)
    print(f"base, 0 to 25 %: slowest at {slowest.instance.tolerance:.0%}, {slowest.seconds:.1f} s")


def eight():
    """8 activities with unrelated periods, 60 s each"""
    _generated(8, SEEDS)


def other_eight():
    """the same, from other seeds"""
    _generated(8, range(200, 208))


def ten():
    """10 activities with unrelated periods, 60 s each"""
    _generated(10, SEEDS)


def _generated(size, seeds):
    row("seed", "status", "downtime", "bound", "seconds")
    for seed in seeds:
        result = solve(irregular(size, seed), Goal(ties="any"), time_limit=60)
        row(seed, result.status, result.downtime_hours, result.bound_hours, result.seconds)
    print(f"peak memory {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main(known_optima, eight, other_eight, ten)
