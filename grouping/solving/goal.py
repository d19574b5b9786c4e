"""What a solve aims at."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from grouping.problem.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Goal:
    """By default: least downtime, and among those plans the lowest risk found."""

    objective: Literal["downtime", "cost"] = "downtime"
    """"cost" is downtime at its rate, plus preventive cost, plus total risk."""
    ties: Literal["risk", "any"] = "risk"
    """"any" scores the first plan of least downtime as it comes, as the paper does."""
    risk_budget: float | None = None
    """Total risk may not exceed this."""
    downtime_budget_hours: float | None = None
    """Downtime may not exceed this. With the downtime objective, risk is then what is minimised."""

    def __post_init__(self) -> None:
        if self.objective not in ("downtime", "cost"):
            raise InputError(f"objective must be 'downtime' or 'cost', not {self.objective!r}")
        if self.ties not in ("risk", "any"):
            raise InputError(f"ties must be 'risk' or 'any', not {self.ties!r}")
        budgets = {"risk_budget": self.risk_budget, "downtime_budget": self.downtime_budget_hours}
        for name, budget in budgets.items():
            if budget is not None and not 0 <= budget < math.inf:
                raise InputError(f"{name} must be 0 or more, not {budget}")

    @property
    def trades_downtime(self) -> bool:
        """Whether the best plan may have more than the least downtime."""
        budgets = (self.risk_budget, self.downtime_budget_hours)
        return self.objective == "cost" or budgets != (None, None)
