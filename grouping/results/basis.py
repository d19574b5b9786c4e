"""What a plan's files must carry, so that it can be checked and replanned from the list."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from grouping.instance import Instance
from grouping.model.basis import Basis
from grouping.model.plan import JobStart, Plan
from grouping.model.times import EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.kinds import scorer_of


def basis_of(instance: Instance, plan: Plan, visits: Sequence[Visit]) -> Basis:
    """With what a newer list might not give again: its jobs' due dates, and their series."""
    known = (b for b in (plan._basis, instance._basis) if b and b.start == instance.start)
    basis = next(known, Basis(start=instance.start))
    series = {one.activity: one for one in (*basis.series, *scorer_of(instance).series(plan))}
    return dataclasses.replace(basis, dues=dues_of(instance, visits), series=tuple(series.values()))


def dues_of(instance: Instance, visits: Sequence[Visit]) -> dict[JobStart, float]:
    """A job that comes before its window is for no date, unless it is pinned there."""
    pinned = {(pin.activity, pin.number) for pin in instance.pins}
    return {
        (visit.activity.id, visit.start): visit.due
        for visit in visits
        if visit.start >= visit.window.earliest - EQUAL_HOURS
        or (visit.activity.id, visit.number) in pinned
    }
