"""Things that a user should be told about a result."""

from __future__ import annotations

import math
from collections.abc import Iterator

from grouping.engine.archive import Entry
from grouping.engine.goal import Goal
from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.model.names import name_some
from grouping.results.scoring import can_fail
from grouping.timing.continuous.windows import is_overdue, windows_of
from grouping.timing.time import never_due_notes

_CLEARLY = 0.01
_MOST_TIES_COMPARED, _MOST_JOBS_COMPARED = 8, 10_000


def own_tolerance_notes(instance: Instance) -> Iterator[str]:
    own = [activity.id for activity in instance.activities if activity.has_own_tolerance]
    if own and instance.tolerance:
        yield (
            f"The tolerance of {instance.tolerance * 100:g}% does not apply to {name_some(own)}: "
            "a task that gives its own tolerance keeps it."
        )


def instance_notes(instance: Instance) -> Iterator[str]:
    yield from own_tolerance_notes(instance)
    unpinned = (a for a in instance.activities if (a.id, 1) not in windows_of(instance).pins)
    if overdue := [a.id for a in unpinned if is_overdue(instance, a)]:
        yield f"Overdue, and planned first: {name_some(overdue)}."
    yield from never_due_notes(instance)


def budget_notes(run: Run, goal: Goal, chosen: Entry | None) -> Iterator[str]:
    """Why plans were found and none was chosen."""
    least, budget = run.archive.least_downtime, goal.downtime_budget_hours
    if chosen is not None or least is None:
        return
    if within := run.archive.within(budget):
        yield (
            f"No plan was found within the risk budget of {goal.risk_budget:g}. "
            f"The lowest risk found is {within[0].risk:.2f}; it is not proved least."
        )
    else:
        yield (
            f"No plan was found within the downtime budget of {budget:g} h. The least downtime "
            f"found is {least:.2f} h, and none can have less than {min(run.bound, least):.2f} h."
        )


def cost_notes(run: Run, goal: Goal, chosen: Entry | None) -> Iterator[str]:
    """Where the expected cost says something that the goal did not ask for."""
    if chosen is None or run.clock.interrupted.is_set() or not can_fail(run.instance):
        return
    if goal.objective == "expected-cost":
        from grouping.results.age_costs import near

        is_known = run.archive.can_lower(chosen, "expected-cost")
        if is_known and near(run.instance, chosen.plan, "expected-cost").pays_to_stand:
            yield (
                "Downtime costs less here than the failures that it puts off, so the cheapest plan "
                "may stop more than it needs to. Check downtime_cost."
            )
    elif goal == Goal():
        yield from _cheaper_tie(run, chosen)


def _cheaper_tie(run: Run, chosen: Entry) -> Iterator[str]:
    from grouping.results.operation import cost_by_formula

    others = {
        round(entry.risk / chosen.risk, 2): entry
        for entry in run.archive.within(chosen.downtime)
        if entry.risk > 1.002 * chosen.risk > 0  # Any closer, and it is all but the same plan.
    }
    most = min(_MOST_TIES_COMPARED, _MOST_JOBS_COMPARED // max(run.executions, 1) - 1)
    tied = list(others.values())[::-1][:: math.ceil(len(others) / most) or 1] if most > 0 else []
    if not tied or not (own := cost_by_formula(run.instance, chosen.plan)):
        return
    least = min(cost_by_formula(run.instance, entry.plan) or own for entry in tied)
    if least < (1 - _CLEARLY) * own:
        yield (
            f"Another plan of the same downtime is expected to cost {1 - least / own:.1%} less "
            "to operate. Break ties by expected-cost to get the cheapest."
        )
