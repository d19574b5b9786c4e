"""Generated sites with shifts, like those in data/sites. None of them describes a real plant.

python benchmarks/generate_site.py TASKS SEED OUT.json [--completion] [--all-rules]
    [--work-rules] [--one-offs N]
"""

from __future__ import annotations

import argparse
import itertools
import math
from collections import Counter
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from grouping import Activity, Instance, Line, RosterEntry, Span, save_instance

DAY, WEEK, MONTH = 24.0, 168.0, 730.5
START, HORIZON = datetime(2027, 1, 4), 52 * WEEK
# Each period with its share of the tasks, and its shortest and longest job in minutes.
PERIODS = (
    (WEEK, 0.08, 15, 60),
    (2 * WEEK, 0.07, 15, 90),
    (4 * WEEK, 0.09, 30, 150),
    (MONTH, 0.20, 30, 180),
    (6 * WEEK, 0.04, 30, 180),
    (3 * MONTH, 0.25, 60, 300),
    (6 * MONTH, 0.14, 90, 390),
    (12 * MONTH, 0.13, 120, 480),
)
CRAFTS = {"mechanic": 0.6, "electrician": 0.25, "instruments": 0.15}
HOLIDAYS = ((3, 26), (3, 29), (5, 3), (8, 30), (12, 24), (12, 27), (12, 31))
BUSY_HOURS_EACH = 0.45 * 10 * (260 - len(HOLIDAYS))
MONTH_DAYS = ("1st Mon", "2nd Tue", "3rd Wed", "last Fri", "15th", "last day")
# Those who come only on some weekdays: how many for each 500 tasks, and when.
VISITORS = {"crane": (1, (1, 3)), "contractor": (2, (0, 1, 2))}


def site(
    size: int,
    seed: int,
    due_from: str = "schedule",
    all_rules: bool = False,
    *,
    work_rules: bool = False,
    one_offs: int = 0,
) -> Instance:
    """`size` recurring tasks. The same seed gives the same tasks under either `due_from`.

    `work_rules` adds a roster, a load limit, `needs`, `after`, monthly `on` and statutory tasks.
    """
    random = np.random.default_rng([size, seed, 2])
    lines = [f"Line {number + 1}" for number in range(max(1, round(size**0.82 / 20.5)))]
    tasks = [_task(f"T{number + 1}", lines, random) for number in range(size)]
    rules = {}
    if all_rules:
        tasks, rules = _other_rules(tasks, lines, random)
    tasks += [_one_off(f"R{number + 1}", lines, random) for number in range(one_offs)]
    if work_rules:
        tasks = _with_chains(
            [_with_needs(_with_fixed_day(t, random), random) for t in tasks], random
        )
    rules["crews"] = _crews(tasks)
    if work_rules:
        rules |= _rostered(rules["crews"], len(tasks), random)
    return Instance(
        name=f"Generated site, {size} tasks, seed {seed}",
        activities=tasks,
        start=START,
        horizon_hours=HORIZON,
        shifts=["Mon-Fri 06:00-16:00"],
        holidays=[date(2027, *day) for day in HOLIDAYS],
        overhead_before_hours=0.5,
        overhead_after_hours=0.5,
        due_from=due_from,
        **rules,
    )


