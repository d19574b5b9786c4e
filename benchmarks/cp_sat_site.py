"""CP-SAT on a site with the plain rules of those in data/sites.

python benchmarks/cp_sat_site.py FILE SECONDS whole|by-line      (prints JSON)

A job is an optional interval on each day that it can reach, under a cumulative constraint per craft
and day. A stop is the hull of its jobs, with the redundant bounds on its length that our own model
has. The hint is a complete plan: the baseline, repaired by first fit. "by-line" improves it one
line at a time against the crews that the others use, and so proves no bound.

OR-Tools and highspy may bundle different HiGHS builds, so this runs in a process of its own.
"""

import itertools
import json
import math
import sys
from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model

from grouping import load
from grouping.timing.calendar.site import site_of

# Tried on site40-schedule, this beat the defaults with 2 workers or 8. A line's share of the time
# is short, so it all goes to the neighbourhood search.
PARAMETERS = "num_workers:2 cp_model_probing_level:0 symmetry_level:0 max_presolve_iterations:1"
STRATEGIES = {
    "whole": 'subsolvers:"max_lp"',
    "by-line": "use_lns_only:true cp_model_presolve:false",
}


class Plain:
    """The site in whole units of time. A plan maps each task's id to {day: start in the day}."""

    def __init__(self, instance):
        _require_plain(instance)
        self.site, self.tasks, self.crews = site_of(instance), instance.by_id, instance.crews
        stretch, overhead = self.site.days.longest_stretch, instance.overhead_hours
        hours = [stretch, overhead, *(task.duration_hours for task in instance.activities)]
        self.unit = math.gcd(*(round(12 * each) for each in hours)) / 12
        self.stretch, self.overhead = round(stretch / self.unit), round(overhead / self.unit)
        self.length = {n: round(task.duration_hours / self.unit) for n, task in self.tasks.items()}
        self.rules = {n: self.site.rule(t, self.site.first_day(t)) for n, t in self.tasks.items()}

    def days(self, due):
        return [day for day in range(due.first, due.last + 1) if self.site.days.stretch(day)]

    def due_after(self, name, day):
        """Under `completion`: the date after a job on `day`, or the first for None."""
        rule = self.rules[name]
        return rule.due_on(due) if (due := rule.floating_day(day)) < rule.end else None

    def course(self, name, pick):
        """Walk through a task's dates, with `pick` choosing each job's day."""
        if self.rules[name].is_fixed:
            return [pick(due) for due in self.rules[name].fixed_dates]
        days = [None]
        while due := self.due_after(name, days[-1]):
            days.append(pick(due))
        return days[1:]

    def busy(self, plan):
        """The people at work in each unit, by craft and day."""
        busy = defaultdict(lambda: np.zeros(self.stretch, dtype=int))
        for name, jobs in plan.items():
            task = self.tasks[name]
            for day, start in jobs.items():
                busy[task.craft, day][start : start + self.length[name]] += task.people
        return busy

    def executions(self, plan):
        opens = self.site.days.opens
        return [(n, opens(d) + s * self.unit) for n, jobs in plan.items() for d, s in jobs.items()]


def _require_plain(instance):
    site = site_of(instance)
    rules = ("lines", "never_down_together", "blackouts", "shutdowns", "pins", "incompatible")
    rules += ("roster", "load_limit")
    stretches = {closes - opens for opens, closes in filter(None, site.days.week)}
    is_plain = len(stretches) == 1 and max(stretches) + instance.overhead_hours < 24
    is_plain &= not (instance.allow_late or any(getattr(instance, rule) for rule in rules))
    for task in instance.activities:
        is_plain &= not (task.covers or task.needs or task.after or task.is_once)
        is_plain &= len(task.line) <= 1 and task.craft in instance.crews
        is_plain &= site.first_day(task) is not None and task.duration_hours <= max(stretches)
        is_plain &= math.isclose(12 * task.duration_hours, round(12 * task.duration_hours))
    if not is_plain:
        raise ValueError("this model knows only the rules of the sites in benchmarks/data/sites")


def first_fit(plain):
    """Each job as near its due date as crews allow, line by line and short periods first."""
    plan, busy, hulls = defaultdict(dict), plain.busy({}), {}

    def place(task, due):
        length = plain.length[task.id]
        for day in sorted(plain.days(due), key=lambda day: (abs(day - due.day), -day)):
            free = busy[task.craft, day] + task.people <= plain.crews[task.craft]
            starts = np.flatnonzero(np.convolve(free, np.ones(length), "valid") == length).tolist()
            if day in plan[task.id] or not starts:
                continue
            start = starts[-1]
            if not task.running:
                first, last = hulls.get((task.line, day), (starts[0], starts[0]))
                start = min(starts, key=lambda s: max(last, s + length) - min(first, s))
                hulls[task.line, day] = min(first, start), max(last, start + length)
            busy[task.craft, day][start : start + length] += task.people
            plan[task.id][day] = start
            return day
        raise ValueError(f"first fit finds no room for {task.id}")

    for task in sorted(plain.tasks.values(), key=lambda t: (t.period_hours, t.running, t.line)):
        plain.course(task.id, lambda due, task=task: place(task, due))
    return dict(plan)


