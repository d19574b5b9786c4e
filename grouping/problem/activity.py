"""A recurring preventive activity."""

from __future__ import annotations

from dataclasses import dataclass

from risk.laws import Lifetime, Weibull


@dataclass(frozen=True, kw_only=True)
class Activity:
    """One recurring task. Times are hours, tolerances are fractions of the period."""

    id: str
    period_hours: float
    duration_hours: float
    description: str = ""

    tolerance: float | None = None
    """None takes the instance's tolerance."""
    early_tolerance: float | None = None
    late_tolerance: float | None = None
    """Each replaces one side of `tolerance`."""
    first_due_hours: float | None = None
    """None is one period; a negative time is past due."""
    executions: int | None = None
    """None follows the instance's way of counting."""
    completed: int = 0
    """Executions done before time 0. Numbering goes on from here after a replan."""

    craft: str | None = None
    people: int = 1
    running: bool = False
    """Done while the line runs, so it stops nothing."""

    weibull_scale_hours: float | None = None
    weibull_shape: float | None = None
    corrective_cost: float | None = None
    preventive_cost: float | None = None

    @property
    def lifetime(self) -> Lifetime | None:
        """The law that the risk score uses, or None where the data is missing."""
        if self.weibull_scale_hours is None or self.weibull_shape is None:
            return None
        return Weibull(self.weibull_scale_hours, self.weibull_shape)

    @property
    def has_own_tolerance(self) -> bool:
        return (self.tolerance, self.early_tolerance, self.late_tolerance) != (None, None, None)
