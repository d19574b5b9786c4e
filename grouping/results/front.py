"""The trade-off between downtime and total risk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from grouping.problem.calendar.site import site_of
from grouping.problem.calendar.turns import late_turns
from grouping.problem.instance import Instance
from grouping.results.result import Ending, Result, plan_format
from grouping.results.scoring import EXPECTED
from grouping.results.tables import RISK_COLUMNS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Front:
    """Plans by rising downtime and falling risk. Where no plan exists, the one result says why."""

    instance: Instance
    results: tuple[Result, ...]
    seconds: float
    ended_by: Ending = "finished"

    @property
    def table(self) -> pd.DataFrame:
        """One row per plan."""
        return result_table(self.results)

    def to_dict(self) -> dict[str, Any]:
        rows = [result.to_dict() for result in self.results]
        return {
            "format": plan_format(self.instance),
            "seconds": self.seconds,
            "ended_by": self.ended_by,
            "rows": rows,
        }


def days_late(result: Result) -> int:
    """In total. Only `allow_late` permits any."""
    if result.plan is None or not result.instance.allow_late:
        return 0
    return sum(days for _, _, days in late_turns(site_of(result.instance), result.plan))


def lateness(result: Result) -> dict[str, int | None]:
    """What a row gains under `allow_late`."""
    if not result.instance.allow_late:
        return {}
    return {"days_late": days_late(result) if result.plan else None}


def result_table(results: Sequence[Result]) -> pd.DataFrame:
    """One row per result: its status, downtime, risk and indicators."""
    import pandas as pd  # Slow to import, and JSON output never needs it.

    rows = []
    for result in results:
        parts = result.risk.to_dict().values() if result.risk else [None] * len(RISK_COLUMNS)
        rows.append(
            {
                "status": result.status,
                **lateness(result),
                "downtime_hours": result.downtime_hours,
                "bound_hours": result.bound_hours,
                "gap": result.gap,
                **dict(zip(RISK_COLUMNS, parts, strict=True)),
                **(vars(result.score.indicators) if result.score else {}),
                "seconds": result.seconds,
                **{f"expected_{name}": getattr(result.expected, name, None) for name in EXPECTED},
            }
        )
    return pd.DataFrame(rows)
