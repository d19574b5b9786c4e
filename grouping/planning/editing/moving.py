"""Moves a job or a whole stop to another day, and says what that does to the plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from grouping.clock import without_collection
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.plan import Plan
from grouping.model.violation import Violation
from grouping.planning.drafts.draft import Change, Draft, key_of
from grouping.planning.kinds import parts_for

_DAYS_PAST_THE_END = 366


@without_collection()
def draft_of(instance: Instance, plan: Plan) -> Draft:
    return parts_for(instance).draft(instance, plan)


@dataclass(frozen=True)
class Edit:
    before: Draft
    after: Draft
    changes: Sequence[Change]
    left_behind: Sequence[Job]
    """Those whose task already has a job on the new day."""

    @property
    def added_hours(self) -> float:
        """Of downtime; negative where the move saves some."""
        return round(self.after.downtime_hours - self.before.downtime_hours, 6)

    @property
    def newly_broken(self) -> list[Violation]:
        """A week that is still too full after a job has left it is not among them."""
        known = defaultdict(list)
        for found in self.before.violations:
            known[found.rule, found.at_hours].append(set(found.activities))
        return [
            found
            for found in self.after.violations
            if not any(
                old.issuperset(found.activities) for old in known[found.rule, found.at_hours]
            )
        ]


@without_collection()
def move(draft: Draft, jobs: Sequence[Job], day: int) -> Edit:
    """Move jobs, such as those of one stop, so that the first is on `day`. No other job moves.

    The result may break rules. Only a day on which nobody works is refused.
    """
    days = draft.days
    if day < 0:
        raise InputError("that day is before the start of the plan")
    if day > days.days_of(draft.weeks)[0] + _DAYS_PAST_THE_END:
        raise InputError("that day is over a year after the end of the plan")
    if days.stretch(day) is None:
        raise InputError(f"that day is {'a holiday' if days.is_holiday(day) else 'no working day'}")
    if day == min(job.day for job in jobs):
        raise InputError("it is on that day already")
    going = list(jobs)
    while going:
        changes = list(zip(going, draft.placed(going, day), strict=True))
        if not (repeats := _repeats(draft, changes)):
            moved = set(map(key_of, going))
            left = [job for job in jobs if key_of(job) not in moved]
            return Edit(draft, draft.changed(changes), changes, left)
        going = [job for job in going if key_of(job) not in repeats]
    raise InputError(f"{jobs[0].activity.id} already has a job on that day")


def _repeats(draft: Draft, changes: Sequence[Change]) -> set[tuple[str, float]]:
    """The jobs that would meet another of their own task."""
    moving = {key_of(old) for old, _ in changes}
    return {
        key_of(old)
        for old, new in changes
        for other in draft.by_task[old.activity.id]
        if key_of(other) not in moving and draft.is_repeat(new, other)
    }
