"""What a solve aims at."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.results.measures import MEASURES, NAMES, Measure, require_choice
from grouping.results.scoring import can_fail, has_downtime_cost, has_risk_data

Objective = Literal["downtime", "cost", "expected-cost"]


@dataclass(frozen=True, kw_only=True)
class Goal:
    """What a solve aims at. By default: least downtime, and among those plans the lowest risk.

    Raises:
        InputError: A word is unknown, or a budget is negative.
    """

    objective: Objective = "downtime"
    """What to minimise: "expected-cost" is what operating costs, and "cost" is `Score.total_cost`.
    """
    ties: Literal["risk", "any", "expected-cost", "expected-failures"] = "risk"
    """What to lower among plans of least downtime: the paper's risk, or an expected figure.

    "any" takes the first such plan as it comes, as the paper does.
    """
    risk_budget: float | None = None
    """Total risk may not exceed this."""
    downtime_budget_hours: float | None = None
    """Downtime may not exceed this. With the downtime objective, `ties` is then minimised."""

    def __post_init__(self) -> None:
        require_choice("objective", self.objective, get_args(Objective))
        require_choice("ties", self.ties, (*MEASURES, "any"))
        budgets = {"risk_budget": self.risk_budget, "downtime_budget": self.downtime_budget_hours}
        for name, budget in budgets.items():
            if budget is not None and not 0 <= budget < math.inf:
                raise InputError(f"{name} must be 0 or more, not {budget}")

    @property
    def trades_downtime(self) -> bool:
        """Whether the best plan may have more than the least downtime."""
        budgets = (self.risk_budget, self.downtime_budget_hours)
        return self.objective != "downtime" or budgets != (None, None)


def measure_of(goal: Goal) -> Measure:
    """What is minimised beside downtime."""
    if goal.objective == "expected-cost":
        return "expected-cost"
    return "risk" if goal.ties == "any" else goal.ties


def minimises_measure(goal: Goal) -> bool:
    """Whether the measure comes before downtime, within any budget of that."""
    spends_budget = goal.risk_budget is None and goal.downtime_budget_hours is not None
    return goal.objective == "expected-cost" or spends_budget


def require_data_for(goal: Goal, instance: Instance) -> None:
    if goal.risk_budget is not None and not has_risk_data(instance):
        raise InputError("risk cannot be weighed: no task gives weibull_scale and weibull_shape")
    if goal.objective != "downtime" and not has_downtime_cost(instance):
        raise InputError(f"the {goal.objective} objective needs downtime_cost")
    if (measure := measure_of(goal)) != "risk" and not can_fail(instance):
        raise InputError(
            f"{NAMES[measure]} cannot be weighed: no task gives weibull_scale and "
            "weibull_shape, mtbf or another failure law"
        )
