"""A site's expected cost as an aim of the search, and as the model's objective.

Working it out is slow to import, so this is loaded lazily.
"""

from __future__ import annotations

import math

import numpy as np

from grouping.calendar.milp.variables import END, RouteCosts
from grouping.calendar.search.prices import with_expected_costs
from grouping.calendar.search.search import Aim
from grouping.calendar.search.state import Prices
from grouping.calendar.stages import modelling
from grouping.calendar.stages.planner import Planner
from grouping.clock import Clock
from grouping.engine.archive import TIE_HOURS, Entry
from grouping.model.times import DAY_HOURS
from grouping.results.age_costs import alone, near
from grouping.results.measures import Measure
from grouping.results.operated_site import components_of
from grouping.results.scoring import prices_of

_JOB_SHARE, _MOSTLY = 0.3, 0.5


def is_mostly_downtime(planner: Planner) -> bool:
    """Whether the cheapest plan will be close to that of least downtime, which is quicker found."""
    lines = planner.site.lines.values()
    instance = planner.run.instance
    if not planner.archive.entries or any(
        not math.isclose(line.rate or 0.0, line.weight * prices_of(instance).downtime)
        for line in lines
    ):
        return False
    entry = planner.archive.leanest()
    cost = planner.archive.score_of(entry.plan)._downtime_cost
    return cost > _MOSTLY * planner.archive.value(entry, "expected-cost")


def prices_alone(planner: Planner) -> Prices:
    """With the expected cost of each task as if it were the only one. That needs no plan."""
    costs = alone(planner.site.instance, components_of(planner.graph.rules))
    return with_expected_costs(planner.aim.prices, planner.graph, costs)


def expected_aim(
    planner: Planner, start: Entry, measure: Measure, most_downtime: float | None, keeps_end: bool
) -> Aim:
    """Failures count until the last stop is over, so a job that ends later costs every task's.

    That is charged from the horizon on, or with `keeps_end` from the end of `start`.
    """
    graph, aim, end = planner.graph, planner.aim, planner.site.horizon_days
    costs = near(planner.run.instance, start.plan, measure)
    if keeps_end:
        last = max((stop.end_hours for stop in start.plan.stops), default=0.0)
        end = max(end, min(math.ceil(last / DAY_HOURS), int(graph.days["date"][-1]) + 1))
    lines = np.array([*costs.per_hour.values(), 0.0])
    # A typical stop's worth, or a share of a typical job's where downtime costs little.
    per_job = planner.archive.value(start, measure) / max(1, planner.jobs)
    scale = max(
        aim.scale * lines.sum() / max(graph.weights.sum(), 1e-9), _JOB_SHARE * per_job, 1e-9
    )
    prices = with_expected_costs(aim.prices, graph, costs)._replace(
        lines=lines,
        moving=aim.prices.moving * scale / aim.scale,
        overrun=costs.overrun_per_hour * DAY_HOURS * np.maximum(graph.days["date"] + 0.5 - end, 0),
    )
    late = aim.weights.get("late", 0.0) * scale / aim.scale
    weights = {**aim.weights, "has_arcs": True, "counts_covers": True, "age_value": 1.0}
    weights |= {"late": late, "end_date": end}
    return Aim(
        prices, scale, weights, math.inf if most_downtime is None else most_downtime + TIE_HOURS / 2
    )


def minimise_by_model(
    planner: Planner, most_downtime: float | None, clock: Clock, measure: Measure
) -> None:
    for done in range(2):
        starts = planner.archive.within(most_downtime, measure)
        if starts and not clock.expired and planner.archive.can_lower(starts[0], measure):
            aim = expected_aim(planner, starts[0], measure, most_downtime, keeps_end=done > 0)
            modelling.minimise_costs(
                planner, _route_costs(planner, aim), clock.share(1 / (2 - done))
            )


def _route_costs(planner: Planner, aim: Aim) -> RouteCosts:
    """The search's prices, as `arc_costs` in its routing adds them up."""
    graph, prices = planner.graph, aim.prices
    nodes, dates = graph.nodes, graph.days["date"]
    end_date = int(aim.weights["end_date"])

    def arc(task: int, origin: int, node: int) -> float:
        cost, before = 0.0, nodes[origin]
        halves = prices.by_age[prices.first_ages[task] : prices.first_ages[task + 1]].reshape(2, -1)
        if halves.size:
            running = prices.running_days[prices.clocks[task] :]
            date = end_date if node == END else dates[max(0, nodes["day"][node])]
            is_first = before["day"] < 0
            age = max(0, running[date] - (0 if is_first else running[dates[before["last_day"]]]))
            table = halves[int(is_first)]
            tabled = min(age, halves.shape[1] - 2)
            cost += table[tabled] + (age - tabled) * (table[tabled + 1] - table[tabled])
        if node != END and nodes["slot"][node] >= 0:
            overrun = prices.overrun[nodes["last_day"][node]] if graph.stopped_lines[task] else 0.0
            cost += prices.per_job[task] + overrun
        return float(cost)

    aging = frozenset(np.flatnonzero(np.diff(prices.first_ages)).tolist())
    return RouteCosts(prices.lines.tolist(), arc, aging, aim.most_downtime)
