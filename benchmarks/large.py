"""Plants of 20 to 5,000 activities, all generated.

python benchmarks/large.py [PART ...]      ("rivals" and "one_off" need the "benchmark" extra)
"""

import json
import multiprocessing
import statistics
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

from common import ROOT, main, peak_megabytes, row, stored, timed_solve
from generate import one_off_jobs, plant
from last_moment import last_moment_plan

from grouping import Execution, Goal, Plan, check, load, score, solve
from grouping.continuous.milp.decisions import Decisions
from grouping.continuous.milp.jobs import list_jobs
from grouping.solving.solve import warm_up

SIZES = (20, 50, 100, 200, 500)
SECONDS = 20
ONE_OFF_SEEDS, ONE_OFF_SECONDS = (100, 101, 102), 5
RAPLAN_SET_UPS = ((24, False), (24, True), (12, True))
"""Its step in hours, and whether pairs are rewarded. Finer steps did no better in this time."""
ANY = Goal(ties="any")


def plants():
    """five stored plants and five from another seed, default settings"""
    row("plant", "last moment", "ours", "less by %", "bound %", "first plan s", "seconds")
    instances = {f"{size}, stored": stored(f"plant{size}") for size in SIZES}
    instances |= {f"{size}, seed 100": plant(size, seed=100) for size in SIZES}
    saved, bounds = [], []
    for name, instance in instances.items():
        rule = _checked_hours(instance, last_moment_plan(instance))
        result, first = timed_solve(instance, time_limit=SECONDS)
        saved.append(100 * (1 - result.downtime_hours / rule))
        bounds.append(100 * (1 - result.gap))
        row(name, rule, result.downtime_hours, saved[-1], bounds[-1], first, result.seconds)
    row("mean", None, None, statistics.mean(saved), statistics.mean(bounds), None, None)
    print(f"peak memory {peak_megabytes():.0f} MB")


def processing_line():
    """the made-up line with site rules, default settings"""
    line, first = timed_solve(load(ROOT / "instances" / "processing-line.xlsx"))
    nominal = line.score.indicators.nominal_downtime_hours
    print(f"{line.downtime_hours:.1f} h against {nominal:.1f} h nominal, ", end="")
    print(f"bound {line.bound_hours:.1f} h, first plan after {first:.2f} s")


def rivals():
    """downtime (and bound) under equal time limits, with no risk stage; * breaks a rule"""
    row("instance", "auto", "CP-SAT", "last moment")
    instances = {"base": load(ROOT / "instances" / "base.toml")}
    instances |= {name: stored(name) for name in ("random6", *(f"plant{n}" for n in SIZES))}
    for name, instance in instances.items():
        ours = solve(instance, ANY, time_limit=SECONDS)
        answers = [(ours.plan, ours.bound_hours), _cp_sat(instance)]
        row(name, *(_cell(instance, *each) for each in (*answers, (last_moment_plan(instance), 0))))


def one_off(sizes=(25, 100, 200)):
    """one-off jobs with windows against raplan in its best set-up, means over the seeds"""
    row("jobs", "last moment", "raplan", "ours", "less than raplan by %", "bound %")
    everything = []
    for size in sizes:
        columns = zip(*(_one_off(size, seed) for seed in ONE_OFF_SEEDS), strict=True)
        everything.append([*map(statistics.mean, columns)])
        row(size, *everything[-1])
    row("mean", *map(statistics.mean, zip(*everything, strict=True)))


def _one_off(size, seed):
    from raplan_model import raplan_plan

    instance = one_off_jobs(size, seed)
    result = solve(instance, ANY, time_limit=ONE_OFF_SECONDS)
    ours, rule = (_checked_hours(instance, p) for p in (result.plan, last_moment_plan(instance)))
    theirs = min(
        _checked_hours(instance, raplan_plan(instance, *set_up, ONE_OFF_SECONDS))
        for set_up in RAPLAN_SET_UPS
    )
    return rule, theirs, ours, 100 * (1 - ours / theirs), 100 * (1 - result.gap)


def _checked_hours(instance, plan):
    assert check(instance, plan) == []
    return score(instance, plan).indicators.downtime_hours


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
    main(plants, processing_line, rivals, one_off, scale)
