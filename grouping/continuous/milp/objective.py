"""Downtime and a linearised risk, and how a solve weighs them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from grouping.continuous.milp.documented import in_model
from grouping.continuous.milp.expected_cost import expected_cost_rows
from grouping.continuous.milp.times import Times
from grouping.engine.milp.backend import Expression, Rows
from grouping.engine.milp.extension import Extension
from grouping.engine.tangents import tangents
from grouping.model.plan import Plan
from grouping.results.scoring import Score, prices_of
from risk.score import Exposure, Prices

if TYPE_CHECKING:
    from grouping.results.age_costs import AgeCosts


@dataclass(frozen=True, kw_only=True)
class Aim:
    """A weighted sum to minimise, and caps on its parts. A user's objective stands for downtime."""

    downtime_weight: float = 1.0
    risk_weight: float = 0.0
    preventive_weight: float = 0.0
    most_downtime: float | None = None
    most_risk: float | None = None
    costs: AgeCosts | None = None
    """Its jobs' and failures' costs are added."""
    near: Plan | None = None
    """The plan at whose ages risk is linearised; without one, at the due ages."""
    cutoff: float = math.inf
    """In slots, no solution is wanted that is not below this."""
    is_soft: bool = False
    """Whether a user's constraints may be broken, at a price."""


def objective_rows(v: Times, aim: Aim, extension: Extension | None) -> Rows:
    """Set the objective, and yield the rows that define its parts."""
    downtime = v.downtime
    if extension:
        downtime = extension.impose(v.model, in_model(v), aim.is_soft) + v.penalty
    total = aim.downtime_weight * downtime
    if aim.most_downtime is not None:
        yield downtime <= aim.most_downtime
    if aim.preventive_weight:
        costs = ((j.activity.preventive_cost or 0.0) * v.planned(j) for j in v.jobs if j.activity)
        total += aim.preventive_weight * sum(costs)
    if aim.risk_weight or aim.most_risk is not None:
        work = {job.index: (0, math.inf) for job in v.jobs if job.activity}
        failure, life = v.continuous("failure_risk", work), v.continuous("life_lost", work)
        offset = yield from _risk_rows(v, aim.near, failure, life)
        risk = v.model.sum(failure.values()) + v.model.sum(life.values()) + offset
        total += aim.risk_weight * risk
        if aim.most_risk is not None:
            yield risk <= aim.most_risk
    if aim.costs:
        total += yield from expected_cost_rows(v, aim.costs, aim.near)
    v.model.minimise(total)


def _risk_rows(v: Times, near: Plan | None, failure: Expression, life: Expression) -> Expression:
    """Bound each job's risk by tangents. Returns what to add for the sum to be exact at `near`."""
    prices = prices_of(v.instance)
    expected: dict[tuple[str, int], tuple[float, float]] = {}
    offset = 0.0
    if near is not None:
        score = Score(v.instance, near)
        stakes = [stake for members in score.exposures for stake in _stakes(members, prices)]
        members = [member for group in score.exposures for member in group]
        for visit, stake, member, risk in zip(
            score.visits, stakes, members, score.visit_risks, strict=True
        ):
            expected[visit.activity.id, visit.number] = (visit.age, stake)
            offset += risk.tentative + risk.grouping - stake * member.failure_probability
    for job in v.jobs:
        if (activity := job.activity) is None:
            continue
        shift, unplanned = v.stop_start(job) - v.due(job), 1 - v.planned(job)
        if prices.useful_life:
            worst = prices.useful_life * max(0.0, job.due[1] - job.stop_start[0])
            yield life[job.index] >= -prices.useful_life * shift - worst * unplanned
        full_stake = (activity.corrective_cost or 0.0) + prices.downtime * activity.duration_hours
        age, stake = expected.get((activity.id, job.number), (activity.period_hours, full_stake))
        if activity.lifetime is None:
            continue
        curve, period = activity.lifetime.failure_probability, activity.period_hours
        for at_zero, slope in tangents(curve, age, period, len(v.jobs)):
            at_due = at_zero + slope * period
            worst = at_due + slope * max(0.0, job.stop_start[1] - job.due[0])
            yield failure[job.index] >= stake * slope * shift + stake * (at_due - worst * unplanned)
    return offset


def _stakes(members: Sequence[Exposure], prices: Prices) -> list[float]:
    """How fast the stop's risk grows with each member's probability of failure."""
    if len(members) == 1 and prices.lone_at_preventive_cost:
        return [members[0].preventive_cost]
    order = sorted(range(len(members)), key=lambda index: -members[index].duration)
    chances = [member.failure_probability for member in members]
    stakes = [0.0] * len(members)
    shorter_ones_cost = 0.0
    for index in reversed(order):
        stakes[index] = prices.downtime * members[index].duration - shorter_ones_cost
        shorter_ones_cost += chances[index] * stakes[index]
    longer_ones_survive = 1.0
    for index in order:
        stakes[index] = members[index].corrective_cost + longer_ones_survive * stakes[index]
        longer_ones_survive *= 1.0 - chances[index]
    return stakes
