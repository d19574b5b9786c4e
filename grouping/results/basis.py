"""What a plan's files must carry, so that it can be checked and replanned from the list."""

from __future__ import annotations

import dataclasses

from grouping.problem.basis import Basis, Series
from grouping.problem.calendar.site import site_of
from grouping.problem.calendar.turns import first_days_of
from grouping.problem.calendar.working_days import DAY_HOURS
from grouping.problem.instance import Instance
from grouping.problem.plan import Plan


def basis_of(instance: Instance, plan: Plan) -> Basis:
    """With a series for each task whose dates a newer list might not give again."""
    known = (b for b in (plan._basis, instance._basis) if b and b.start == instance.start)
    basis = next(known, Basis(start=instance.start))
    if not instance.shifts:
        return basis
    site, series = site_of(instance), {one.activity: one for one in basis.series}
    chosen = first_days_of(site, plan)
    for task in (task for task in instance.activities if task.first_due_hours is None):
        if task.id in chosen or site.has_fixed_dates(task):
            rule = site.rule(task, chosen.get(task.id, site.first_day(task) or 0))
            series[task.id] = Series(task.id, rule.first_day * DAY_HOURS, rule.anchor * DAY_HOURS)
    return dataclasses.replace(basis, series=tuple(series.values()))
