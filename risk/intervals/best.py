"""The best interval, as a result."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd


PolicyName = Literal["age", "block", "minimal-repair"]
Objective = Literal["cost", "downtime"]


@dataclass(frozen=True)
class Point:
    """Long-run rates at one interval, which is infinite for running to failure."""

    interval: float
    cost_rate: float
    availability: float
    cost_rate_stderr: float = 0.0
    availability_stderr: float = 0.0


@dataclass(frozen=True)
class BestInterval:
    """Times are in the component's unit, and cost rates per that unit."""

    policy: PolicyName
    objective: Objective
    method: Literal["quadrature", "simulation"]
    ended_by: Literal["search", "interrupt"]
    interval: float | None
    """None where running to failure is best."""
    period: float | None
    """From the end of one task to the start of the next, as an instance counts it."""
    best: Point
    run_to_failure: Point
    points: tuple[Point, ...]
    unit: str | None = None
    """A label for the unit of time."""

    @property
    def cost_rate(self) -> float:
        return self.best.cost_rate

    @property
    def availability(self) -> float:
        return self.best.availability

    @property
    def curve(self) -> pd.DataFrame:
        """Cost rate and availability against the interval."""
        import pandas as pd  # Slow to import, and JSON output never needs it.

        return pd.DataFrame(map(asdict, self.points))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The curve, with the best point marked; running to failure has no interval."""
        import pandas as pd

        points = (*self.points, self.run_to_failure)
        return {"Curve": pd.DataFrame(_finite(p) | {"best": p == self.best} for p in points)}

    def to_dict(self) -> dict[str, Any]:
        """Values without bound are None."""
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
