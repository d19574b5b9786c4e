"""Generated instances for benchmarks. None of them describes a real plant."""

from __future__ import annotations

import numpy as np

from grouping import Activity, Instance

WEEK = 168.0
PERIOD_WEEKS = (2, 4, 6, 8, 13, 17, 26, 39, 52)
PERIOD_SHARES = (0.02, 0.16, 0.10, 0.14, 0.20, 0.07, 0.16, 0.05, 0.10)


def plant(size: int, seed: int, years: int = 1) -> Instance:
    """Calendar periods, with longer jobs at longer periods."""
    random = np.random.default_rng([size, seed])
    weeks = random.choice(PERIOD_WEEKS, size, p=PERIOD_SHARES)
    hours = np.maximum(1.0, np.round(2.6 * weeks**0.6 * random.lognormal(0, 0.45, size)) / 2)
    tolerances = random.choice([0.1, 0.15, 0.2, 0.25], size)
    name = f"Generated plant, {size} activities, seed {seed}"
    return _instance(name, weeks, hours, tolerances, random).replace(
        horizon_hours=52 * WEEK * years
    )


def irregular(size: int, seed: int) -> Instance:
    """Unrelated periods and long jobs, as in the published cases."""
    random = np.random.default_rng([size, seed, 1])
    weeks = np.round(random.uniform(4, 15, size), 1)
    hours = random.integers(6, 49, size)
    tolerances = random.choice([0.0, 0.05, 0.1, 0.15, 0.2, 0.25], size)
    return _instance(f"Generated, {size} activities, seed {seed}", weeks, hours, tolerances, random)


def one_off_jobs(size: int, seed: int) -> Instance:
    """A year of jobs of whole hours, each free to start 1 to 7 whole days early or late."""
    random, never = np.random.default_rng([size, seed, 2]), 1000 * WEEK
    jobs = [
        Activity(
            id=f"J{number + 1}",
            period_hours=never,
            duration_hours=float(np.ceil(random.lognormal(np.log(5), 0.7))),
            tolerance=24 * int(random.integers(1, 8)) / never,
            first_due_hours=24.0 * int(random.integers(7, 357)),
        )
        for number in range(size)
    ]
    name = f"Generated, {size} one-off jobs, seed {seed}"
    return Instance(name=name, activities=jobs, horizon_hours=52 * WEEK, move_alone=True)


def _instance(name, weeks, hours, tolerances, random) -> Instance:
    activities = []
    for number, (period, duration, tolerance) in enumerate(
        zip(weeks, hours, tolerances, strict=True)
    ):
        preventive_cost = round(random.uniform(1.5, 6.5), 1)
        activities.append(
            Activity(
                id=f"A{number + 1}",
                period_hours=float(period * WEEK),
                duration_hours=float(duration),
                tolerance=float(tolerance),
                first_due_hours=24.0 * int(random.integers(2, 7 * period + 1)),
                weibull_scale_hours=round(period * random.uniform(1.4, 2.2), 1) * WEEK,
                weibull_shape=round(random.uniform(1.6, 3.0), 1),
                preventive_cost=preventive_cost,
                corrective_cost=round(6 * preventive_cost),
            )
        )
    return Instance(
        name=name,
        activities=tuple(activities),
        downtime_cost_per_hour=50 / WEEK,
        useful_life_cost_per_hour=10 / WEEK,
    )
