"""The expected cost: how close it is to the simulator, and what minimising it gains."""

import statistics
import time

from common import ROOT, main, row
from generate import irregular, plant
from generate_site import site

from grouping import Goal, compare, load, score, simulate, solve

BASE = ROOT / "instances" / "base.toml"
RIVALS = {
    "default": Goal(),
    "ties any": Goal(ties="any"),
    "objective cost": Goal(objective="cost"),
    "ties expected-cost": Goal(ties="expected-cost"),
}
EFFORT = {"iterations": 30_000, "time_limit": 300}
DOWNTIME_RATE = 10.0
"""For the plants. At the paper's rate, their downtime costs less than the failures it puts off."""


def runs_for(instance):
    return max(1000, 400_000 // len(instance.activities))


def accuracy():
    """The default plan's expected cost against its simulated one."""
    groups = {
        "Base case, 0 to 20 %": [load(BASE, tolerance=t / 100) for t in range(21)],
        "Plants of 20 to 500": [plant(size, 7) for size in (20, 50, 100, 200, 500)],
        "Sites of 40 to 500": [
            site(size, 7, kind, all_rules=True)
            for size in (40, 150, 500)
            for kind in ("schedule", "completion")
        ],
    }
    row("Instances", "Cost off, mean (%)", "Worst (%)", "Standard error (%)", "Failures, worst (%)")
    for name, instances in groups.items():
        errors = []
        for instance in instances:
            result = solve(instance, iterations=3000)
            expected = result.expected
            run = simulate(instance, result.plan, runs=runs_for(instance), crosscheck=False)
            assert not expected.simulated_runs
            cost = run.cost.mean
            off = expected.cost / cost - 1, expected.failures / run.failures.mean - 1
            errors.append([100 * abs(share) for share in (*off, run.cost.stderr / cost)])
        costs, failures, noise = zip(*errors, strict=True)
        row(name, statistics.mean(costs), max(costs), statistics.mean(noise), max(failures))
        assert max(costs) < 1


def goals():
    """By what share (%) each goal's plan simulates dearer than that of objective expected-cost.

    Each pair meets the same luck. A * marks a rival that is cheaper by two standard errors.
    """
    instances = {f"base, {t} %": load(BASE, tolerance=t / 100) for t in (5, 10, 16, 20)}
    instances |= {
        f"case {n}, 15 %": load(BASE.with_name(f"case{n}.toml"), tolerance=0.15) for n in (1, 3)
    }
    instances["6 unrelated"] = irregular(6, 7)
    instances["plant 20, cheap downtime"] = plant(20, 8)
    for size in (20, 100):
        instances[f"plant {size}"] = plant(size, 7).replace(downtime_cost_per_hour=DOWNTIME_RATE)
    for size, kind in ((40, "completion"), (150, "schedule")):
        instances[f"site {size}, {kind}"] = site(size, 7, kind, all_rules=True)
    row("Instance", "Expected cost", *RIVALS)
    margins = {name: [] for name in RIVALS}
    for label, instance in instances.items():
        ours, cells = solve(instance, Goal(objective="expected-cost"), **EFFORT), []
        for name, goal in RIVALS.items():
            plans = {"ours": ours.plan, name: solve(instance, goal, **EFFORT).plan}
            both = compare(instance, plans, runs=runs_for(instance), crosscheck=False)
            difference = both.differences[name]["cost"]
            margins[name].append(100 * difference.mean / both.simulations["ours"].cost.mean)
            cells.append(f"{margins[name][-1]:+.2f}" + "*" * (difference.high < 0))
        row(label, ours.expected.cost, *cells)
    row("Mean", None, *(f"{statistics.mean(each):+.2f}" for each in margins.values()))


def scoring():
    """Seconds to score 500 activities: the median of nine, each from a fresh instance."""
    row("Instance", "Jobs", "Expected figures (s)", "The whole score (s)")
    for name, make in (("plant", plant), ("site", lambda *key: site(*key, all_rules=True))):
        plan = solve(make(500, 7), Goal(ties="any"), iterations=100).plan
        seconds = []
        for part in (lambda scored: scored.expected, lambda scored: scored.to_dict()):
            times = []
            for _ in range(9):
                instance, began = make(500, 7), time.perf_counter()
                part(score(instance, plan))
                times.append(time.perf_counter() - began)
            seconds.append(f"{statistics.median(times):.3f}")
        row(name, sum(1 for _ in plan.executions()), *seconds)


if __name__ == "__main__":
    main(accuracy, goals, scoring)
