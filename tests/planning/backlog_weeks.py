"""Generated sites with leave, a load limit, one-off jobs in order and days of the month.

Each is replanned every few days, and judged by books that use nothing of pmgroup's due rules.
For a long run, from the project's root: python -m tests.planning.backlog_weeks COUNT [FIRST SEED]
"""

import calendar
import dataclasses
import math
import random
from collections import Counter
from datetime import date, datetime, timedelta
from unittest import mock

from grouping import Activity, Entry, Instance, Record, RosterEntry, check, replan, solve, status
from grouping.timing.time import trace
from tests.planning.long_runs import long_run

START, DAY, MONTH, HORIZON = date(2027, 1, 4), 24.0, 730.5, 56
EFFORT = {"iterations": 100, "workers": 1, "time_limit": 600}
NEEDS = [{"fitter": 1}, {"fitter": 2}, {"electrician": 1}, {"fitter": 1, "electrician": 1}]
MONTH_DAYS = {
    "1st Mon": lambda days: next(day for day in days if day.weekday() == 0),
    "2nd Tue": lambda days: [day for day in days if day.weekday() == 1][1],
    "last Fri": lambda days: [day for day in days if day.weekday() == 4][-1],
    "15th": lambda days: days[14],
    "last day": lambda days: days[-1],
}


def date_of(day):
    return START + timedelta(days=day)


def month_day(name, months_on):
    """As a number of days from the start."""
    year, month = divmod(START.year * 12 + months_on, 12)
    length = calendar.monthrange(year, month + 1)[1]
    days = [date(year, month + 1, day + 1) for day in range(length)]
    return (MONTH_DAYS[name](days) - START).days