class Model:
    """The tasks in `names`, hinted by `plan`, around the other tasks' jobs in it."""

    def __init__(self, plain, names, plan):
        self.plain, self.plan, self.model = plain, plan, cp_model.CpModel()
        self.jobs = {name: {} for name in names}
        for name in names:
            (self._fixed_dates if plain.rules[name].is_fixed else self._floating_dates)(name)
        by_crew, by_stop = defaultdict(list), defaultdict(list)
        for name in names:
            for day in self.jobs[name]:
                by_crew[plain.tasks[name].craft, day].append(name)
                if not plain.tasks[name].running:
                    by_stop[plain.tasks[name].line, day].append(name)
        busy = plain.busy({name: jobs for name, jobs in plan.items() if name not in self.jobs})
        for (craft, day), members in by_crew.items():
            self._crew(craft, day, members, busy[craft, day])
        self.model.minimize(sum(self._stop(day, members) for (_, day), members in by_stop.items()))

    def _variable(self, most, hint):
        variable = self.model.new_int_var(0, most, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _done(self, name, day):
        if day not in self.jobs[name]:
            hinted, latest = self.plan[name], self.plain.stretch - self.plain.length[name]
            done = self._variable(1, day in hinted)
            self.jobs[name][day] = done, self._variable(latest, hinted.get(day, 0))
        return self.jobs[name][day][0]

    def _fixed_dates(self, name):
        for due in self.plain.rules[name].fixed_dates:
            self.model.add_exactly_one(self._done(name, day) for day in self.plain.days(due))

    def _floating_dates(self, name):
        """Each job calls for one in the next window. `solve` drops any that nothing calls for."""
        plain, waiting, reach = self.plain, [None], {}
        while waiting:
            if due := plain.due_after(name, day := waiting.pop()):
                days = [other for other in plain.days(due) if day is None or other > day]
                waiting += [other for other in days if other not in self.jobs[name]]
                skipped = [] if day is None else [~self._done(name, day)]
                self.model.add_bool_or([*skipped, *(self._done(name, other) for other in days)])
                reach[day] = due.last
        # Redundant: after any day, a job comes no later than the latest window so far closes.
        days, latest = sorted(self.jobs[name]), reach.get(None, -1)
        for at, day in enumerate(days):
            if day not in reach:
                break
            latest = max(latest, reach[day])
            self.model.add_bool_or(self._done(name, d) for d in days[at + 1 :] if d <= latest)

    def _crew(self, craft, day, members, busy):
        intervals, people = [], [self.plain.tasks[name].people for name in members]
        if sum(people) + busy.max() <= self.plain.crews[craft]:
            return
        for name in members:
            done, start = self.jobs[name][day]
            length = self.plain.length[name]
            intervals.append(
                self.model.new_optional_fixed_size_interval_var(start, length, done, "")
            )
        edges = [0, *(np.flatnonzero(np.diff(busy)) + 1).tolist(), len(busy)]
        for start, end in itertools.pairwise(edges):
            if busy[start]:
                intervals.append(self.model.new_fixed_size_interval_var(start, end - start, ""))
                people.append(int(busy[start]))
        self.model.add_cumulative(intervals, people, self.plain.crews[craft])

    def _stop(self, day, members):
        plain, model = self.plain, self.model
        hinted = {name: self.plan[name][day] for name in members if day in self.plan[name]}
        first = min(hinted.values(), default=0)
        last = max((start + plain.length[name] for name, start in hinted.items()), default=0)
        is_down = self._variable(1, bool(hinted))
        opens = self._variable(plain.stretch, first)
        length = self._variable(plain.stretch, last - first)
        work, pair_work = defaultdict(list), defaultdict(list)
        for name in members:
            (done, start), task = self.jobs[name][day], plain.tasks[name]
            model.add_implication(done, is_down)
            model.add(opens <= start).only_enforce_if(done)
            model.add(start + plain.length[name] <= opens + length).only_enforce_if(done)
            model.add(length >= plain.length[name] * done)
            work[task.craft].append(task.people * plain.length[name] * done)
            pair_work[task.craft].append(task.people // 2 * plain.length[name] * done)
        for craft, terms in work.items():
            model.add(plain.crews[craft] * length >= sum(terms))
            if plain.crews[craft] % 2:
                model.add(plain.crews[craft] // 2 * length >= sum(pair_work[craft]))
        return length + plain.overhead * is_down

    def solve(self, seconds, strategy):
        """The tasks' new jobs, or none, with the bound in hours and the seconds used."""
        solver = cp_model.CpSolver()
        solver.parameters.parse_text_format(f"{PARAMETERS} {strategy}")
        solver.parameters.max_time_in_seconds = seconds
        found = {}
        if solver.solve(self.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            for name, jobs in self.jobs.items():
                done = {day: solver.value(s) for day, (x, s) in jobs.items() if solver.value(x)}
                days = self.plain.course(name, lambda due, done=done: _last_within(done, due))
                found[name] = {day: done[day] for day in days}
        return found, solver.best_objective_bound * self.plain.unit, solver.wall_time


def _last_within(days, due):
    return max(day for day in days if due.first <= day <= due.last)


def solve(instance, seconds, mode):
    """Neither first fit nor building the models is charged to CP-SAT."""
    plain = Plain(instance)
    plan = first_fit(plain)
    answer = {"hint": plain.executions(plan), "bound": 0}
    parts = defaultdict(list)
    for name, task in plain.tasks.items():
        parts[task.line if mode == "by-line" else ()].append(name)
    for done, names in enumerate(parts.values()):
        if seconds > 0:
            share = seconds / (len(parts) - done)
            found, bound, used = Model(plain, names, plan).solve(share, STRATEGIES[mode])
            plan, seconds = plan | found, seconds - used
            answer["bound"] = bound if len(parts) == 1 else 0
    return answer | {"executions": plain.executions(plan)}


if __name__ == "__main__":
    file, limit, mode = sys.argv[1:]
    json.dump(solve(load(file), float(limit), mode), sys.stdout)
