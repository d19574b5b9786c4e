"""Generated task lists that are built around a plan, so that each is known to have one.

They have crews, blackouts, daily rounds and overdue work. None describes a real plant.
"""

import random
from collections import defaultdict
from datetime import datetime

from grouping import Activity, Execution, Instance, Plan, Span

DAY, WEEK = 24.0, 168.0
CRAFTS = ("mechanical", "electrical", "instruments")
# Weeks between jobs: the share of the list, and the durations in minutes.
FAMILIES = {
    1: (0.14, (15, 30, 30, 60)),
    2: (0.06, (30, 60, 90)),
    4: (0.32, (30, 60, 120, 180)),
    13: (0.27, (60, 120, 240, 360)),
    26: (0.08, (120, 240, 480)),
    52: (0.13, (120, 240, 480)),
}
NIGHTS, WEEKENDS = Span(-2, 6, DAY, "nights"), Span(5 * DAY, WEEK, WEEK, "weekends")
ROUNDS_FROM, WORK_FROM, WORK_TO = 4.0, 7.0, 21.0


def known_list(seed, size=None, weeks=52):
    """An instance of about `size` tasks (by default 30 to 300), and a valid plan for it.

    In that plan each task has a fixed slot on one weekday, and the rounds come before the day's
    other work. Its stops are far from the least downtime.
    """
    dice = random.Random(seed)
    size = size or dice.randint(30, 300)
    crews = {craft: max(2, size // 60 + dice.randint(0, 1)) for craft in CRAFTS}
    if size < 60 and dice.random() < 0.5:
        crews[dice.choice(CRAFTS)] = 1
    roster = _Roster(dice, crews, weeks)
    for number in range(min(9, max(1, size // 25))):
        roster.add_round(f"D{number}", CRAFTS[number % 3])
    for number in range(dice.randint(1, 1 + size // 50)):
        roster.add_task(f"L{number}", dice.choice((4, 13, 26, 52)), is_overdue=True)
    shares = [share for share, _ in FAMILIES.values()]
    for number in range(size - len(roster.activities)):
        roster.add_task(f"T{number}", dice.choices(list(FAMILIES), shares)[0])
    repeating = dice.choice([[NIGHTS], [WEEKENDS], [NIGHTS, WEEKENDS]])
    overhead = dice.choice([0.0, 0.25, 0.5])
    instance = Instance(
        name=f"Generated list, seed {seed}",
        activities=roster.activities,
        start=datetime(2027, 1, 4),
        horizon_hours=weeks * WEEK,
        move_alone=True,
        crews=crews,
        blackouts=[Span(0, WORK_FROM - overhead, name="before the first shift"), *repeating],
        overhead_before_hours=overhead,
        overhead_after_hours=overhead,
    )
    return instance, _plan(instance, roster.slots)


class _Roster:
    """Each craft's jobs follow each other through the day."""

    def __init__(self, dice, crews, weeks):
        self.dice, self.crews, self.days = dice, crews, 7 * (weeks + 14)
        self.activities, self.slots = [], {}
        self.free_from = {(c, person): {} for c, size in crews.items() for person in range(size)}
        self.rounds_end = dict.fromkeys(crews, ROUNDS_FROM)

    def add_round(self, name, craft):
        hours, start = self.dice.choice((15, 20, 30)) / 60, self.rounds_end[craft]
        self.rounds_end[craft] += hours
        self.slots[name] = [day * DAY + start for day in range(self.days)]
        tolerance = self.dice.choice((0.2, 0.25))
        self._add(name, DAY, hours, start, tolerance=tolerance, craft=craft, running=True)

    def add_task(self, name, weeks, is_overdue=False):
        """A task that finds no slot in a few draws is left out."""
        dice = self.dice
        for _ in range(40):
            craft, hours = dice.choice(CRAFTS), dice.choice(FAMILIES[weeks][1]) / 60
            people = dice.sample(range(self.crews[craft]), min(self.crews[craft], _heads(dice)))
            first = 0 if is_overdue else 7 * dice.randrange(weeks) + dice.randrange(5)
            days = range(first, max(self.days, first + 1), 7 * weeks)
            diaries = [self.free_from[craft, person] for person in people]
            start = max(diary.get(day, WORK_FROM) for diary in diaries for day in days)
            if start + hours <= WORK_TO:
                break
        else:
            return
        for diary in diaries:
            diary.update(dict.fromkeys(days, start + hours))
        self.slots[name] = [day * DAY + start for day in days]
        period, tolerance = weeks * WEEK, dice.choice((0.1, 0.15, 0.2, 0.25))
        due = self.slots[name][0] + round(dice.uniform(-0.9, 0.9) * tolerance * period)
        # Overdue tasks get their slots in the order in which they fell due.
        due = DAY * (len(self.activities) - 120) if is_overdue else max(due, 1)
        self._add(name, period, hours, due, tolerance=tolerance, craft=craft, people=len(people))

    def _add(self, name, period, hours, due, **keys):
        times = {"period_hours": period, "duration_hours": hours, "first_due_hours": due}
        self.activities.append(Activity(id=name, **times, **keys))


def _heads(dice):
    return 2 if dice.random() < 0.2 else 1


def _plan(instance, slots):
    """Day by day, the slots of the tasks that fall due before the horizon."""
    by_day = defaultdict(list)
    for name, starts in slots.items():
        for start in starts:
            by_day[start // DAY].append(Execution(name, start))
    dues, executions = {a.id: a.first_due_hours for a in instance.activities}, []
    for _, jobs in sorted(by_day.items()):
        jobs = [job for job in jobs if dues[job.activity] < instance.horizon_hours]
        plan = Plan.from_executions(instance, jobs)
        ends = {job: stop.end_hours for stop in plan.stops for job in stop.executions}
        for job in jobs:
            activity = instance.by_id[job.activity]
            end = ends.get(job, job.start_hours + activity.duration_hours)
            dues[activity.id] = end + activity.period_hours
        executions += jobs
    return Plan.from_executions(instance, executions)
