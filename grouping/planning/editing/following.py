"""A plan beside its list and its record: the instance that it is for, its pins, and its replans."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Collection, Sequence
from typing import Any

from grouping.instance import Instance
from grouping.model.basis import Basis, Edit
from grouping.model.errors import InputError
from grouping.model.plan import JobStart, Plan
from grouping.model.record import Record
from grouping.planning.keeping.staying import pin_key
from grouping.planning.replanning.earlier import instance_under
from grouping.planning.replanning.recording import Reported
from grouping.planning.replanning.replan import Replan, replan_from
from grouping.planning.replanning.situation import situation_at
from grouping.planning.standing.current import offset_of
from grouping.planning.standing.under_way import task_of_remainder
from grouping.rules.checker import check


def instance_for(listed: Instance, known: Record | None, basis: Basis) -> Instance:
    """`known` is the record that the plan was made from, or None if it is from the list alone."""
    if known is not None:
        return instance_under(listed, known, basis)
    if own := [pin for pin in basis.pins if pin.activity in listed.by_id]:
        pins = {(pin.activity, pin.number): pin for pin in (*listed.pins, *own)}
        with contextlib.suppress(InputError):  # The pins may not fit the list as it now is.
            return listed.replace(pins=pins.values())
    return listed


def repinned(
    listed: Instance, basis: Basis, old: Instance, new: Instance
) -> tuple[Instance, Basis]:
    """A planner's new pins go with the plan. One that is lifted may have been the list's."""
    offset = offset_of(listed, basis)
    lifted = {pin_key(p.activity, p.start_hours) for p in set(old.pins) - set(new.pins)}
    added = [pin for pin in new.pins if pin not in old.pins]
    own = [p for p in listed.pins if pin_key(p.activity, p.start_hours - offset) not in lifted]
    pins = [pin for pin in basis.pins if pin_key(pin.activity, pin.start_hours) not in lifted]
    edits = [edit for edit in basis.edits if pin_key(*edit) not in lifted]
    edits += [Edit(pin.activity, pin.start_hours) for pin in added]
    basis = dataclasses.replace(basis, pins=(*pins, *added), edits=tuple(edits))
    return listed if len(own) == len(listed.pins) else listed.replace(pins=own), basis


def follow_up(
    listed: Instance,
    plan: Plan,
    record: Record,
    from_hours: float,
    *,
    missed: Collection[JobStart] = (),
    may_pin: Sequence[JobStart] = (),
    until_hours: float | None = None,
    freeze_hours: float = 0.0,
    **replanning: Any,
) -> Replan:
    """Replan by the record alone. The other arguments are as for `replan`.

    Args:
        missed: Jobs that are not under way, although their day has begun.
        may_pin: Jobs to pin too if there is no plan without that. It is the second choice, since
            moving them may shift a window along.
    """
    told, basis = Reported(missed=list(missed)), plan._basis or Basis(start=listed.start)
    for more in dict.fromkeys(((), tuple(Edit(*job) for job in may_pin))):
        edited = dataclasses.replace(basis, edits=(*basis.edits, *more))
        earlier = dataclasses.replace(plan, _basis=edited)
        situation = situation_at(
            listed, earlier, record, told, from_hours, until_hours, freeze_hours, ()
        )
        result = replan_from(situation, **replanning)
        if result.plan or result.ended_by == "interrupt":
            break
    return _without_freeze(result) if freeze_hours else result


def _without_freeze(result: Replan) -> Replan:
    """The freeze was for this replan alone. Without its pins the bound no longer holds."""
    if not (result.plan and result.plan._basis):
        return result
    own, pins = set(result.plan._basis.pins), result.instance.pins
    kept = [pin for pin in pins if pin in own or task_of_remainder(pin.activity)]
    if len(kept) == len(pins) or check(instance := result.instance.replace(pins=kept), result.plan):
        return result
    return dataclasses.replace(result, instance=instance, status="feasible", bound_hours=None)
