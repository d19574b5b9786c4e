"""The best interval, as a result."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from risk import tables

if TYPE_CHECKING:
    import pandas as pd


PolicyName = Literal["age", "block", "minimal-repair"]
Objective = Literal["cost", "downtime"]


@dataclass(frozen=True)
class Point:
    """Long-run rates at one interval, which is infinite for running to failure."""

    interval: float
    """The time between jobs, as the policy counts it."""
    cost_rate: float
    """Cost per unit of time."""
    availability: float
    """The fraction of the time that the component is up."""
    cost_rate_stderr: float = 0.0
    """Its standard error; 0 by quadrature."""
    availability_stderr: float = 0.0
    """Likewise."""


@dataclass(frozen=True)
class BestInterval:
    """What `best_interval` found. Times are in the component's unit, and rates per that unit."""

    policy: PolicyName
    """As it was asked for."""
    objective: Objective
    """What was minimised."""
    method: Literal["quadrature", "simulation"]
    """How the rates were found."""
    ended_by: Literal["search", "interrupt"]
    """After Ctrl-C it is "interrupt", and the interval is the best so far."""
    interval: float | None
    """None where running to failure is best."""
    period: float | None
    """From the end of one job to the start of the next, as an instance counts it."""
    best: Point
    """The rates at `interval`, or those of `run_to_failure`."""
    run_to_failure: Point
    """The rates without preventive work."""
    points: tuple[Point, ...]
    """Every interval that was tried, in rising order."""
    unit: str | None = None
    """A label for the unit of time, which only the command sets."""

    @property
    def cost_rate(self) -> float:
        """That of `best`."""
        return self.best.cost_rate

    @property
    def availability(self) -> float:
        """That of `best`."""
        return self.best.availability

    @property
    def curve(self) -> pd.DataFrame:
        """One row for each of `points`."""
        return tables.frame(map(asdict, self.points))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: the "Curve", with the best point marked and running to failure last."""
        points = (*self.points, self.run_to_failure)
        return {"Curve": tables.frame(_finite(p) | {"best": p == self.best} for p in points)}

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup interval --json` prints. Values without bound are None."""
        return _finite(self.best) | {
            "period": self.period,
            "unit": self.unit,
            "policy": self.policy,
            "objective": self.objective,
            "method": self.method,
            "ended_by": self.ended_by,
            "run_to_failure": _finite(self.run_to_failure),
            "curve": [_finite(point) for point in self.points],
        }


def _finite(point: Point) -> dict[str, Any]:
    return {key: value if math.isfinite(value) else None for key, value in asdict(point).items()}
