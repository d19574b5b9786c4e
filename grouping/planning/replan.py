"""Plans again from a later date, given the earlier plan and what was really done."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from grouping.engine.archive import Archive, Entry
from grouping.engine.goal import Goal
from grouping.engine.steadiness import Steadiness
from grouping.instance import Instance
from grouping.model.basis import Basis, Edit
from grouping.model.errors import InputError
from grouping.model.plan import Execution, JobStart, Plan
from grouping.model.record import Record
from grouping.model.times import HOURS_PER_WEEK
from grouping.model.violation import describe_time
from grouping.planning.current import offset_of
from grouping.planning.moves import Comparison, Move
from grouping.planning.outset import Outset, set_out
from grouping.planning.recording import Done, Told, entries_for
from grouping.planning.site_pins import with_late_jobs_pinned
from grouping.planning.under_way import task_of_rest
from grouping.results.basis import basis_of
from grouping.results.result import PROOF_HOURS, Result
from grouping.rules.checker import check
from grouping.timing.time import trace

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_MOVE_PRICE_HOURS = 4.0
_HIGHEST_MOVE_PRICE_HOURS = 10_000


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
        import pandas as pd  # Slow to import, and JSON output never needs it.

        columns = [field.name for field in dataclasses.fields(Move)]
        table = pd.DataFrame(map(asdict, self.moves), columns=columns)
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
    told = Told(list(entries_for(instance, offset, done or (), known)), as_planned, list(missed))
    outset = set_out(instance, plan, record, told, from_hours, until_hours, freeze_hours, keep)
    return replan_from(outset, goal, move_price_hours, **solving)


def require_price(hours: float | None) -> float:
    price = DEFAULT_MOVE_PRICE_HOURS if hours is None else hours
    if not 0 <= price <= _HIGHEST_MOVE_PRICE_HOURS:
        limit = f"{_HIGHEST_MOVE_PRICE_HOURS:,} h"
        raise InputError(f"move_price must be from 0 up to {limit}, not {price:g} h")
    return price


def replan_from(
    outset: Outset, goal: Goal | None = None, move_price_hours: float | None = None, **solving: Any
) -> Replan:
    from grouping.engine.run import Settings
    from grouping.solving.solve import run_engines, to_result

    price, instance, goal = require_price(move_price_hours), outset.instance, goal or Goal()
    starts = {job: t for job, t in outset.starts.items() if job[1] >= 1 or instance.shifts}
    ahead = [Execution(name, start) for (name, _), start in starts.items() if start >= 0]
    earlier = Plan.from_executions(instance, ahead)
    progress, cancel = solving.pop("progress", None), solving.pop("cancel", None)
    steadiness, other_work = (
        Steadiness(starts, price) if price else None,
        solving.pop("_other_work", None),
    )
    run, conflict = run_engines(
        instance, goal, Settings(**solving), progress, earlier, steadiness, cancel, other_work
    )
    chosen = run.archive.best(goal)
    result = to_result(run, chosen, goal, conflict)
    found = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    found["record"] = outset.record
    if chosen is None:
        is_frozen = any(pin.activity not in outset.planners for pin in instance.pins)
        advice = ["Frozen work is among the pins: a freeze of 0 lets it move."] * is_frozen
        found["notes"] = (*outset.notes, *advice, *result.notes)
        return Replan(**found)

    instance = with_late_jobs_pinned(instance, chosen.plan)
    if instance is not outset.instance and (broken := check(instance, chosen.plan)):
        raise AssertionError(f"the mended plan breaks a rule: {broken[0].message}")
    comparison = Comparison(outset, instance, chosen.plan)
    moves, (uids, cancelled) = comparison.moves, comparison.uids()
    leanest = run.archive.leanest()
    notes = [
        *outset.notes,
        *_release_notes(outset, moves),
        *_verdict(run.archive, earlier, chosen, goal),
    ]
    if steadiness and not goal.trades_downtime:
        notes += _cost_of_steadiness(chosen, leanest, outset)
    plan = dataclasses.replace(chosen.plan, uids=uids, _basis=_basis(outset, instance, chosen.plan))
    found |= {"instance": instance, "plan": plan, "notes": (*notes, *result.notes)}
    return Replan(
        **found,
        moves=moves,
        unchanged=len(comparison.pairs) - len(moves),
        free_saving_hours=max(0.0, round(chosen.downtime - leanest.downtime, 6)),
        cancelled=cancelled,
    )


def _basis(outset: Outset, instance: Instance, plan: Plan) -> Basis:
    """With the pins that the plan cannot be checked without, and the edits that still hold."""
    visits = trace(instance, plan)
    needed = {
        *outset.planners,
        *(pin.activity for pin in instance.pins if pin.due_hours is not None),
    }
    needed |= {v.activity.id for v in visits if v.day is None or v.days_late}
    pins = [
        pin for pin in instance.pins if pin.activity in needed and not task_of_rest(pin.activity)
    ]
    pinned = {(pin.activity, round(pin.start_hours, 3)) for pin in pins}
    edits = (Edit(name, round(start - outset.now, 9)) for name, start in outset.earlier.edits)
    held = tuple(edit for edit in edits if (edit.activity, round(edit.start_hours, 3)) in pinned)
    return dataclasses.replace(basis_of(instance, plan, visits), pins=tuple(pins), edits=held)


def _release_notes(outset: Outset, moves: Iterable[Move]) -> Iterator[str]:
    """For the jobs that were to stay, and have gone."""
    for move in (move for move in moves if move.old_start_hours is not None):
        if why := outset.released.get((move.activity, move.old_start_hours or 0.0)):
            time = describe_time(outset.instance, move.old_start_hours or 0.0)
            yield f"{move.activity} is not kept at {time}: {why}."


def _verdict(archive: Archive, earlier: Plan, chosen: Entry, goal: Goal) -> Iterator[str]:
    old = next((entry for entry in archive.entries if entry.plan is earlier), None)
    if old is None or (goal.risk_budget, goal.downtime_budget_hours) != (None, None):
        return
    before, after = (e.cost if goal.objective == "cost" else e.downtime for e in (old, chosen))
    if before > 0 and (gain := 1 - after / before) >= 0.0005:
        yield f"The earlier plan still holds, but this one has {gain:.1%} less {goal.objective}."


def _cost_of_steadiness(chosen: Entry, leanest: Entry, outset: Outset) -> Iterator[str]:
    if (saving := chosen.downtime - leanest.downtime) > PROOF_HOURS:
        its_moves = Comparison(outset, outset.instance, leanest.plan).moves
        yield (
            f"Moving jobs freely (a move price of 0) would save {saving:,.2f} h of downtime "
            f"({saving / chosen.downtime:.1%}), and change {len(its_moves):,} of them."
        )
