"""The nominal plan, against which savings are measured."""

from __future__ import annotations

from grouping.problem.instance import Instance
from grouping.problem.plan import Execution, Plan
from grouping.problem.windows import release_hours


def nominal_plan(instance: Instance) -> Plan:
    """Each activity on its own clock, with no grouping.

    This is a baseline rather than a plan to issue: it ignores crews, blackouts and pins, and
    counts each period from the execution's own finish, so it need not pass `check`.
    """
    executions = []
    for activity in instance.activities:
        count = instance.fixed_count(activity)
        due = max(instance.first_due_hours(activity), release_hours(instance, activity))
        restart = 0.0 if activity.running else instance.overhead_after_hours
        done = 0
        while due < instance.horizon_hours if count is None else done < count:
            executions.append(Execution(activity.id, due))
            due += activity.duration_hours + restart + activity.period_hours
            done += 1
    return Plan.from_executions(instance, executions)
