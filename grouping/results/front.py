"""The trade-off between downtime and risk or an expected figure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from grouping import results
from grouping.instance import Instance
from grouping.results.job_columns import RISK_COLUMNS
from grouping.results.measures import Measure, measured
from grouping.results.result import Ending, Result, plan_format
from grouping.results.scoring import EXPECTED, is_cost_known
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import late_turns

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Front:
    """Plans by rising downtime and falling `against`."""

    instance: Instance
    """What was solved."""
    results: tuple[Result, ...]
    """One for each plan. Without a plan, the one result says why."""
    seconds: float
    """How long the whole front took."""
    ended_by: Ending = "finished"
    """Why the search ended."""
    against: Measure = "risk"
    """The figure that is set against downtime."""

    @property
    def cheapest(self) -> Result | None:
        """The plan of least expected cost. None without failure laws and a downtime cost."""
        known = [r for r in self.results if r.expected and is_cost_known(self.instance)]
        return min(known, key=lambda r: measured(r, "expected-cost"), default=None)

    @property
    def table(self) -> pd.DataFrame:
        """One row per plan: its status, downtime, bound, risk, indicators and expected figures."""
        return result_table(self.results)

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup tradeoff --json` prints."""
        rows = [r.to_dict() | {"cheapest": r is self.cheapest} for r in self.results]
        return {
            "format": plan_format(self.instance),
            "seconds": self.seconds,
            "ended_by": self.ended_by,
            "against": self.against,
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


def result_table(solved: Sequence[Result]) -> pd.DataFrame:
    """One row per result: its status, downtime, risk and indicators."""
    return results.tables.frame(list(map(_row, solved)))


def _row(result: Result) -> dict[str, Any]:
    parts = result.risk.to_dict().values() if result.risk else [None] * len(RISK_COLUMNS)
    return {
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
