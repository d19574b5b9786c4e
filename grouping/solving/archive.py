"""The checked plans found so far."""

from __future__ import annotations

from dataclasses import dataclass, field

from grouping.problem.checker import check
from grouping.problem.instance import Instance
from grouping.problem.plan import Plan, downtime_hours
from grouping.results.scoring import Score, prices_of
from grouping.solving.goal import Goal

TIE_HOURS = 1e-5
_TIE_RISK = 1e-9


@dataclass(frozen=True, eq=False)
class Entry:
    plan: Plan
    downtime: float
    risk: float
    cost: float


@dataclass
class Archive:
    """Nothing gets in without passing the rule checker. Of equal plans, the first is preferred."""

    instance: Instance
    entries: list[Entry] = field(default_factory=list)

    def offer(self, plan: Plan | None) -> Entry | None:
        """Keep the plan if it is valid."""
        if plan is None:
            return None
        score = Score(self.instance, plan)
        if check(self.instance, plan):
            return None
        downtime, risk = (
            downtime_hours(self.instance, plan),
            score.risk.total if score.risk else 0.0,
        )
        preventive = sum(visit.activity.preventive_cost or 0.0 for visit in score.visits)
        entry = Entry(
            plan, downtime, risk, downtime * prices_of(self.instance).downtime + preventive + risk
        )
        self.entries.append(entry)
        return entry

    @property
    def least_downtime(self) -> float | None:
        return min((entry.downtime for entry in self.entries), default=None)

    def within(self, downtime: float | None) -> list[Entry]:
        """The plans of at most this downtime, by rising risk."""
        allowed = (
            e for e in self.entries if downtime is None or e.downtime <= downtime + TIE_HOURS
        )
        return sorted(allowed, key=lambda entry: round(entry.risk, 6))

    def best(self, goal: Goal) -> Entry | None:
        """The best plan for the goal among those within its budgets."""
        allowed = self.within(goal.downtime_budget_hours)
        if goal.risk_budget is not None:
            allowed = [entry for entry in allowed if entry.risk <= goal.risk_budget + _TIE_RISK]
        if not allowed:
            return None
        if goal.objective == "cost":
            return min(allowed, key=lambda entry: entry.cost)
        if goal.downtime_budget_hours is not None and goal.risk_budget is None:
            safest = [entry for entry in allowed if entry.risk <= allowed[0].risk + _TIE_RISK]
            return min(safest, key=lambda entry: entry.downtime)
        least = min(entry.downtime for entry in allowed)
        tied = [entry for entry in allowed if entry.downtime <= least + TIE_HOURS]
        return tied[0] if goal.ties == "risk" else min(tied, key=self.entries.index)

    def front(self, resolution_hours: float = TIE_HOURS) -> list[Entry]:
        """The plans that no other beats on both downtime and risk, by rising downtime."""
        front: list[Entry] = []
        for entry in sorted(self.entries, key=lambda entry: (entry.downtime, entry.risk)):
            if front and entry.risk >= front[-1].risk - 1e-6:
                continue
            tolerance = resolution_hours if len(front) > 1 else TIE_HOURS
            if front and entry.downtime <= front[-1].downtime + tolerance:
                front.pop()
            front.append(entry)
        return front
