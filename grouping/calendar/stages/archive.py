"""The checked plans of a site."""

from __future__ import annotations

import math
from dataclasses import dataclass

from grouping.engine.archive import TIE_HOURS, Archive, Entry
from grouping.engine.goal import Goal, measure_of
from grouping.engine.steadiness import Steadiness
from grouping.model.plan import Plan
from grouping.results.scoring import Score
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.turns import late_turns
from grouping.timing.calendar.working_days import MARKS_PER_HOUR


def _on_mark(name: str, hours: float) -> tuple[str, int]:
    return name, round(hours * MARKS_PER_HOUR)


@dataclass
class SiteArchive(Archive):
    """It keeps only the plans with the fewest days late. Of equal plans the last is preferred,
    since each stage hands on a plan whose ties are broken at least as well."""

    days_late: int = 0
    """Each counts for its task's `late_weight`."""
    least_late: int = 0
    """No plan has fewer days late."""

    @property
    def is_conclusive(self) -> bool:
        return self.days_late <= self.least_late

    def _is_welcome(self, plan: Plan) -> bool:
        """Work waits only once the search has found no way round that, or `allow_late` says so."""
        late = (task for task, _, _ in late_turns(site_of(self.instance), plan))
        return all(self.instance.allow_late and not task.statutory for task in late)

    def _keep(self, score: Score, objective: float) -> Entry | None:
        site = site_of(self.instance)
        late = sum(site.late_weight(task) * days for task, _, days in late_turns(site, score.plan))
        if self.entries and late > self.days_late:
            return None
        if late < self.days_late:
            self.entries.clear()
        self.days_late = late
        return super()._keep(score, objective)

    def _price_moves(self, steadiness: Steadiness, plan: Plan) -> float:
        """A job stays if its task still has one at that time, whatever its number now is."""
        jobs = {_on_mark(e.activity, e.start_hours) for e in plan.executions()}
        return math.fsum(
            steadiness.price(start)
            for (name, _), start in steadiness.starts.items()
            if _on_mark(name, start) not in jobs
        )

    def best(self, goal: Goal) -> Entry | None:
        best = super().best(goal)
        if best is None or goal.trades_downtime or measure_of(goal) != "risk":
            return best
        return [e for e in self.entries if self.burden(e) <= self.burden(best) + TIE_HOURS][-1]
