"""What is minimised beside downtime: the ties between equal plans, risk, and cost."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from grouping.calendar import stages
from grouping.calendar.search import prices as pricing
from grouping.calendar.search.budget import Budget
from grouping.calendar.search.search import FOR_PACKING, FOR_TIES, Aim, Cooling
from grouping.calendar.stages.least_downtime import spread
from grouping.calendar.stages.planner import Planner
from grouping.engine.goal import Goal
from grouping.model.times import DAY_HOURS
from grouping.results.measures import Measure
from grouping.results.scoring import can_fail, prices_of

# Each kind of tie outweighs all that come after it.
_OVERDUE, _EXPECTED_COST, _LEVEL, _NEARNESS = 1e7, 1e5, 1.0, 1e-5
_TIES = {"has_arcs": True, "overdue": _OVERDUE, "level": _LEVEL, "nearness": _NEARNESS}
_BREAKING_TIES = Cooling(0.3, 1e-6, FOR_TIES, for_ties=True)
_TRADING = Cooling(0.05, 0.005, FOR_PACKING | {"move_job": 5.0})
_SETTLING = replace(_TRADING, hottest=0.02, coldest=0.001)
_SPREADING_EFFORT_PER_JOB = 4000
_TIE_EFFORT_PER_JOB, _TRADE_EFFORT_PER_JOB = 300, 1500
_LEAST_EFFORT = 5000
_PRICE_STEPS = (1.0, 0.25, 0.06, 0.001)
"""Downtime gets cheaper step by step, so that a budget of it is spent where it buys the most."""
_BUDGET_STEPS, _CLOSE_ENOUGH_HOURS = 6, 0.05
_JOBS_PER_STOP = 4
"""A typical number, to scale temperatures by."""

# Shares of a budget.
_UP_TO_THE_HORIZON, _UP_TO_THE_END = 0.8, 0.2
_SPREADING, _AFTER_SPREADING = 0.85, 0.15
_COOLING, _LEVELLING = 0.7, 0.3
_GETTING_WITHIN_THE_BUDGET, _ONE_BUDGET_STEP = 0.3, 0.2


def break_ties(planner: Planner, goal: Goal, budget: Budget) -> None:
    """Overdue work early, lower expected cost, level weeks, and days near the due date."""
    aim, graph = planner.aim, planner.graph
    weights = {**_TIES, "overload": 0.0, **aim.weights}
    prices = aim.prices
    if goal.ties != "any" and can_fail(graph.site.instance):
        prices = stages.expected_cost.prices_alone(planner)
        typical = float(prices.by_age.mean() + prices.per_job.mean())
        weights |= {"counts_covers": True, "age_tie": _EXPECTED_COST / max(typical, 1e-9)}
        weights |= {"end_date": graph.site.horizon_days}
    effort = _LEAST_EFFORT + _TIE_EFFORT_PER_JOB * planner.jobs
    if budget.effort:
        effort = min(effort, _LEAST_EFFORT + budget.effort)
    aim = replace(aim, prices=prices, weights=weights)
    with planner.run.phase("levelling"):
        planner.search.anneal(aim, _BREAKING_TIES, replace(budget, effort=effort))


def minimise_measure(
    planner: Planner, most_downtime: float | None, budget: Budget, measure: Measure = "risk"
) -> None:
    if measure != "risk":
        minimise_expected(planner, most_downtime, budget, measure, most_downtime is None)
        return
    starts = planner.archive.within(most_downtime)
    if not starts or starts[0].risk == 0:
        return
    price = starts[0].risk / max(starts[0].downtime, 1.0)
    steps = _PRICE_STEPS[-1:] if most_downtime is None else _PRICE_STEPS
    planner.follow(starts[0].plan, planner.aim)
    for done, step in enumerate(steps):
        aim = _risk_aim(
            planner, step * price * planner.aim.prices.lines, starts[0].risk, most_downtime
        )
        _trade(planner, aim, budget, len(steps), done)


def minimise_expected(
    planner: Planner, most_downtime: float | None, budget: Budget, measure: Measure, afresh: bool
) -> None:
    """First with each job pressed to end by the horizon, then up to the end that this reached.

    `afresh` anneals from hot, so that the stops can fall into another rhythm.
    """
    for keeps_end in (False, True):
        starts = planner.archive.within(most_downtime, measure)
        if not starts or budget.clock.expired or not planner.archive.can_lower(starts[0], measure):
            return
        aim = stages.expected_cost.expected_aim(
            planner, starts[0], measure, most_downtime, keeps_end
        )
        planner.follow(starts[0].plan, planner.aim)
        if keeps_end:
            part = budget.share(_UP_TO_THE_END, time=1.0)
        else:
            part = budget.share(_UP_TO_THE_HORIZON)
        with planner.run.phase("risk"):
            if afresh and not keeps_end and not planner.run.steadiness:
                effort = _LEAST_EFFORT + _SPREADING_EFFORT_PER_JOB * planner.jobs
                is_short = planner.run.is_settled and not budget.repeats
                spreading = part.at_most(effort) if is_short else part
                spread(planner, aim, spreading.share(_SPREADING))
                part = part.share(_AFTER_SPREADING, time=1.0)
            _settle(planner, aim, part)
        planner.offer()


def _settle(planner: Planner, aim: Aim, budget: Budget) -> None:
    """Cool with every day packed, and then level the jobs that the costs leave free."""
    search = planner.search
    effort = _LEAST_EFFORT + _TRADE_EFFORT_PER_JOB * planner.jobs
    search.anneal(aim, _SETTLING, budget.at_most(effort).share(_COOLING))
    level = replace(aim, weights={**_TIES, **aim.weights})
    search.anneal(level, _BREAKING_TIES, budget.at_most(effort).share(_LEVELLING, time=1.0))
    if not planner.run.steadiness:
        search.chain.tidy()


def minimise_cost(planner: Planner, goal: Goal, budget: Budget) -> None:
    start = planner.archive.best(goal) or planner.archive.best(Goal(objective="cost"))
    if start is not None:
        rates = [prices_of(planner.run.instance, name).downtime for name in planner.site.lines]
        aim = _risk_aim(planner, np.append(rates, 0.0), start.cost, goal.downtime_budget_hours)
        planner.follow(start.plan, planner.aim)
        aim = replace(aim, prices=pricing.with_job_costs(aim.prices, planner.graph))
        _trade(planner, aim, budget)


def meet_risk_budget(planner: Planner, goal: Goal, budget: Budget) -> None:
    """Find a plan within the risk budget, then halve the way back to the least downtime."""
    archive = planner.archive
    if archive.best(goal) is None:
        minimise_measure(
            planner, goal.downtime_budget_hours, budget.share(_GETTING_WITHIN_THE_BUDGET)
        )
    too_little = archive.least_downtime or 0.0
    for step in range(_BUDGET_STEPS):
        best = archive.best(Goal(risk_budget=goal.risk_budget))
        if best is None or best.downtime <= too_little + _CLOSE_ENOUGH_HOURS:
            return
        trial = (too_little + best.downtime) / 2
        part = budget.share(_ONE_BUDGET_STEP, time=1 / (_BUDGET_STEPS - step))
        minimise_measure(planner, trial, part)
        if archive.best(Goal(risk_budget=goal.risk_budget)) is best:
            too_little = trial


def _risk_aim(
    planner: Planner, lines: np.ndarray, total: float, most_downtime: float | None
) -> Aim:
    aim = planner.aim
    scale = _JOBS_PER_STOP * total / max(1, planner.jobs) + 1e-9
    early = DAY_HOURS * prices_of(planner.run.instance).useful_life
    weights = {**aim.weights, "has_arcs": True, "age_value": 1.0, "early": early}
    weights |= {"late": weights.get("late", 0.0) * scale / aim.scale}
    moving = aim.prices.moving * scale / aim.scale
    prices = pricing.with_risks(aim.prices, planner.graph)._replace(lines=lines, moving=moving)
    return Aim(prices, scale, weights, math.inf if most_downtime is None else most_downtime)


def _trade(planner: Planner, aim: Aim, budget: Budget, steps: int = 1, done: int = 0) -> None:
    """One of so many `steps` that share the budget."""
    effort = _LEAST_EFFORT + _TRADE_EFFORT_PER_JOB * planner.jobs
    budget = budget.at_most(effort).share(1 / steps, time=1 / (steps - done))
    with planner.run.phase("risk"):
        planner.search.anneal(aim, _TRADING, budget)
    planner.offer()