def _task(name, lines, random):
    period, _, shortest, longest = PERIODS[random.choice(len(PERIODS), p=[p[1] for p in PERIODS])]
    minutes = 15 * int(random.integers(shortest // 15, longest // 15 + 1))
    return Activity(
        id=name,
        line=lines[random.integers(len(lines))],
        period_hours=period,
        duration_hours=minutes / 60,
        tolerance=float(random.choice([0.15, 0.2, 0.1 if period % WEEK else 0.25])),
        first_due_hours=DAY * int(random.integers(period // DAY)),
        craft=str(random.choice(list(CRAFTS), p=list(CRAFTS.values()))),
        people=1 + int(random.random() < (0.25 if minutes <= 60 else 0.5)),
        running=bool(random.random() < 0.2),
    )


def _crews(tasks):
    hours = Counter()
    for task in tasks:
        jobs = 1 if task.is_once else HORIZON / task.period_hours * max(1, len(task.on))
        for craft, people in task.needs or [(task.craft, task.people)]:
            hours[craft] += jobs * people * task.duration_hours
    return {craft: max(3, math.ceil(work / BUSY_HOURS_EACH)) for craft, work in hours.items()}


def _other_rules(tasks, lines, random):
    """The tasks with the other rules spread over them, and the keys that the site gains."""
    tasks = [_with_failure_data(_varied(task, lines, random), random) for task in tasks]
    pumps = [index for index, task in enumerate(tasks) if _is_service(task, 3 * MONTH)]
    pairs = [(f"Pump {n + 1}A", f"Pump {n + 1}B") for n in range(min(len(lines), len(pumps) // 8))]
    own = {name: Line(weight=0.5) for pair in pairs for name in pair}
    for index, name in zip(pumps, 2 * list(own), strict=False):
        tasks[index] = replace(tasks[index], line=name)
    for name in sorted({task.line[0] for task in tasks} - own.keys()):
        own[name] = _line(random)
    return _with_covers(tasks, random), {
        "lines": own,
        "never_down_together": pairs,
        "shutdowns": [Span(30 * WEEK, 30 * WEEK + 3 * DAY, name="Summer shutdown")],
        "downtime_cost_per_hour": 400.0,
    }


def _is_service(task, period):
    return task.period_hours == period and not (task.running or task.season)


def _varied(task, lines, random):
    period, luck = task.period_hours, random.random()
    if period == WEEK and task.running and luck < 0.4:
        return replace(task, period_hours=DAY, duration_hours=0.25, first_due_hours=0.0, people=1)
    if period == WEEK and task.running and luck < 0.7:
        return replace(task, on=(0, 2, 4), tolerance=0.0)
    if period == 12 * MONTH and not task.running and luck < 0.12:
        return replace(task, duration_hours=float(random.integers(12, 25)), tolerance=0.2)
    if period >= 6 * MONTH and luck < 0.25:
        return replace(task, line=(*task.line, lines[random.integers(len(lines))]))
    if period == MONTH and luck < 0.1:
        return replace(task, season=(4, 9) if luck < 0.05 else (11, 2))
    if period >= MONTH and luck > 0.97:
        return replace(task, first_due_hours=-DAY * math.ceil(0.3 * period / DAY))
    if 0.87 < luck <= 0.97:
        return replace(task, first_due_hours=None)
    return task


def _with_failure_data(task, random):
    if task.period_hours < MONTH or random.random() < 0.5:
        return task
    cost = round(80 * task.people * task.duration_hours)
    return replace(
        task,
        weibull_scale_hours=round(task.period_hours * random.uniform(2, 4)),
        weibull_shape=round(random.uniform(1.6, 3.0), 1),
        preventive_cost=cost,
        corrective_cost=6 * cost,
    )


def _line(random):
    """A blackout is one day of peak production, so that a weekly task still finds a day."""
    peak = WEEK * int(random.integers(4, 16)) + 2 * DAY
    closed = WEEK * int(random.integers(36, 48))
    return Line(
        weight=float(random.choice([1, 1, 2, 3])),
        blackouts=[Span(peak, peak + DAY, name="Peak production")],
        shutdowns=[Span(closed, closed + DAY)] if random.random() < 0.3 else [],
    )


def _with_covers(tasks, random):
    """Some yearly services include a quarterly one of their line, and those a monthly one."""
    tasks = list(tasks)
    for higher, lower in ((12 * MONTH, 3 * MONTH), (3 * MONTH, MONTH)):
        free = {}
        for task in tasks:
            if _is_service(task, lower):
                free.setdefault(task.line, []).append(task.id)
        for index, task in enumerate(tasks):
            if _is_service(task, higher) and free.get(task.line) and random.random() < 0.2:
                tasks[index] = replace(task, covers=free[task.line].pop())
    return tasks


def _one_off(name, lines, random):
    """A repair. Some wait for parts, and some may wait all year."""
    due, luck = int(random.integers(21, HORIZON // DAY)), random.random()
    opens = max(0, due - int(random.integers(21, 120)))
    return Activity(
        id=name,
        line=lines[random.integers(len(lines))],
        period_hours=math.inf,
        duration_hours=int(random.integers(2, 25)) / 4,
        first_due_hours=DAY * due if luck < 0.85 else None,
        not_before_hours=DAY * opens if 0.3 < luck < 0.9 else None,
        craft=str(random.choice(list(CRAFTS), p=list(CRAFTS.values()))),
        people=1 + int(random.random() < 0.5),
        running=bool(random.random() < 0.1),
    )


def _with_fixed_day(task, random):
    """By law, or by the day of the month."""
    luck, due = random.random(), task.first_due_hours
    if task.is_once or task.period_hours % MONTH or due is None or due < 0:
        return task
    if luck < 0.1 and task.period_hours >= 6 * MONTH and due >= 3 * WEEK:
        return replace(task, statutory=True)
    if luck > 0.75 and task.period_hours <= 3 * MONTH:
        return replace(task, on=str(random.choice(MONTH_DAYS)))
    return task


def _with_needs(task, random):
    """Only work with a window of weeks waits for a visitor, and none that outlasts a day."""
    if task.period_hours < 3 * MONTH or task.duration_hours > 8 or random.random() > 0.2:
        return task
    others = [craft for craft in (*CRAFTS, *VISITORS) if craft != task.craft]
    needs = {task.craft: task.people, str(random.choice(others)): 1}
    return replace(task, craft=None, people=1, needs=needs)


def _with_chains(tasks, random):
    """Some tasks of one line and period become two to four steps with the dates of the first."""
    tasks, alike = list(tasks), {}
    for index, task in enumerate(tasks):
        is_plain = not (task.running or task.season or task.on or task.statutory)
        if is_plain and task.period_hours >= MONTH and task.duration_hours <= 4:
            alike.setdefault((task.line, task.period_hours), []).append(index)
    for free in alike.values():
        while len(free) >= 2:
            steps = [free.pop() for _ in range(min(len(free), random.integers(2, 5)))]
            if random.random() < (0.5 if tasks[steps[0]].is_once else 0.25):
                for earlier, later in itertools.pairwise(steps):
                    tasks[later] = replace(
                        tasks[later],
                        after=tasks[earlier].id,
                        first_due_hours=tasks[earlier].first_due_hours,
                        not_before_hours=tasks[earlier].not_before_hours,
                    )
    return tasks


def _rostered(crews, size, random):
    """Four fortnights a year, a quarter of each craft is on leave."""
    roster = []
    for craft in (craft for craft in CRAFTS if craft in crews):
        for quarter in range(4):
            monday = START + timedelta(weeks=13 * quarter + int(random.integers(2, 11)))
            left = crews[craft] - max(1, crews[craft] // 4)
            roster.append(RosterEntry(craft, left, monday, monday + timedelta(days=11)))
    visitors = [craft for craft in VISITORS if craft in crews]
    for craft in visitors:
        people, weekdays = VISITORS[craft]
        roster.append(RosterEntry(craft, people * max(1, round(size / 500)), on=weekdays))
    return {"crews": crews | dict.fromkeys(visitors, 0), "roster": roster, "load_limit": 0.6}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a generated site.")
    parser.add_argument("tasks", type=int)
    parser.add_argument("seed", type=int)
    parser.add_argument("out")
    parser.add_argument("--completion", action="store_true", help="floating due dates")
    parser.add_argument("--all-rules", action="store_true", help="covers, seasons and the rest")
    parser.add_argument("--work-rules", action="store_true", help="rosters, needs and the rest")
    parser.add_argument("--one-offs", type=int, default=0, metavar="N", help="so many repairs too")
    given = parser.parse_args()
    kind = "completion" if given.completion else "schedule"
    work = {"work_rules": given.work_rules, "one_offs": given.one_offs}
    save_instance(site(given.tasks, given.seed, kind, given.all_rules, **work), given.out)
