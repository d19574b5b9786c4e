"""Plans again from a later date, given the earlier plan and what was really done."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from grouping.problem.checker import check
from grouping.problem.errors import InputError
from grouping.problem.instance import HOURS_PER_WEEK, Instance
from grouping.problem.plan import Execution, JobStart, Plan, numbered_starts
from grouping.results.result import PROOF_HOURS, Result
from grouping.results.scoring import name_some
from grouping.solving.archive import Archive, Entry
from grouping.solving.goal import Goal
from grouping.solving.steadiness import WORTHWHILE_GAIN, Steadiness
from grouping.studies.replan_history import History, done_as_planned
from grouping.studies.replan_moves import Comparison
from grouping.studies.replan_moves import Move as Move
from grouping.studies.replan_outset import Done as Done
from grouping.studies.replan_outset import Outset, without_removed
from grouping.studies.replan_site_history import SiteHistory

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
    until_hours: float | None = None,
    freeze_hours: float = HOURS_PER_WEEK,
    keep: Collection[int] = (),
    move_price_hours: float | None = None,
    **solving: Any,
) -> Replan:
    """Mend an issued plan. A job moves only if it must, or if that saves more than its price.

    Args:
        instance: It starts when the plan does, and may have gained or lost tasks and rules.
        plan: The earlier plan.
        from_hours: When the new plan begins, from the earlier start.
        done: All that was done since the earlier start. None means all as planned.
        goal: As for `solve`.
        until_hours: When the new horizon ends, from the earlier start; by default with the old one.
        freeze_hours: Work that starts this soon after `from_hours` keeps its time.
        keep: The numbers, from 1, of stops of the earlier plan that keep their work and times.
        move_price_hours: The downtime that moving a job about to start must save; for a distant
            one, a quarter of it. At 0 the rest is planned afresh. None is 4, and leaves a plan that
            still holds as it is unless a tenth can be saved.
        **solving: Keywords of `solve`, but for `start`.

    Raises:
        InputError: As for `solve`, or the times, the records or `keep` do not fit the plan.
    """
    from grouping.solving.run import Settings
    from grouping.solving.solve import run_engines, to_result

    price = DEFAULT_MOVE_PRICE_HOURS if move_price_hours is None else move_price_hours
    if not 0 <= price <= _HIGHEST_MOVE_PRICE_HOURS:
        limit = f"{_HIGHEST_MOVE_PRICE_HOURS:,} h"
        raise InputError(f"move_price must be from 0 up to {limit}, not {price:g} h")
    removed = {job: t for job, t in numbered_starts(plan).items() if job[0] not in instance.by_id}
    names = list(dict.fromkeys(name for name, _ in removed))
    issued, plan = plan, _listed_part(instance, plan, names)
    done = done_as_planned(instance, plan, from_hours) if done is None else done
    history = _history(instance, plan, from_hours, [d for d in done if d.activity not in names])
    until = instance.horizon_hours if until_hours is None else until_hours
    outset = history.outset(until, freeze_hours, keep)

    starts = {job: t for job, t in outset.starts.items() if job[1] >= 1 or instance.shifts}
    ahead = [Execution(name, start) for (name, _), start in starts.items() if start >= 0]
    earlier, goal = Plan.from_executions(outset.instance, ahead), goal or Goal()
    progress, cancel = solving.pop("progress", None), solving.pop("cancel", None)
    steadiness, errand = Steadiness(starts, price) if price else None, solving.pop("_errand", None)
    run, conflict = run_engines(
        outset.instance, goal, Settings(**solving), progress, earlier, steadiness, cancel, errand
    )
    chosen = run.archive.best(goal)
    if chosen and move_price_hours is None:
        chosen = _earlier_unless_outdone(run.archive, earlier, chosen, goal)
    result = to_result(run, chosen, goal, conflict)
    found = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    notes = [*outset.notes, *([f"No longer on the list: {name_some(names)}."] if names else [])]
    if chosen is None:
        if instance.shifts and freeze_hours and outset.instance.pins:
            notes.append("Frozen work is among the pins: a freeze of 0 lets it move.")
        found["notes"] = (*notes, *result.notes)
        return Replan(**found)

    comparison = Comparison(outset, chosen.plan, removed)
    moves, (uids, cancelled) = comparison.moves, comparison.uids(instance, issued)
    found["plan"] = dataclasses.replace(chosen.plan, uids=uids)
    leanest = run.archive.leanest()
    notes += _verdict(run.archive, earlier, chosen, goal)
    if steadiness and not goal.trades_downtime:
        notes.append(_cost_of_steadiness(chosen, leanest, outset))
    found["notes"] = (*notes, *result.notes)
    saving = max(0.0, round(chosen.downtime - leanest.downtime, 6))
    return Replan(
        **found,
        moves=moves,
        unchanged=len(comparison.pairs) - len(moves),
        free_saving_hours=saving,
        cancelled=cancelled,
    )


def _history(instance: Instance, plan: Plan, now: float, done: list[Done]) -> History | SiteHistory:
    """The one place where a replan asks for the kind of time. A history need only give `outset`."""
    return (SiteHistory if instance.shifts else History)(instance, plan, now, done)


def _listed_part(instance: Instance, plan: Plan, removed: list[str]) -> Plan:
    listed = without_removed(instance, plan)
    if removed and next(listed.executions(), None) is None:
        raise InputError(
            f"the plan was made for another instance: none of {name_some(removed)} is a task"
        )
    return listed


def _entry_of(archive: Archive, plan: Plan) -> Entry | None:
    return next((entry for entry in archive.entries if entry.plan is plan), None)


def _gain(old: Entry, new: Entry, goal: Goal) -> float:
    """The share of the objective that the new plan saves."""
    before, after = (e.cost if goal.objective == "cost" else e.downtime for e in (old, new))
    return 1 - after / before if before > 0 else 0.0


def _has_budget(goal: Goal) -> bool:
    return (goal.risk_budget, goal.downtime_budget_hours) != (None, None)


def _earlier_unless_outdone(archive: Archive, earlier: Plan, best: Entry, goal: Goal) -> Entry:
    """Issuing any change has a cost of its own, so a plan that holds needs a clear reason."""
    old = _entry_of(archive, earlier)
    return (
        old if old and not _has_budget(goal) and _gain(old, best, goal) < WORTHWHILE_GAIN else best
    )


def _verdict(archive: Archive, earlier: Plan, chosen: Entry, goal: Goal) -> Iterator[str]:
    if (old := _entry_of(archive, earlier)) is None:
        if broken := check(archive.instance, earlier):
            yield f"The earlier plan no longer holds: {broken[0].message}."
        else:
            yield "The earlier plan still holds, but this one has fewer days late."
    elif not _has_budget(goal) and (gain := _gain(old, chosen, goal)) >= 0.0005:
        yield f"The earlier plan still holds, but this one has {gain:.1%} less {goal.objective}."


def _cost_of_steadiness(chosen: Entry, leanest: Entry, outset: Outset) -> str:
    saving = chosen.downtime - leanest.downtime
    if saving <= PROOF_HOURS:
        return "No plan with less downtime was found by moving jobs freely."
    its_moves = Comparison(outset, leanest.plan, {}).moves
    return (
        f"Moving jobs freely (a move price of 0) would save {saving:,.2f} h of downtime "
        f"({saving / chosen.downtime:.1%}), and change {len(its_moves):,} of them."
    )
