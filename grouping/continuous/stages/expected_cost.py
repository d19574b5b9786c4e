"""A line's expected figures as an aim. Working them out is slow to import, so this is lazy."""

from __future__ import annotations

from grouping.continuous.milp.objective import Aim
from grouping.instance import Instance
from grouping.model.names import UNNAMED
from grouping.model.plan import Plan
from grouping.results.age_costs import near
from grouping.results.measures import Measure


def aim_near(instance: Instance, plan: Plan, measure: Measure, most_downtime: float | None) -> Aim:
    costs = near(instance, plan, measure)
    return Aim(downtime_weight=costs.per_hour[UNNAMED], most_downtime=most_downtime, costs=costs)