class Weeks:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.tasks, self.months, self.counts = {}, {}, Counter()
        self.record, self.closed, self.answered, self.today = Record(), set(), set(), 0
        self.roster = [RosterEntry("crane", 1, on=(1, 3))]
        self.rules = {"load_limit": dice.choice([None, 0.3, 0.5]), "allow_late": False}
        self.add("Round", DAY, 0.5, {"fitter": 1}, first_due_hours=0.0, running=True)
        self.add("Isolate", 7 * DAY, 1, first_due_hours=2 * DAY, tolerance=0.3)
        floating = {"due_from": "completion", "tolerance": 0.3, "after": ["Isolate"]}
        self.add("Grease", 14 * DAY, 2, first_due_hours=5 * DAY, **floating)
        for number in range(3):
            self.add_monthly(f"M{number}")
        for _ in range(5):
            self.add_one_off()

    def add(self, name, period, hours, needs=None, **keys):
        keys |= {"needs": needs or self.dice.choice(NEEDS), "line": self.dice.choice("AB")}
        self.tasks[name] = Activity(id=name, period_hours=period, duration_hours=hours, **keys)

    def add_monthly(self, name):
        dice = self.dice
        on, months = dice.choice(list(MONTH_DAYS)), dice.choice([1, 1, 2, 3])
        first, way = dice.randrange(months), dice.choice(["due", "done", "undated"])
        keys = {"on": on, "tolerance": 3.1 * DAY / (months * MONTH)}
        if way == "due":  # Any date of the month stands for its day.
            keys["first_due_hours"] = month_day(dice.choice(["15th", on]), first) * DAY
        elif way == "done":
            keys["last_done_hours"] = (month_day(on, first - months) + dice.randint(-3, 3)) * DAY
        self.add(name, months * MONTH, dice.randint(1, 3), **keys)
        self.months[name] = on, months, first if way != "undated" else 0

    def add_one_off(self):
        """It is due no sooner than what it comes after, with time to spare."""
        dice, keys = self.dice, {}
        self.counts["one-off jobs"] += 1
        others = [task for task in self.tasks.values() if task.is_once]
        if others and dice.random() < 0.6:
            keys["after"] = [(before := dice.choice(others)).id]
            due = before.first_due_hours
            keys["first_due_hours"] = due and max(due, self.today * DAY) + 7 * DAY
        elif dice.random() < 0.7:
            keys["first_due_hours"] = (self.today + dice.randint(14, 28)) * DAY
        if dice.random() < 0.3:
            keys["not_before_hours"] = (self.today + dice.randint(1, 7)) * DAY
        hours, needs = dice.choice(
            [(2, None), (5, None), (3, {"fitter": 1, "crane": 1}), (13, NEEDS[0])]
        )
        self.add(f"R{self.counts['one-off jobs']}", math.inf, hours, needs, **keys)

    @property
    def listed(self):
        return Instance(
            activities=self.tasks.values(),
            start=datetime(2027, 1, 4),
            horizon_hours=HORIZON * DAY,
            shifts=["Mon-Fri 08:00-16:00"],
            overhead_before_hours=1.0,
            crews={"fitter": 3, "electrician": 1, "crane": 0},
            roster=self.roster,
            **self.rules,
        )

    def run(self, replans):
        result = solve(self.listed, **EFFORT)
        if result.plan is None:
            self.rules["allow_late"] = True
            result = solve(self.listed, **EFFORT)
        for name, chosen in result.plan.first_due:
            self.months[name] = *self.months[name][:2], chosen.month - 1
        self.end = HORIZON
        for _ in range(replans):
            days, is_smooth = self.dice.choice([1, 2, 3, 7, 7, 10]), self.dice.random() < 0.4
            if not is_smooth:
                self.live_through(result, days)
            self.today += days
            if not is_smooth:
                self.change_the_list()
            earlier, result = result, self.replanned(result, days, is_smooth)
            if is_smooth:
                self.judge_steadiness(earlier, result, days)
            self.judge(result)
        return self.counts

    def replanned(self, earlier, days, is_smooth):
        """Where there is no plan, the planner lifts the freeze, and then allows late jobs."""
        if not is_smooth or self.end - self.today < 21:
            self.end = self.today + HORIZON
        until = (self.end - self.today + days) * DAY
        keys = {"record": self.record, "as_planned": is_smooth, "until_hours": until, **EFFORT}
        result = replan(self.listed, earlier.plan, days * DAY, **keys)
        if result.plan is None:
            assert not is_smooth, f"day {self.today}: the running plan no longer holds"
            self.counts["replans without the freeze"] += 1
            result = replan(self.listed, earlier.plan, days * DAY, freeze_hours=0, **keys)
        if result.plan is None:
            self.counts["replans that needed allow_late"] += 1
            self.rules["allow_late"] = True
            result = replan(self.listed, earlier.plan, days * DAY, **keys)
        assert result.plan is not None, (self.today, result.conflict)
        assert not any("engine" in note for note in result.notes), result.notes
        for entry in set(result.record.entries) - set(self.record.entries):
            self.note(entry)
        self.counts["replans"] += 1
        return result

    def note(self, entry):
        task = self.tasks[entry.task]
        if task.is_once:
            assert entry.task not in self.closed, f"{entry.task} was done twice"
            assert task.first_due_hours is not None or entry.due is None, "a date was made up"
            self.closed.add(entry.task)
        elif entry.due:
            self.answered.add((entry.task, (entry.due - START).days))
        self.record += Record([entry])

    def live_through(self, result, days):
        """Do, skip or miss the jobs that were to end in these days, and do some ahead of time."""
        dice, going = self.dice, {job.activity for job in result.plan._basis.under_way}
        for visit in trace(result.instance, result.plan):
            name, due = visit.activity.id, self.today + round(visit.due / DAY)
            name = next((own for own in going if name.startswith(f"{own} (")), name)
            fate, day = (
                dice.choice(["done"] * 5 + ["missed"] * 4 + ["skipped"]),
                visit.finish // DAY,
            )
            is_once = self.tasks[name].is_once
            if visit.day >= days and is_once and name not in going and dice.random() < 0.03:
                fate, day = "done", days - 1
            if day < days and fate != "missed":
                named = None if is_once or name not in self.months else date_of(due)
                if named or is_once or fate == "done":
                    self.note(Entry(name, date_of(self.today + int(day)), fate, due=named))
            self.counts[f"one-off jobs {fate}"] += is_once and day < days

    def change_the_list(self):
        dice = self.dice
        if dice.random() < 0.6:
            first = self.today + dice.randint(1, 6)
            days = date_of(first), date_of(first + dice.randint(0, 2))
            self.roster.append(
                RosterEntry(*dice.choice([("fitter", 2), ("electrician", 0)]), *days)
            )
        if dice.random() < 0.3:  # A newer backlog lacks what is finished.
            for name, task in list(self.tasks.items()):
                after = [other for other in task.after if other not in self.closed]
                self.tasks[name] = dataclasses.replace(task, after=after)
                if name in self.closed:
                    del self.tasks[name]
        if dice.random() < 0.6:
            self.add_one_off()

    def judge_steadiness(self, earlier, result, days):
        """All went as planned, so the next week's work stays, whichever weekday it now is."""
        kept = {
            (e.activity, round(e.start_hours + days * DAY, 3)) for e in result.plan.executions()
        }
        for job in earlier.plan.executions():
            if days * DAY <= job.start_hours < (days + 7) * DAY and "(rest" not in job.activity:
                assert (job.activity, round(job.start_hours, 3)) in kept, (
                    self.today,
                    job,
                    result.notes,
                )

    def judge(self, result):
        plan, where = result.plan, f"day {self.today}"
        found = status(self.listed, self.record, plan=plan)
        assert check(result.instance, plan) == check(found.instance, plan) == [], where
        visits, going = trace(result.instance, plan), {j.activity for j in plan._basis.under_way}
        self.counts["jobs under way"] += len(going)
        self.counts["weeks with hours carried"] += bool(result.instance.load_carried)
        self.counts["jobs released"] += sum(" is not kept at " in note for note in result.notes)
        for own in found.tasks:
            task, jobs = self.tasks[own.id], [v for v in visits if v.activity.id == own.id]
            if task.is_once and own.id not in going:
                self.judge_one_off(task, own, jobs, visits, f"{where}, {own.id}")
            elif own.id in self.months:
                self.judge_months(own.id, jobs, f"{where}, {own.id}")

    def judge_one_off(self, task, own, jobs, visits, where):
        if task.id in self.closed:
            assert (jobs, own.next_due, own.days_late) == ([], None, 0), f"{where}: planned again"
            return
        due = task.first_due_hours and round(task.first_due_hours / DAY)
        assert own.next_due == (due and date_of(due)), where
        assert bool(own.days_late) == (due is not None and due < self.today), where
        assert len(jobs) == (due is None or due < self.end), f"{where}: lost"
        self.counts["one-off jobs overdue"] += bool(own.days_late)
        for job in jobs:
            assert job.start + self.today * DAY >= (task.not_before_hours or 0), where
            before = (v for v in visits if v.activity.id.split(" (")[0] in task.after)
            assert all(other.finish <= job.start + 1e-6 for other in before), f"{where}: order"

    def judge_months(self, name, jobs, where):
        on, months, first = self.months[name]
        dates = {month_day(on, first + count * months) for count in range(24)}
        owed = {day for day in dates if (name, day) not in self.answered}
        dues = [self.today + round(job.due / DAY) for job in jobs]
        assert len(set(dues)) == len(dues) and set(dues) <= owed, f"{where}: {dues} drift or recur"
        assert {day for day in owed if self.today <= day < self.end} <= set(dues), f"{where}: lost"


def weeks(seed, replans=30):
    # Proving the downtime least would take most of the time, and the books do not judge it.
    with mock.patch("grouping.calendar.stages.modelling.prove_downtime"):
        return Weeks(seed).run(replans)


if __name__ == "__main__":
    long_run(weeks)
