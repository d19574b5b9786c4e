"""Takes a plan over to an instance whose tasks or rules have changed."""

from __future__ import annotations

import dataclasses

from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.planning.kinds import parts_for


def carried_over(plan: Plan, old: Instance, new: Instance) -> Plan | None:
    """The same jobs at the same times, in the stops that they now make. It may break rules.

    None where its times would mean something else, or none of its tasks is left.
    """
    jobs = [job for job in plan.executions() if job.activity in new.by_id]
    if not jobs or old.start != new.start or parts_for(old) is not parts_for(new):
        return None
    try:
        rebuilt = Plan.from_executions(new, jobs)
    except InputError:
        return None
    first_due = tuple(entry for entry in plan.first_due if entry[0] in new.by_id)
    carried = dataclasses.replace(rebuilt, first_due=first_due, uids=plan.uids)
    return plan if carried == plan else carried
