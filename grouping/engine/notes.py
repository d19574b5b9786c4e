"""Things that a user should be told in either kind of time."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.engine.archive import Entry
from grouping.engine.goal import Goal
from grouping.engine.run import Run
from grouping.instance import Instance
from grouping.model.names import name_some


def own_tolerance_notes(instance: Instance) -> Iterator[str]:
    own = [activity.id for activity in instance.activities if activity.has_own_tolerance]
    if own and instance.tolerance:
        yield (
            f"The tolerance of {instance.tolerance * 100:g}% does not apply to {name_some(own)}: "
            "a task that gives its own tolerance keeps it."
        )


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
