"""Takes a plan over to an instance whose tasks or rules have changed."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

from grouping.instance import Instance
from grouping.model.basis import PARTS
from grouping.model.errors import InputError
from grouping.model.plan import Execution, Plan, Stop
from grouping.planning.kinds import conventions_of, parts_for
from grouping.planning.standing.timing import hours_at


def carried_over(plan: Plan, old: Instance, new: Instance) -> Plan | None:
    """The same jobs at the same times, in the stops that they now make. It may break rules.

    Those before the start of `new` are left out. None where its times would mean something else, or
    none of its jobs is left.
    """
    if parts_for(old) is not parts_for(new):
        return None
    later = hours_at(old, new.start) if old.start and new.start else 0.0
    jobs = [
        Execution(job.activity, round(job.start_hours - later, 9)) if later else job
        for job in plan.executions()
        if job.activity in new.by_id
    ]
    if later:
        is_ahead = conventions_of(new).is_ahead
        jobs = [job for job in jobs if is_ahead(job.start_hours)]
    try:
        rebuilt = Plan.from_executions(new, jobs)
    except InputError:
        return None
    uids = plan.uids
    if uids and later:
        uids = {(name, round(start - later, 9)): uid for (name, start), uid in uids.items()}
    first_due = tuple(entry for entry in plan.first_due if entry[0] in new.by_id and not later)
    carried = dataclasses.replace(rebuilt, first_due=first_due, uids=uids, _basis=plan._basis)
    if not jobs:
        return None
    return plan if carried == plan else carried


def with_tasks_renamed(plan: Plan, names: Mapping[str, str]) -> Plan:
    """`names` gives the new id for each old one."""

    def new(name: str) -> str:
        return names.get(name, name)

    def jobs(own: tuple[Execution, ...]) -> tuple[Execution, ...]:
        return tuple(Execution(new(job.activity), job.start_hours) for job in own)

    if basis := plan._basis:
        parts = {
            key: tuple(item._replace(activity=new(item.activity)) for item in getattr(basis, key))
            for key in PARTS.keys() - {"pins"}
        }
        basis = dataclasses.replace(
            basis,
            pins=tuple(dataclasses.replace(p, activity=new(p.activity)) for p in basis.pins),
            dues={(new(name), start): due for (name, start), due in basis.dues.items()},
            **parts,  # type: ignore[arg-type]
        )
    return Plan(
        tuple(Stop(s.start_hours, s.end_hours, jobs(s.executions), s.line) for s in plan.stops),
        jobs(plan.running),
        tuple((new(name), day) for name, day in plan.first_due),
        plan.uids and {(new(name), start): uid for (name, start), uid in plan.uids.items()},
        _basis=basis,
    )
