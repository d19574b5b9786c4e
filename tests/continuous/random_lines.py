"""Seeded, generated instances for property tests."""

import dataclasses
import itertools
import random
from datetime import datetime

from grouping import Activity, Instance, Pin, Span

RULES = (
    "counts",
    "move_alone",
    "common_start",
    "crews",
    "incompatible",
    "blackouts",
    "shutdowns",
    "overhead",
    "running",
)


def random_line(
    seed, rules=(), size=3, periods=(10, 18), horizon=26, slack=2, longest=4, least_slack=0
):
    """All times are whole hours. The slacks bound the allowance on each side of a due time."""
    dice = random.Random(seed)
    activities = []
    for number in range(size):
        period = dice.randint(*periods)
        early, late = (dice.randint(least_slack, slack) / period for _ in range(2))
        activities.append(
            Activity(
                id=f"A{number}",
                period_hours=period,
                duration_hours=dice.randint(1, longest),
                early_tolerance=early,
                late_tolerance=late,
                first_due_hours=dice.randint(1, period),
                executions=dice.randint(1, 2) if "counts" in rules else None,
                craft=dice.choice(["fitter", "fitter", "electrician"]),
                people=dice.randint(1, 2),
                running="running" in rules and number % 5 == 0,
                weibull_scale_hours=period * dice.uniform(1.2, 2.2),
                weibull_shape=dice.uniform(1.5, 3),
                corrective_cost=dice.randint(5, 30),
                preventive_cost=dice.randint(1, 5),
            )
        )
    pairs = list(itertools.combinations([activity.id for activity in activities], 2))
    blackout, shutdown = dice.randint(0, periods[1]), dice.randint(2, horizon - 2)
    site = {
        "move_alone": {"move_alone": True},
        "common_start": {"common_start": True},
        "crews": {"crews": {"fitter": dice.randint(2, 3)}},
        "incompatible": {"incompatible": dice.sample(pairs, min(len(pairs), 1 + size // 4))},
        "blackouts": {
            "blackouts": [Span(blackout, blackout + dice.randint(1, slack), dice.randint(*periods))]
        },
        "shutdowns": {"shutdowns": [Span(shutdown, shutdown + dice.randint(2, 2 * longest))]},
        "overhead": {"overhead_before_hours": dice.randint(0, 1), "overhead_after_hours": 1},
    }
    return Instance(
        name=f"Generated, seed {seed}",
        activities=activities,
        horizon_hours=horizon,
        downtime_cost_per_hour=1.0,
        useful_life_cost_per_hour=0.3,
        **{key: value for rule in rules for key, value in site.get(rule, {}).items()},
    )


def random_rules(seed, share=0.4):
    dice = random.Random(-seed - 1)
    return tuple(rule for rule in RULES if dice.random() < share)


def edge_line(seed):
    """A tiny line at the edges of the rules: pins, overdue work, spans that repeat near the
    horizon, and running work that needs the stops' crew. Times are whole hours."""
    dice = random.Random(f"edges {seed}")
    rules = {*random_rules(seed, 0.2), *["move_alone"] * (dice.random() < 0.6)}
    if is_shared := dice.random() < 0.3:
        rules |= {"running", "crews"}
    line = random_line(seed, sorted(rules), horizon=dice.randint(16, 22))
    activities, horizon, changes = list(line.activities), int(line.horizon_hours), {}
    if is_shared:
        activities = [dataclasses.replace(a, craft="fitter") for a in activities]
    for index in dice.sample(range(3), dice.choice([0, 0, 0, 1, 1, 2])):
        due = dice.choice([0, -1, -5, -5])
        activities[index] = dataclasses.replace(activities[index], first_due_hours=due)
    for kind in ("blackouts", "shutdowns"):
        if dice.random() < 0.25:
            start, every = horizon + dice.randint(-3, 3), dice.randint(9, 16)
            changes[kind] = [Span(start - every, start - every + dice.randint(1, 3), every)]
    pins = []
    for activity in dice.sample(activities, dice.choice([0, 0, 0, 1, 1, 2])):
        number = dice.randint(1, activity.executions or 2)
        cycle = activity.period_hours + activity.duration_hours
        start = max(0, activity.first_due_hours) + (number - 1) * cycle + dice.randint(-1, 2)
        pins.append(Pin(activity.id, number, max(1, start)))
    return line.replace(activities=activities, pins=pins, **changes)


def in_minutes(instance, minutes):
    """The same problem with `minutes` for each hour, so that its times no longer add up exactly."""

    def shrunk(thing):
        names = [field.name for field in dataclasses.fields(thing) if field.name.endswith("_hours")]
        times = {name: getattr(thing, name) for name in names}
        return {name: hours * minutes / 60 for name, hours in times.items() if hours}

    parts = {
        name: [dataclasses.replace(part, **shrunk(part)) for part in getattr(instance, name)]
        for name in ("activities", "blackouts", "shutdowns", "pins")
    }
    return instance.replace(**shrunk(instance), **parts, start=datetime(2027, 1, 4))
