"""Chooses among results that come in order of rising tolerance."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from grouping.engine.goal import Goal
from grouping.model.errors import InputError
from grouping.model.times import EQUAL_HOURS
from grouping.results.front import days_late
from grouping.results.measures import Measure, measured
from grouping.results.result import Result
from grouping.results.scoring import has_risk_data

Figure = Callable[[Result], float]

_SAME_HOURS = 10 * EQUAL_HOURS
_SAME_SHARE = 1e-6


def downtime(result: Result) -> float:
    return result.downtime_hours or 0.0


def risk(result: Result) -> float:
    return measured(result, "risk")


def cost(result: Result) -> float:
    return result.score.total_cost if result.score else 0.0


def by(measure: Measure) -> Figure:
    return lambda result: measured(result, measure)


def within(results: Sequence[Result], budgets: Goal) -> list[Result]:
    """The results that have a plan inside the goal's budgets."""
    if budgets.risk_budget is not None and not all(has_risk_data(r.instance) for r in results):
        raise InputError("a risk budget needs risk data: weibull_scale and weibull_shape")
    limits = ((risk, budgets.risk_budget), (downtime, budgets.downtime_budget_hours))
    return [
        result
        for result in results
        if result.plan and all(b is None or m(result) <= _widened(m, b) for m, b in limits)
    ]


def least(results: Sequence[Result], *figures: Figure) -> Result | None:
    """The first result that has the fewest days late, and is least by each figure in turn."""
    for figure in (days_late, *figures):
        lowest = min(map(figure, results), default=0.0)
        results = [result for result in results if figure(result) <= _widened(figure, lowest)]
    return results[0] if results else None


def dominators(results: Sequence[Result], against: Measure) -> list[Result | None]:
    """For each result, the first that is no worse on downtime and `against`, and better on one.

    Of equal results the first dominates the rest, since it needs less tolerance. A result with more
    days late than another is dominated whatever its figures.
    """
    fewest = min((days_late(result) for result in results if result.plan), default=0)
    planned = [result for result in results if result.plan and days_late(result) == fewest]
    figures = {id(result): (downtime(result), by(against)(result)) for result in planned}

    def no_worse(one: Result, other: Result) -> bool:
        (hours, total), (other_hours, other_total) = figures[id(one)], figures[id(other)]
        return hours <= _widened(downtime, other_hours) and total <= _widened(risk, other_total)

    def beats(one: Result, other: Result) -> bool:
        if id(other) not in figures:
            return True
        narrower = one.instance.tolerance < other.instance.tolerance
        return no_worse(one, other) and (narrower or not no_worse(other, one))

    kept = [result for result in planned if not any(beats(other, result) for other in planned)]
    return [
        next((other for other in kept if beats(other, result)), None) if result.plan else None
        for result in results
    ]


def _widened(figure: Figure, limit: float) -> float:
    """Differences that come from the solvers' rounding do not count."""
    return limit + (_SAME_HOURS if figure is downtime else _SAME_SHARE * limit)
