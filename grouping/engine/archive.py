"""The checked plans found so far."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field

from grouping.clock import without_collection
from grouping.engine.faults import Faults
from grouping.engine.goal import Goal, measure_of, minimises_measure
from grouping.engine.milp.extension import Extension, Verdict
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.plan import Plan
from grouping.model.violation import Violation
from grouping.results.measures import Measure, measured
from grouping.results.scoring import Score, prices_of
from grouping.rules.checker import check_traced

TIE_HOURS = 1e-5
_TIE_RISK = 1e-9
_LEAST_GAIN = 1e-6
_DIGITS = 6
"""Figures that agree to so many places count as equal."""


@dataclass(frozen=True, eq=False)
class Entry:
    plan: Plan
    downtime: float
    risk: float
    cost: float
    objective: float
    """The downtime, unless a user has changed the model's objective."""


@dataclass
class Archive:
    """Nothing gets in without passing the rule checker. Of equal plans, the first is preferred."""

    instance: Instance
    entries: list[Entry] = field(default_factory=list)
    steadiness: Steadiness | None = None
    extension: Extension | None = None
    """A user's constraints, which a plan must keep too."""
    near_miss: tuple[Verdict, Plan] | None = None
    """Of the plans that break only those, the one that breaks them least."""
    faults: Faults = field(default_factory=Faults)
    check_seconds: float = 0.0
    """How long it last took to check a plan."""
    _move_prices: dict[Entry, float] = field(default_factory=dict)
    _expected: dict[tuple[Entry, Measure], float] = field(default_factory=dict)
    _last_checked: tuple[Score, list[Violation]] | None = None
    _leanest_score: Score | None = None

    @without_collection()
    def offer_if_valid(self, plan: Plan) -> Entry | None:
        """For a plan that nobody vouches for, such as a user's."""
        is_known = {e.activity for e in plan.executions()} <= self.instance.by_id.keys()
        is_valid = is_known and self._is_welcome(plan) and not self._checked(plan)[1]
        return self.offer(plan) if is_valid else None

    def faults_of(self, plan: Plan) -> list[Violation]:
        """For a heuristic that may miss. If the plan is then offered, it is not checked again."""
        return self._checked(plan)[1]

    def _is_welcome(self, plan: Plan) -> bool:
        """Whether a solve may start from such a plan, given that it keeps the rules."""
        return True

    def score_of(self, plan: Plan) -> Score:
        """With what is worked out already, if the plan is the leanest or the last one offered."""
        kept = (self._leanest_score, self._last_checked and self._last_checked[0])
        return next((s for s in kept if s and s.plan is plan), Score(self.instance, plan))

    def _checked(self, plan: Plan) -> tuple[Score, list[Violation]]:
        if not self._last_checked or self._last_checked[0].plan is not plan:
            began = time.monotonic()
            score = Score(self.instance, plan)
            self._last_checked = score, check_traced(self.instance, plan, lambda: score.visits)
            self.check_seconds = time.monotonic() - began
        return self._last_checked

    @without_collection()
    def offer(self, plan: Plan | None) -> Entry | None:
        """Keep an engine's plan. One that breaks a rule is counted as a fault instead."""
        if plan is None:
            return None
        score, broken = self._checked(plan)
        if broken:
            self.faults.record(f"an engine made a plan in which {broken[0].message}")
            return None
        if not self.extension:
            return self._keep(score, score._downtime_hours)
        verdict = self.extension.judge(score)
        if not verdict.excess:
            return self._keep(score, verdict.objective)
        if verdict[:2] < (self.near_miss[0][:2] if self.near_miss else (math.inf, math.inf)):
            self.near_miss = verdict, plan
        return None

    def _keep(self, score: Score, objective: float) -> Entry | None:
        downtime = score._downtime_hours
        risk = score.risk.total if score.risk else 0.0
        cost = score._downtime_cost + score._preventive_cost + risk
        if all((downtime, risk) < (other.downtime, other.risk) for other in self.entries):
            self._leanest_score = score
        self.entries.append(Entry(score.plan, downtime, risk, cost, objective))
        return self.entries[-1]

    @property
    def is_conclusive(self) -> bool:
        """Whether all that comes before downtime is proved, such as the days late."""
        return True

    @property
    def least_downtime(self) -> float | None:
        return min((entry.downtime for entry in self.entries), default=None)

    @property
    def has_own_objective(self) -> bool:
        return bool(self.extension and self.extension.has_own_objective)

    @property
    def least_objective(self) -> float | None:
        return min((entry.objective for entry in self.entries), default=None)

    @property
    def incumbent(self) -> tuple[Verdict, Plan] | None:
        """The plan to improve on or repair: of equals the last, so that a search can drift."""
        if (least := self.least_objective) is None:
            return self.near_miss
        *_, entry = (e for e in self.entries if e.objective <= least + TIE_HOURS)
        return Verdict(0.0, entry.objective), entry.plan

    def price_of_moves(self, entry: Entry) -> float:
        """In hours of downtime; nothing unless this is a replan."""
        if self.steadiness and entry not in self._move_prices:
            self._move_prices[entry] = self._price_moves(self.steadiness, entry.plan)
        return self._move_prices.get(entry, 0.0)

    def _price_moves(self, steadiness: Steadiness, plan: Plan) -> float:
        return steadiness.price_of_moves(plan)

    def burden(self, entry: Entry) -> float:
        """The objective plus the price of the moves."""
        return entry.objective + self.price_of_moves(entry)

    def value(self, entry: Entry, measure: Measure) -> float:
        """Expected figures are worked out when first asked for, as few solves need them."""
        if measure == "risk":
            return entry.risk
        if (entry, measure) not in self._expected:
            self._expected[entry, measure] = measured(self.score_of(entry.plan), measure)
        return self._expected[entry, measure]

    def can_lower(self, entry: Entry, measure: Measure) -> bool:
        """Whether it has a figure above 0, by which a search can set its prices."""
        return 0 < self.value(entry, measure) < math.inf

    def within(self, downtime: float | None, measure: Measure = "risk") -> list[Entry]:
        """The plans of at most this downtime, by rising measure."""
        allowed = (
            e for e in self.entries if downtime is None or e.downtime <= downtime + TIE_HOURS
        )
        return sorted(allowed, key=lambda entry: round(self.value(entry, measure), _DIGITS))

    def leanest(self) -> Entry:
        """The plan of least downtime, whatever it moves. There must be one."""
        return self.within(self.least_downtime)[0]

    def best(self, goal: Goal) -> Entry | None:
        """The best plan for the goal among those within its budgets."""
        allowed = self.within(goal.downtime_budget_hours)
        if goal.risk_budget is not None:
            allowed = [entry for entry in allowed if entry.risk <= goal.risk_budget + _TIE_RISK]
        if not allowed:
            return None
        rate = prices_of(self.instance).downtime
        measure = measure_of(goal)

        def value(entry: Entry) -> float:
            return entry.cost if goal.objective == "cost" else self.value(entry, measure)

        if goal.objective != "downtime":
            return min(allowed, key=lambda entry: value(entry) + rate * self.price_of_moves(entry))
        if minimises_measure(goal):
            lowest = min(map(value, allowed))
            return min((e for e in allowed if value(e) <= lowest + _TIE_RISK), key=self.burden)
        least = min(map(self.burden, allowed))
        tied = [entry for entry in allowed if self.burden(entry) <= least + TIE_HOURS]
        if goal.ties == "any":
            return min(tied, key=self.entries.index)
        return min(tied, key=lambda entry: round(value(entry), _DIGITS))

    def front(self, measure: Measure, resolution_hours: float = TIE_HOURS) -> list[Entry]:
        """The plans that no other beats on both downtime and the measure, by rising downtime."""
        front: list[Entry] = []
        for entry in sorted(self.entries, key=lambda e: (e.downtime, self.value(e, measure))):
            if front and self.value(entry, measure) >= self.value(front[-1], measure) - _LEAST_GAIN:
                continue
            tolerance = resolution_hours if len(front) > 1 else TIE_HOURS
            if front and entry.downtime <= front[-1].downtime + tolerance:
                front.pop()
            front.append(entry)
        return front
