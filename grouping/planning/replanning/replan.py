"""Plans again from a later date, given the earlier plan and what was really done."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from grouping import results
from grouping.engine.archive import Archive, Entry
from grouping.engine.goal import Goal
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.plan import Execution, JobStart, Plan
from grouping.model.record import Record
from grouping.model.times import HOURS_PER_WEEK
from grouping.model.violation import describe_time
from grouping.planning import replanning
from grouping.planning.keeping.site_pins import with_late_jobs_pinned
from grouping.planning.keeping.staying import pin_key
from grouping.planning.replanning.moves import Changes, Move
from grouping.planning.replanning.recording import Done, Reported, entries_for
from grouping.planning.replanning.situation import Situation, situation_at
from grouping.planning.standing.current import moved, offset_of
from grouping.planning.standing.under_way import task_of_remainder
from grouping.results.basis import basis_of
from grouping.results.result import PROOF_HOURS, Result
from grouping.rules.checker import check
from grouping.timing.time import trace

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_MOVE_PRICE_HOURS = 4.0
_HIGHEST_MOVE_PRICE_HOURS = 10_000
_LEAST_GAIN_TOLD = 0.0005
"""A smaller share would be shown as 0.0%."""


@dataclass(frozen=True, kw_only=True)
class Replan(Result):
    """A `Result` with the new plan, and what moved.

    Its `instance` is the instance as it now stands, whose hour 0 is the new start.
    """

    moves: tuple[Move, ...] = ()
    """The jobs that moved, were added or were dropped, in order of time."""
    unchanged: int = 0
    """How many jobs stay where they were."""
    free_saving_hours: float | None = None
    """How much less downtime the best plan found has when jobs may move at no price."""
    cancelled: Mapping[str, JobStart] = dataclasses.field(default_factory=dict)
    """By calendar id, the task and start of each job that should leave a calendar."""
    record: Record = dataclasses.field(default_factory=Record)
    """The record that it was planned from, with what `done` and `as_planned` added."""

    @property
    def move_table(self) -> pd.DataFrame:
        """One row per move."""
        columns = [field.name for field in dataclasses.fields(Move)]
        table = results.frames.of_rows(map(asdict, self.moves), columns)
        instance = self.instance
        for time in ("old_start", "new_start") if instance.start else ():
            times = (getattr(move, f"{time}_hours") for move in self.moves)
            table[time] = [None if hours is None else instance.date_at(hours) for hours in times]
        return table

    def to_dict(self) -> dict[str, Any]:
        """What `pmgroup replan --json` prints."""
        moves = [asdict(move) for move in self.moves]
        changes = {"moves": moves, "unchanged": self.unchanged}
        return super().to_dict() | changes | {"free_saving_hours": self.free_saving_hours}


def replan(
    instance: Instance,
    plan: Plan,
    from_hours: float,
    done: Iterable[Done] | None = None,
    goal: Goal | None = None,
    *,
    record: Record | None = None,
    as_planned: bool | None = None,
    missed: Collection[str] = (),
    until_hours: float | None = None,
    freeze_hours: float = HOURS_PER_WEEK,
    keep: Collection[int] = (),
    move_price_hours: float | None = None,
    **solving: Any,
) -> Replan:
    """Mend an issued plan. A job moves only if it must, or if that saves more than its price.

    Args:
        instance: The list, which may have gained or lost tasks and rules. Without `record` it must
            start when the plan does.
        plan: The earlier plan.
        from_hours: When the new plan begins, from the earlier start.
        done: Jobs that were done, beside those in `record`.
        goal: As for `solve`.
        record: What has happened. Work without an entry was not done.
        as_planned: All other jobs before `from_hours` were done. By default that holds only if
            neither `done` nor `record` is given.
        missed: Tasks whose latest job was not done, although the rest went as planned.
        until_hours: When the new horizon ends, from the earlier start; by default with the old one.
        freeze_hours: Work that starts this soon after `from_hours` keeps its time.
        keep: The numbers, from 1, of stops of the earlier plan that keep their work and times.
        move_price_hours: The downtime that moving a job about to start must save; for a distant
            one, a quarter of it. At 0 the rest is planned afresh. None is 4.
        **solving: Keywords of `solve`, but for `start`.

    Raises:
        InputError: As for `solve`, or the times, the entries or `keep` do not fit the plan.
    """
    offset = offset_of(instance, plan._basis or Basis())
    if as_planned is None:
        as_planned = done is None and record is None
    known = instance.by_id.keys() | {job.activity for job in plan.executions()}
    told = Reported(
        list(entries_for(instance, offset, done or (), known)), as_planned, list(missed)
    )
    situation = situation_at(
        instance, plan, record, told, from_hours, until_hours, freeze_hours, keep
    )
    return replan_from(situation, goal, move_price_hours, **solving)


def require_price(hours: float | None) -> float:
    price = DEFAULT_MOVE_PRICE_HOURS if hours is None else hours
    if not 0 <= price <= _HIGHEST_MOVE_PRICE_HOURS:
        limit = f"{_HIGHEST_MOVE_PRICE_HOURS:,} h"
        raise InputError(f"move_price must be from 0 up to {limit}, not {price:g} h")
    return price


def replan_from(
    situation: Situation,
    goal: Goal | None = None,
    move_price_hours: float | None = None,
    **solving: Any,
) -> Replan:
    price = require_price(move_price_hours)
    instance, starts = situation.instance, situation.starts
    goal = goal or Goal()
    ahead = [Execution(name, start) for (name, _), start in starts.items() if start >= 0]
    earlier = Plan.from_executions(instance, ahead)
    steadiness = Steadiness(starts, price) if price else None
    result, chosen, archive = replanning.search.best_plan(
        instance, goal, earlier, steadiness, **solving
    )
    found = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    found["record"] = situation.record
    if chosen is None:
        found["notes"] = (*situation.notes, *_pin_notes(situation), *result.notes)
        return Replan(**found)

    instance = with_late_jobs_pinned(instance, chosen.plan)
    if instance is not situation.instance and (broken := check(instance, chosen.plan)):
        raise AssertionError(f"the mended plan breaks a rule: {broken[0].message}")
    changes = Changes(situation, instance, chosen.plan)
    moves = changes.moves
    uids, cancelled = changes.uids()
    leanest = archive.leanest()
    notes = [
        *situation.notes,
        *_release_notes(situation, moves),
        *_verdict(archive, earlier, chosen, goal),
    ]
    if steadiness and not goal.trades_downtime:
        notes += _cost_of_steadiness(chosen, leanest, situation)
    plan = dataclasses.replace(
        chosen.plan, uids=uids, _basis=_basis(situation, instance, chosen.plan)
    )
    found |= {"instance": instance, "plan": plan, "notes": (*notes, *result.notes)}
    return Replan(
        **found,
        moves=moves,
        unchanged=len(changes.pairs) - len(moves),
        free_saving_hours=max(0.0, round(chosen.downtime - leanest.downtime, 6)),
        cancelled=cancelled,
    )


def _basis(situation: Situation, instance: Instance, plan: Plan) -> Basis:
    """With the pins that the plan cannot be checked without, and the edits that still hold."""
    visits = trace(instance, plan)
    needed = {pin.activity for pin in instance.pins if pin.due_hours is not None}
    needed |= {visit.activity.id for visit in visits if visit.day is None or visit.days_late}
    needed.update(situation.pinned_by_hand)
    pins = [p for p in instance.pins if p.activity in needed and not task_of_remainder(p.activity)]
    pinned = {pin_key(pin.activity, pin.start_hours) for pin in pins}
    edits = (moved(edit, -situation.now) for edit in situation.earlier.edits)
    held = tuple(edit for edit in edits if pin_key(*edit) in pinned)
    return dataclasses.replace(basis_of(instance, plan, visits), pins=tuple(pins), edits=held)


def _pin_notes(situation: Situation) -> Iterator[str]:
    """How to lift the pins that the planner did not set, where there is no plan."""
    names = {pin.activity for pin in situation.instance.pins} - set(situation.pinned_by_hand)
    if not all(map(task_of_remainder, names)):
        yield "Frozen work is among the pins: a freeze of 0 lets it move."
    if any(map(task_of_remainder, names)):
        yield "Work under way is among the pins: if it cannot go on, say that it was missed."


def _release_notes(situation: Situation, moves: Iterable[Move]) -> Iterator[str]:
    """For the jobs that were to stay, and have gone."""
    for move in moves:
        start = move.old_start_hours
        if start is not None and (why := situation.released.get((move.activity, start))):
            time = describe_time(situation.instance, start)
            yield f"{move.activity} is not kept at {time}: {why}."


def _verdict(archive: Archive, earlier: Plan, chosen: Entry, goal: Goal) -> Iterator[str]:
    old = next((entry for entry in archive.entries if entry.plan is earlier), None)
    if old is None or (goal.risk_budget, goal.downtime_budget_hours) != (None, None):
        return
    before, after = (e.cost if goal.objective == "cost" else e.downtime for e in (old, chosen))
    if before > 0 and (gain := 1 - after / before) >= _LEAST_GAIN_TOLD:
        yield f"The earlier plan still holds, but this one has {gain:.1%} less {goal.objective}."


def _cost_of_steadiness(chosen: Entry, leanest: Entry, situation: Situation) -> Iterator[str]:
    if (saving := chosen.downtime - leanest.downtime) > PROOF_HOURS:
        its_moves = Changes(situation, situation.instance, leanest.plan).moves
        yield (
            f"Moving jobs freely (a move price of 0) would save {saving:,.2f} h of downtime "
            f"({saving / chosen.downtime:.1%}), and change {len(its_moves):,} of them."
        )
