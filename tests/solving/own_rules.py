"""Seeded, generated constraints and costs of a user's, each with a judge that needs no model."""

import math
import random

import pyomo.environ as pyo
import pytest

from grouping import Goal, build_model, check, score, solve
from grouping.model.errors import InputError
from grouping.model.plan import numbered_starts
from grouping.timing.calendar.site import site_of
from tests.calendar.site_brute_force import days_late, least
from tests.continuous.brute_force import all_plans

TIME_LIMIT = 600


class LineRules:
    """They speak of first jobs, which are always planned, and of the number of jobs."""

    def __init__(self, instance, seed):
        dice, self.instance = random.Random(f"own {seed}"), instance
        plain = solve(instance, Goal(ties="any"), method="milp")
        starts = numbered_starts(plain.plan) if plain.plan else {}
        self.rules, self.weights = [], {}
        firsts = [job for job in starts if job[1] == 1]
        for kind in dice.sample(range(7), 2) if len(firsts) > 1 else ():
            one, other = dice.sample(firsts, 2)
            near, hours = round(starts[one]), round(plain.downtime_hours)
            self.rules += [
                [("after", one, None, near + dice.randint(0, 1))],
                [
                    (
                        "apart",
                        one,
                        other,
                        round(abs(starts[one] - starts[other])) + dice.randint(0, 2),
                    )
                ],
                [("ends by", one, None, near + dice.randint(2, 5))],
                [("downtime from", None, None, hours + dice.randint(0, 2))],
                [("downtime to", None, None, hours + dice.randint(-1, 2))],
                [
                    (
                        "jobs",
                        one,
                        None,
                        sum(job[0] == one[0] for job in starts) + dice.randint(-1, 1),
                    )
                ],
                [],
            ][kind]
            if kind == 6 or dice.random() < 0.2:
                self.weights[one] = dice.choice([-1.5, -0.25, 0.5, 2.0])

    def __call__(self, model):
        model.own = pyo.ConstraintList()
        model.is_later = pyo.Var(domain=pyo.Binary)
        for kind, one, other, value in self.rules:
            if kind == "after":
                model.own.add(model.start[one] >= value)
            elif kind == "apart":
                lead = model.start[one] - model.start[other]
                model.own.add(lead >= value - 100 * (1 - model.is_later))
                model.own.add(-lead >= value - 100 * model.is_later)
            elif kind == "ends by":
                model.stop_end[one].setub(value)
            elif kind == "downtime from":
                model.own.add(model.downtime >= value)
            elif kind == "downtime to":
                model.own.add(model.downtime <= value)
            else:
                model.own.add(sum(model.planned[j] for j in model.jobs if j[0] == one[0]) == value)
        for job, weight in self.weights.items():
            model.objective.expr += weight * model.start[job]

    def value(self, plan):
        """Infinite if the plan breaks one."""
        starts, hours = numbered_starts(plan), score(self.instance, plan).indicators.downtime_hours
        ends = {(j.activity, j.start_hours): s.end_hours for s in plan.stops for j in s.executions}

        def end(job):
            alone = starts[job] + self.instance.by_id[job[0]].duration_hours
            return ends.get((job[0], starts[job]), alone)

        rooms = {
            "after": lambda one, _, value: starts[one] - value,
            "apart": lambda one, other, value: abs(starts[one] - starts[other]) - value,
            "ends by": lambda one, _, value: value - end(one),
            "downtime from": lambda _, __, value: hours - value,
            "downtime to": lambda _, __, value: value - hours,
            "jobs": lambda one, _, value: -abs(sum(job[0] == one[0] for job in starts) - value),
        }
        if any(rooms[kind](*rest) < -1e-4 for kind, *rest in self.rules):
            return math.inf
        return hours + sum(weight * starts[job] for job, weight in self.weights.items())


def assert_line_agrees(instance, seed, method):
    """Brute force has whole hours only, so a valid plan may do better. Returns the status."""
    rules = LineRules(instance, seed)
    best = min(map(rules.value, all_plans(instance)), default=math.inf)
    result = solve(instance, method=method, time_limit=TIME_LIMIT, extend=rules)
    if result.plan is None:
        assert (result.status, best) == ("infeasible", math.inf)
        return result.status
    value = rules.value(result.plan)
    assert not check(instance, result.plan)
    assert result.status == "optimal"
    assert value < math.inf and value <= best + 0.05
    assert result.bound_hours <= result.downtime_hours + 1e-6
    if rules.weights:
        assert result.objective == pytest.approx(value, abs=1e-3)
        assert result.objective_bound <= best + 0.01
    return result.status


class SiteRules:
    """Limits on the jobs among some pairs of a task and a day, and prices on pairs."""

    def __init__(self, instance, seed):
        dice = random.Random(f"own {seed}")
        plain = solve(instance, method="milp", time_limit=TIME_LIMIT)
        used = sorted((v.activity.id, v.day) for v in plain.score.visits) if plain.plan else []
        try:
            possible = list(build_model(instance).on_day) or used
        except InputError:
            possible = used
        self.limits, self.prices = [], {}
        for kind in dice.sample(range(5), 2) if used else ():
            day = dice.choice(used)[1]
            some = {*dice.sample(used, min(2, len(used))), dice.choice(possible)}
            self.limits += [
                [({dice.choice(used)}, 0, 0)],
                [({dice.choice(possible)}, 1, 1)],
                [({(task.id, day) for task in instance.activities}, 0, 1)],
                [(some, 0, 1)],
                [],
            ][kind]
            if kind == 4:
                self.prices = {pair: dice.choice([0.5, 3]) for pair in sorted(some)}

    def __call__(self, model):
        def jobs(pairs):
            return sum(model.on_day[pair] for pair in sorted(pairs) if pair in model.on_day)

        model.number = pyo.Var(range(len(self.limits)), domain=pyo.NonNegativeIntegers)
        model.own = pyo.ConstraintList()
        for at, (pairs, fewest, most) in enumerate(self.limits):
            model.own.add(model.number[at] == jobs(pairs))
            model.number[at].bounds = fewest, most
        for pair, price in self.prices.items():
            model.objective.expr += price * jobs([pair])

    def value(self, result):
        used = {(visit.activity.id, visit.day) for visit in result.score.visits}
        assert all(fewest <= len(used & pairs) <= most for pairs, fewest, most in self.limits)
        return result.downtime_hours + sum(self.prices.get(pair, 0) for pair in used)


def assert_site_agrees(instance, seed, method):
    """Returns the status."""
    rules = SiteRules(instance, seed)
    result = solve(instance, method=method, time_limit=TIME_LIMIT, extend=rules)
    if result.plan is None:
        is_undated = any(site_of(instance).first_day(a) is None for a in instance.activities)
        assert is_undated or least(instance, None, rules.limits) is None
        assert result.status == "infeasible" or is_undated or instance.allow_late
        return result.status
    first_due, jobs = dict(result.plan.first_due), list(result.plan.executions())
    late, value = least(instance, first_due, rules.limits, rules.prices)
    assert days_late(instance, jobs, first_due) == late
    assert result.status == "optimal"
    assert rules.value(result) == pytest.approx(value, abs=0.05)
    assert result.bound_hours <= result.downtime_hours + 1e-6
    return result.status
