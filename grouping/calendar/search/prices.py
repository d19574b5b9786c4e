"""What a search minimises, as arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from grouping.calendar.graph.days import LineSpans
from grouping.calendar.graph.graph import Graph
from grouping.calendar.graph.seconds import HOUR
from grouping.calendar.search.state import UNPLACED, Prices
from grouping.engine.kernel import Floats, Ints
from grouping.model.names import lines_of
from grouping.model.times import DAY_HOURS, whole_days
from grouping.results.scoring import prices_of
from grouping.timing.calendar.trace import first_renewal

if TYPE_CHECKING:
    from grouping.results.age_costs import AgeCosts


def downtime_prices(graph: Graph) -> Prices:
    """Each line at its weight, and nothing for age or for moving."""
    tasks = len(graph.activities)
    return Prices(
        lines=np.append(graph.weights, 0.0),
        weeks=_unevenness(graph).ravel(),
        first_ages=np.zeros(tasks + 1, dtype=np.int64),
        by_age=np.zeros(0),
        per_job=np.zeros(tasks),
        renewed=np.zeros(tasks, dtype=np.int64),
        clocks=np.zeros(tasks, dtype=np.int64),
        running_days=_dates(graph),
        overrun=np.zeros(len(graph.days)),
        earlier_starts=np.full(len(graph.slots), UNPLACED),
        moving=np.zeros(len(graph.days)),
    )


def _unevenness(graph: Graph) -> Floats:
    """The sum of a craft's squared weekly hours is least when they are level.

    A week that holidays or the horizon cut short weighs more, so that it gets its fair share.
    """
    days = graph.days
    stretches = (days["closes"] - days["opens"]) / HOUR * (days["date"] < graph.site.horizon_days)
    open_hours = np.bincount(days["week"], stretches)
    shortness = max(open_hours.max(), 1.0) / np.maximum(open_hours, graph.site.days.longest_stretch)
    needs, horizon = graph.crews.needs, graph.site.horizon_days
    hours = [
        a.duration_hours * 7 / (horizon if a.is_once else rule.period_days) * (len(a.on) or 1)
        for a, rule in zip(graph.activities, graph.rules, strict=True)
    ]
    weekly = np.bincount(needs["craft"], np.array(hours)[needs["task"]] * needs["people"])
    return np.outer(shortness, 1 / np.maximum(1.0, weekly))


def with_expected_costs(prices: Prices, graph: Graph, costs: AgeCosts) -> Prices:
    """Each job's own cost, and that of the failures expected since the one before."""
    tasks, ages = _ages(graph)
    tables = [
        [costs.at(task, days * DAY_HOURS, is_first) for is_first in (False, True)]
        for task, days in zip(tasks, ages, strict=True)
    ]
    dates = _dates(graph)
    running = [dates - _days_shut(line, dates) for line in graph.lines]
    lines = np.array([graph.line_of[lines_of(activity)[0]] for activity in graph.activities])
    return _with_tables(prices, tasks, tables)._replace(
        per_job=costs.per_job, clocks=lines * len(dates), running_days=np.concatenate(running)
    )


def with_risks(prices: Prices, graph: Graph) -> Prices:
    """The paper's score, as if each job were alone in its stop."""
    tasks, ages = _ages(graph)
    tables = []
    renewed = prices.renewed.copy()
    for task, days in zip(tasks, ages, strict=True):
        activity = graph.activities[task]
        assert activity.lifetime is not None
        rate = prices_of(graph.site.instance, *lines_of(activity)).downtime
        price = (activity.corrective_cost or 0.0) + rate * activity.duration_hours
        tables.append([price * activity.lifetime.failure_probability(days * DAY_HOURS)] * 2)
        renewed[task] = whole_days(first_renewal(graph.rules[task]))
    return _with_tables(prices, tasks, tables)._replace(renewed=renewed)


def with_job_costs(prices: Prices, graph: Graph) -> Prices:
    return prices._replace(
        per_job=np.array([a.preventive_cost or 0.0 for a in graph.activities], dtype=float)
    )


def with_earlier_jobs(prices: Prices, slots: Ints, starts: Ints, moving: Floats) -> Prices:
    """`moving` is each day's price for a job that is not one of these."""
    earlier = np.full_like(prices.earlier_starts, UNPLACED)
    earlier[slots] = starts
    return prices._replace(earlier_starts=earlier, moving=moving)


def _dates(graph: Graph) -> Ints:
    """Every date on which a job or the plan can end."""
    return np.arange(max(int(graph.days["date"][-1]), graph.site.horizon_days) + 3)


def _days_shut(line: LineSpans, dates: Ints) -> Ints:
    """Before noon of each date, when most work is done."""
    noons = ((dates + 0.5) * DAY_HOURS * HOUR).astype(np.int64)
    return np.round((noons - line.down_by(noons)) / HOUR / DAY_HOURS).astype(np.int64)


def _ages(graph: Graph) -> tuple[list[int], list[Ints]]:
    """The tasks that can fail, and the ages in days that each can reach."""
    tasks = [task for task, activity in enumerate(graph.activities) if activity.lifetime]
    ages = []
    for rule in (graph.rules[task] for task in tasks):
        initial = -whole_days(first_renewal(rule))
        last = int(graph.days["date"][-1])
        between = 2 * rule.period_days + rule.late + graph.most_late + 14
        is_regular = not rule.activity.season and rule.activity.until_hours is None
        first = initial + max(rule.first_day, graph.site.instance.catch_up_days) + rule.late
        oldest = max(between, first) if is_regular else initial + last
        ages.append(np.arange(int(max(1, min(oldest, max(0, initial) + last))) + 1))
    return tasks, ages


def _with_tables(prices: Prices, tasks: list[int], tables: list[list[Floats]]) -> Prices:
    sizes = np.zeros_like(prices.first_ages)
    sizes[1:][tasks] = [2 * len(halves[0]) for halves in tables]
    by_age = np.concatenate([np.zeros(0), *(half for halves in tables for half in halves)])
    return prices._replace(first_ages=np.cumsum(sizes), by_age=by_age)
