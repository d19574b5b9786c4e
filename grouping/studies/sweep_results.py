"""A result for each tolerance, and which tolerance to choose."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from grouping import results
from grouping.engine.goal import Goal
from grouping.instance import Instance
from grouping.results.front import lateness, result_table
from grouping.results.measures import MEASURES, Measure
from grouping.results.result import Ending, Result, plan_format
from grouping.results.scoring import Score, has_risk_data, is_cost_known
from grouping.studies import decision
from grouping.timing.time import nominal_plan

if TYPE_CHECKING:
    import pandas as pd

    from grouping.studies.simulation_results import Simulation

_SIMULATED = ("failures", "availability", "cost")


@dataclass(frozen=True)
class Sweep:
    """A result for each tolerance."""

    instance: Instance
    """As it was given. Each result's own has that row's tolerance."""
    results: tuple[Result, ...]
    """By rising tolerance. After Ctrl-C, for those that were reached."""
    goal: Goal = field(default_factory=Goal)
    """Its budgets are those of `answers`."""
    common: tuple[Result, ...] = ()
    """The same tolerances under common start, if they were compared."""
    simulations: tuple[Simulation | None, ...] = ()
    """Each plan in operation, if they were simulated."""
    seconds: float = 0.0
    """How long the whole sweep took."""
    ended_by: Ending = "finished"
    """Either "finished" or "interrupt"."""
    against: Measure = "risk"
    """What `dominated_by` and the chart set against downtime."""

    def least_downtime(self, risk_budget: float | None = None) -> Result | None:
        """The plan of least downtime, and then least risk, within `risk_budget`, if any is."""
        allowed = decision.within(self.results, Goal(risk_budget=risk_budget))
        return decision.least(allowed, decision.downtime, decision.risk)

    def least_risk(self, downtime_budget_hours: float | None = None) -> Result | None:
        """The plan of least risk, and then least downtime, within `downtime_budget_hours`."""
        allowed = decision.within(self.results, Goal(downtime_budget_hours=downtime_budget_hours))
        return decision.least(allowed, decision.risk, decision.downtime)

    def smallest_tolerance(
        self, risk_budget: float | None = None, downtime_budget_hours: float | None = None
    ) -> Result | None:
        """The first plan within `risk_budget` and `downtime_budget_hours`, if any is.

        With no downtime budget, it is the first of least downtime.
        """
        budgets = Goal(risk_budget=risk_budget, downtime_budget_hours=downtime_budget_hours)
        measures = [decision.downtime] if downtime_budget_hours is None else []
        return decision.least(decision.within(self.results, budgets), *measures)

    @property
    def answers(self) -> dict[str, Result | None]:
        """The choices within the goal's budgets; None where no tolerance meets them."""
        goal = self.goal
        allowed = Sweep(self.instance, tuple(decision.within(self.results, goal)))
        answers = {
            "least_downtime": allowed.least_downtime(),
            "smallest_tolerance": allowed.smallest_tolerance(None, goal.downtime_budget_hours),
        }
        if has_risk_data(self.instance):
            answers["least_risk"] = allowed.least_risk()
        if goal.objective == "cost":
            answers["least_cost"] = decision.least(allowed.results, decision.cost)
        for measure in MEASURES[1:]:
            is_priced = measure == "expected-cost" and is_cost_known(self.instance)
            if is_priced or measure == self.against:
                best = decision.least(allowed.results, decision.by(measure), decision.downtime)
                answers[f"least_{measure.replace('-', '_')}"] = best
        return answers

    @cached_property
    def dominated_by(self) -> tuple[float | None, ...]:
        """For each result, a tolerance that does better, or as well and is smaller."""
        found = decision.dominators(self.results, self.against)
        return tuple(result.instance.tolerance if result else None for result in found)

    @cached_property
    def nominal(self) -> tuple[Score, ...]:
        """The nominal plan at each tolerance, which pessimistic counts make depend on it."""
        return tuple(Score(r.instance, nominal_plan(r.instance)) for r in self.results)

    @property
    def table(self) -> pd.DataFrame:
        """One row per tolerance, with the columns of `Front.table`, `tolerance` and `dominated`."""
        table = result_table(self.results)
        table.insert(0, "tolerance", [result.instance.tolerance for result in self.results])
        extras = results.frames.of_nested(self._extras())
        return table.join(extras.drop(columns="nominal_downtime_hours", errors="ignore"))

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup sweep --json` prints."""
        rows = zip(self.results, self._extras(), strict=True)
        return {
            "format": plan_format(self.instance),
            "seconds": self.seconds,
            "ended_by": self.ended_by,
            "against": self.against,
            "risk_budget": self.goal.risk_budget,
            "downtime_budget_hours": self.goal.downtime_budget_hours,
            "answers": {
                question: result and {"tolerance": result.instance.tolerance} | _brief(result)
                for question, result in self.answers.items()
            },
            "rows": [result.to_dict() | extras for result, extras in rows],
        }

    def _extras(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [
            {"dominated": better is not None, "dominated_by": better}
            for better in self.dominated_by
        ]
        nominals = self.nominal if self.common else ()
        for row, common, nominal in zip(rows, self.common, nominals, strict=False):
            row["common_start"] = _brief(common)
            row["nominal"] = {
                "downtime_hours": nominal.indicators.downtime_hours,
                "total_risk": nominal.risk.total if nominal.risk else None,
            }
        for row, run in zip(rows, self.simulations, strict=False):
            if run:
                row["simulated"] = {name: getattr(run, name).to_dict() for name in _SIMULATED}
        return rows


def _brief(result: Result) -> dict[str, Any]:
    total = result.risk.total if result.risk else None
    brief = {"status": result.status, "downtime_hours": result.downtime_hours, "total_risk": total}
    return brief | {"expected_cost": result.expected and result.expected.cost} | lateness(result)
