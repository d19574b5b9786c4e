"""Advice on periods, as a result."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

from grouping import results
from grouping.instance import Instance
from grouping.model.times import MONTH_HOURS
from grouping.results.result import Result

if TYPE_CHECKING:
    import pandas as pd

YEAR_HOURS = 12 * MONTH_HOURS


@dataclass(frozen=True, kw_only=True)
class AdvisedPeriod:
    """One task. Its costs are for a year in the long run, with the other tasks as they are."""

    activity: str
    """The task's id."""
    advice: Literal["keep", "shorten", "lengthen", "run to failure", "none"]
    """What to do with its period."""
    period_hours: float
    """As it is now."""
    advised_period_hours: float | None
    """None where preventive work does not pay."""
    yearly_cost: float
    """At the present period."""
    yearly_saving: float
    """What the advice takes off that."""
    reason: str = ""
    """Why there is no advice."""


@dataclass(frozen=True)
class PeriodAdvice:
    """The advised periods, and a plan for the periods before and after."""

    tasks: tuple[AdvisedPeriod, ...]
    """Those that can fail, by falling saving. Empty if the instance has no plan."""
    instance: Instance
    """With the advised periods. A task that should run to failure is in it, with no jobs."""
    before: Result
    """The solve with the present periods."""
    after: Result
    """The solve of `instance`. It is `before` where no change is advised."""
    notes: tuple[str, ...] = ()
    """Remarks for the user."""

    @property
    def yearly_saving(self) -> float | None:
        """Of all the changes together, between the two plans. None if either is missing."""
        before, after = _yearly_cost(self.before), _yearly_cost(self.after)
        return None if before is None or after is None else before - after

    @property
    def table(self) -> pd.DataFrame:
        """One row for each of `tasks`."""
        return results.frames.of_rows(map(asdict, self.tasks))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By sheet name: `table` as "Periods", and the two "Plans"."""
        plans = [{"periods": name, **_brief(getattr(self, name))} for name in ("before", "after")]
        return {"Periods": self.table, "Plans": results.frames.of_nested(plans)}

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup periods --json` prints."""
        return {
            "yearly_saving": self.yearly_saving,
            "before": _brief(self.before),
            "after": _brief(self.after),
            "activities": [asdict(task) for task in self.tasks],
            "notes": list(self.notes),
        }


def _yearly_cost(result: Result) -> float | None:
    expected = result.expected
    return expected.cost * YEAR_HOURS / expected.length_hours if expected else None


def _brief(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "downtime_hours": result.downtime_hours,
        "yearly_cost": _yearly_cost(result),
        "expected": result.expected and result.expected.to_dict(),
    }
