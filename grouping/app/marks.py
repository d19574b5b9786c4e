"""What a planner has noted on a plan. It is saved, and undone, together with the plan."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from grouping.app.words import plainly
from grouping.instance import Instance
from grouping.model.plan import JobStart, Plan
from grouping.planning.drafts.draft import Draft, key_of
from grouping.planning.editing.moving import Edit, draft_of
from grouping.planning.kinds import days_of
from grouping.planning.replanning.moves import Move
from grouping.planning.replanning.replan import Replan

_MOST_KEPT = 4
_kept: list[Draft] = []
_lock = threading.Lock()


def draft_for(instance: Instance, plan: Plan) -> Draft:
    """The last few are kept, so that another step, another tab or an undo need not index again."""
    with _lock:
        known = (d for d in _kept if d.instance is instance and d.plan.stops is plan.stops)
        draft = next((d for d in known if d.plan.running is plan.running), None)
    return keep(draft or draft_of(instance, plan))


def keep(draft: Draft) -> Draft:
    with _lock:
        _kept[:] = [draft, *(other for other in _kept if other is not draft)][:_MOST_KEPT]
    return draft


@dataclass(frozen=True)
class Marks:
    by_hand: Mapping[JobStart, float] = field(default_factory=dict)
    """The jobs moved by hand since the last search, each with the start that it had then."""
    added_hours: float = 0.0
    """The downtime that those moves add."""
    missed: frozenset[JobStart] = frozenset()
    """The jobs that are marked as not done, so that "all as planned" leaves them out."""
    moves: Sequence[Move] | None = None
    """What the last mend or replan moved, until the next change by hand."""
    notes: Sequence[str] = ()
    released: Sequence[str] = ()
    """The tasks whose jobs it could not leave where they had been put by hand."""
    cancelled: Mapping[str, JobStart] = field(default_factory=dict)
    """By id, the jobs that should leave a calendar."""
    undated_ticks: Sequence[Any] = ()
    """From before there was a record. They become entries once the plan has a first day."""

    @classmethod
    def read(cls, stored: Mapping[str, Any], draft: Draft) -> Marks:
        """Leaves out what a change of the tasks or rules has made meaningless."""

        def exists(name: str, start: float) -> bool:
            return any(job.start == start for job in draft.by_task.get(name, ()))

        marks = cls.of(stored, draft.instance.start)
        by_hand = {job: was for job, was in marks.by_hand.items() if exists(*job)}
        return dataclasses.replace(marks, by_hand=by_hand)

    @classmethod
    def of(cls, stored: Mapping[str, Any], start: object) -> Marks:
        """For a plan with that start."""
        if stored.get("start") != str(start):
            return cls()
        return cls(
            {(name, start): was for name, start, was in stored["by_hand"]},
            stored["added_hours"],
            frozenset((name, start) for name, start in stored.get("missed", ())),
            None if stored["moves"] is None else [Move(*row) for row in stored["moves"]],
            tuple(stored["notes"]),
            tuple(stored["released"]),
            {uid: (name, start) for uid, name, start in stored["cancelled"]},
            tuple(stored.get("ticks", ())),
        )

    def to_json(self, start: object) -> dict[str, Any]:
        """`start` is that of the instance, from which all these hours count."""
        return {
            "start": str(start),
            "by_hand": [[*job, was] for job, was in self.by_hand.items()],
            "added_hours": self.added_hours,
            "missed": sorted(map(list, self.missed)),
            "moves": self.moves and [list(dataclasses.astuple(move)) for move in self.moves],
            "notes": list(self.notes),
            "released": list(self.released),
            "cancelled": [[uid, *job] for uid, job in self.cancelled.items()],
            "ticks": list(self.undated_ticks),
        }

    def after_edit(self, edit: Edit) -> Marks:
        """A job that is moved is planned anew, so it is no longer missed."""
        gone = {key_of(old) for old, _ in edit.changes}
        by_hand = {job: was for job, was in self.by_hand.items() if job not in gone}
        for old, new in edit.changes:
            if (was := self.by_hand.get(key_of(old), old.start)) != new.start:
                by_hand[key_of(new)] = was
        added = round(self.added_hours + edit.added_hours, 6) if by_hand else 0.0
        kept: Any = {"cancelled": self.cancelled, "undated_ticks": self.undated_ticks}
        return Marks(by_hand, added, self.missed - gone, **kept)

    def after_replan(self, result: Replan, hours_on: float = 0.0) -> Marks:
        """`hours_on` is how much later the new plan starts."""
        earlier = {uid: (name, t - hours_on) for uid, (name, t) in self.cancelled.items()}
        cancelled = {uid: job for uid, job in earlier.items() if job[1] >= 0}
        day_at = days_of(result.instance).job
        tasks = result.instance.by_id
        put = {(name, round(t - hours_on, 6)) for name, t in self.by_hand}
        released = [
            name
            for name, _, _, old, new in map(dataclasses.astuple, result.moves)
            if old is not None and old >= 0 and (name, round(old, 6)) in put
            if new is None or day_at(tasks[name], old).day != day_at(tasks[name], new).day
        ]
        return Marks(
            released=tuple(dict.fromkeys(released)),
            missed=frozenset() if hours_on else self.missed,
            moves=list(result.moves),
            notes=tuple(map(plainly, result.notes)),
            cancelled=cancelled | dict(result.cancelled),
            undated_ticks=self.undated_ticks,
        )
