"""Where the expected cost says something that the goal did not ask for."""

from __future__ import annotations

import math
from collections.abc import Iterator

from grouping.engine.archive import Entry
from grouping.engine.goal import Goal
from grouping.engine.run import Run
from grouping.results.age_costs import near
from grouping.results.operation import cost_by_formula

_CLEARLY = 0.01
_MOST_TIES_COMPARED, _MOST_JOBS_COMPARED = 8, 10_000
_ANOTHER_PLAN = 1.002
"""With a risk any closer to the chosen plan's, it is all but the same plan."""


def notes_on(run: Run, goal: Goal, chosen: Entry) -> Iterator[str]:
    """For an instance whose tasks can fail."""
    if goal.objective == "expected-cost":
        is_known = run.archive.can_lower(chosen, "expected-cost")
        if is_known and near(run.instance, chosen.plan, "expected-cost").pays_to_stand:
            yield (
                "Downtime costs less here than the failures that it puts off, so the cheapest plan "
                "may stop more than it needs to. Check downtime_cost."
            )
    elif goal == Goal():
        yield from _cheaper_tie(run, chosen)


def _cheaper_tie(run: Run, chosen: Entry) -> Iterator[str]:
    tied = _some_ties(run, chosen)
    if not tied or not (own := cost_by_formula(run.instance, chosen.plan)):
        return
    least = min(cost_by_formula(run.instance, entry.plan) or own for entry in tied)
    if least < (1 - _CLEARLY) * own:
        yield (
            f"Another plan of the same downtime is expected to cost {1 - least / own:.1%} less "
            "to operate. Break ties by expected-cost to get the cheapest."
        )


def _some_ties(run: Run, chosen: Entry) -> list[Entry]:
    """Other plans of no more downtime, spread evenly from the riskiest on."""
    by_risk = {
        round(entry.risk / chosen.risk, 2): entry
        for entry in run.archive.within(chosen.downtime)
        if entry.risk > _ANOTHER_PLAN * chosen.risk > 0
    }
    most = min(_MOST_TIES_COMPARED, _MOST_JOBS_COMPARED // max(run.executions, 1) - 1)
    if not by_risk or most <= 0:
        return []
    return list(reversed(by_risk.values()))[:: math.ceil(len(by_risk) / most)]
