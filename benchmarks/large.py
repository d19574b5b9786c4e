"""Plants of 20 to 5,000 activities, all generated.

python benchmarks/large.py [PART ...]      (the part "rivals" needs the "benchmark" extra)
"""

import json
import multiprocessing
import statistics
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

from common import ROOT, known, main, peak_megabytes, row, timed_solve
from generate import plant
from last_moment import last_moment_plan

from grouping import Execution, Goal, Plan, check, load, score, solve
from grouping.milp.jobs import Decisions, list_jobs
from grouping.solving.solve import warm_up

SIZES = (20, 50, 100, 200, 500)
SECONDS = 20
ANY = Goal(ties="any")


def plants():
    """the five plants with a best known downtime, default settings"""
    row("plant", "best known", "ours", "saved %", "bound", "bound %", "first plan s", "seconds")
    saved, bounds = [], []
    for size in SIZES:
        instance, best = known(f"plant{size}")
        result, first = timed_solve(instance, time_limit=SECONDS)
        assert result.downtime_hours <= best
        saved.append(100 * (1 - result.downtime_hours / best))
        bounds.append(100 * (1 - result.gap))
        figures = (result.downtime_hours, saved[-1], result.bound_hours, bounds[-1])
        row(size, best, *figures, first, result.seconds)
    print(f"mean saved {statistics.mean(saved):.1f} %, mean bound {statistics.mean(bounds):.1f} %")
    print(f"peak memory {peak_megabytes():.0f} MB")


def other_plants():
    """five more, from seeds that played no part in tuning, and the processing line"""
    row("plant", "last moment", "ours", "saved %", "bound %", "first plan s", "seconds")
    for size in SIZES:
        instance = plant(size, seed=100)
        rule = score(instance, last_moment_plan(instance)).indicators.downtime_hours
        result, first = timed_solve(instance, time_limit=SECONDS)
        saved = 100 * (1 - result.downtime_hours / rule)
        row(size, rule, result.downtime_hours, saved, 100 * (1 - result.gap), first, result.seconds)
    line, first = timed_solve(load(ROOT / "instances" / "processing-line.xlsx"))
    nominal = line.score.indicators.nominal_downtime_hours
    print(f"processing line: {line.downtime_hours:.1f} h against {nominal:.1f} h nominal, ", end="")
    print(f"bound {line.bound_hours:.1f} h, first plan after {first:.2f} s")


def rivals():
    """downtime (and bound) under equal time limits, with no risk stage; * breaks a rule"""
    row("instance", "auto", "milp", "CP-SAT", "last moment")
    instances = {"base": load(ROOT / "instances" / "base.toml"), "random6": known("random6")[0]}
    for name, instance in (instances | {f"plant{n}": known(f"plant{n}")[0] for n in SIZES}).items():
        ours = [
            solve(instance, ANY, method=method, time_limit=SECONDS) for method in ("auto", "milp")
        ]
        answers = [*((r.plan, r.bound_hours) for r in ours), _cp_sat(instance)]
        row(name, *(_cell(instance, *each) for each in (*answers, (last_moment_plan(instance), 0))))


def scale():
    """ten times the executions, each in a fresh process"""
    row("activities", "years", "executions", "first plan s", "seconds", "MB", "MB when idle")
    for size, years in ((500, 1), (5000, 1), (500, 10)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row(size, years, *pool.submit(_measure, size, years).result())


def _measure(size, years):
    warm_up()
    idle = round(peak_megabytes())
    result, first = timed_solve(plant(size, 100, years), time_limit=SECONDS)
    return result.score.indicators.executions, first, result.seconds, round(peak_megabytes()), idle


def _cell(instance, plan, bound):
    hours = f"{score(instance, plan).indicators.downtime_hours:.1f}" if plan else "no plan"
    return hours + "*" * bool(plan and check(instance, plan)) + f" ({bound:.0f})" * (bound > 0)


def _cp_sat(instance):
    """Building the model is not charged to CP-SAT, but the two together get twice the limit."""

    def units(hours):
        return round(1000 * hours)

    jobs = [
        {
            "index": job.index,
            "id": job.activity.id,
            "previous": job.previous and job.previous.index,
            "follows_horizon": instance.fixed_count(job.activity) is None,
            "length": units(job.length),
            "period": units(job.activity.period_hours),
            "first_due": units(instance.first_due_hours(job.activity)),
            **dict(
                zip(
                    ("early", "late"),
                    map(units, instance.allowance_hours(job.activity)),
                    strict=True,
                )
            ),
            **{
                name: [*map(units, getattr(job, name))]
                for name in ("start", "stop_start", "stop_end")
            },
        }
        for job in sorted(list_jobs(instance, Decisions()), key=lambda job: -job.length)
    ]
    # Eight workers give CP-SAT its whole portfolio, even where they share two cores.
    task = {
        "jobs": jobs,
        "horizon": units(instance.horizon_hours),
        "seconds": SECONDS,
        "workers": 8,
    }
    command = [sys.executable, ROOT / "benchmarks" / "cp_sat.py"]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(task),
            capture_output=True,
            text=True,
            timeout=2 * SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return None, 0
    starts, bound = json.loads(done.stdout)
    return Plan.from_executions(
        instance, [Execution(*s) for s in starts]
    ) if starts else None, bound


if __name__ == "__main__":
    main(plants, other_plants, rivals, scale)
