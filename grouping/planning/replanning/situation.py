"""What a replan starts from: the record brought up to date, and the instance that it gives."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Basis, UnderWay
from grouping.model.errors import Doubt, InputError
from grouping.model.plan import JobKey, JobStart, Plan
from grouping.model.record import Record
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import describe_time
from grouping.planning.keeping.staying import Issued, coming_jobs
from grouping.planning.kinds import conventions_of, parts_for
from grouping.planning.replanning.earlier import Earlier
from grouping.planning.replanning.recording import Reported, past_of
from grouping.planning.standing.current import Current, as_listed, end_of, notes_on, series_of
from grouping.planning.standing.under_way import task_of_remainder, with_restarts
from grouping.timing.time import time_of


@dataclass(frozen=True)
class Situation:
    earlier: Earlier
    record: Record
    now: float
    """The new start, in hours from the list's."""
    undone: Sequence[Issued]
    """The earlier plan's jobs that were missed or are still to come."""
    instance: Instance
    """As it now stands, with pins for the work that stays."""
    starts: Mapping[JobKey, float]
    """The earlier start of each job that is not done, from `now`."""
    released: Mapping[JobStart, str]
    """Why each job that was to stay may not."""
    pinned_by_hand: Collection[str]
    """The tasks that have a planner's pin."""
    notes: tuple[str, ...]


def situation_at(
    listed: Instance,
    plan: Plan,
    record: Record | None,
    reported: Reported,
    from_hours: float,
    until_hours: float | None,
    freeze_hours: float,
    keep: Collection[int],
) -> Situation:
    """The times are hours from the plan's start."""
    if not 0 <= from_hours < math.inf:
        raise InputError("the new date is before the start of the earlier plan")
    if record is None and plan._basis:
        require_same_start(listed, plan._basis.start)
    listed = as_listed(listed, plan._basis or Basis())
    earlier = Earlier(listed, plan, record or Record())
    asked = earlier.offset + from_hours
    past = past_of(listed, earlier, record or Record(), reported, asked)
    if until_hours is not None:
        end = earlier.offset + until_hours
    elif record is not None:
        end = end_of(listed, earlier.basis)
    else:
        end = listed.horizon_hours
    conventions, added = conventions_of(listed), _added(listed, earlier)
    series = [*series_of(listed, earlier.basis), *conventions.first_dates(added, past.now)]
    going = [UnderWay(job.task.id, job.start, job.answers) for job in past.under_way]
    current = Current(conventions, past.record, past.now, end, series, going)

    missed = [job for job in past.missed if not _is_answered(current, job)]
    ahead = [job for job in earlier.jobs if job.visit and job.begins >= past.now - EQUAL_HOURS]
    kept = earlier.jobs_in(keep, ahead)
    coming = list(coming_jobs(current, ahead, earlier.edits, kept, freeze_hours))
    pins = parts_for(listed).pins(current, coming, missed)
    instance, starts = pins.hold()
    begun = (job for job in earlier.jobs if job.begins < past.now and job not in past.missed)
    return Situation(
        earlier=earlier,
        record=past.record,
        now=past.now,
        undone=[*missed, *ahead],
        instance=with_restarts(instance, past.now, listed, ((j.task.id, j.start) for j in begun)),
        starts=starts,
        released=pins.released,
        pinned_by_hand=pins.pinned_by_hand,
        notes=(*current.record_notes(), *_notes(current, earlier, asked, added)),
    )


def require_same_start(listed: Instance, start: datetime | None) -> None:
    """Without a record, nothing tells what was done between the two starts."""
    if start and listed.start and start != listed.start:
        sentence = (
            f"the plan starts at {start:%Y-%m-%d %H:%M} and the instance at "
            f"{listed.start:%Y-%m-%d %H:%M}: give the record of what was done in between, or the "
            "instance that the plan was made for"
        )
        raise InputError(Doubt(sentence, "other-instance", ()))


def _is_answered(current: Current, job: Issued) -> bool:
    """As where a job that covers it was done, or one on quite another day."""
    state = current.states[job.task.id]
    answer = state.answers.get(job.answers)  # type: ignore[arg-type]
    return state.is_closed or (answer is not None and answer.outcome != "missed")


def _added(listed: Instance, earlier: Earlier) -> list[Activity]:
    """The tasks that the earlier plan would have had a job for, had it known of them."""
    time, then = time_of(earlier.instance), earlier.instance.by_id
    known = {job.task.id for job in earlier.jobs}
    known |= {name for name, others in time.coverers.items() if not known.isdisjoint(others)}
    known |= {task.id for task in time.never_due()}
    known |= {t.id for t in then.values() if t.is_once and time.first_due(t)[0] is None}
    unknown = (t for t in listed.activities if t.id not in known and not task_of_remainder(t.id))
    return [task for task in unknown if then.get(task.id, task).executions != 0]


def _notes(
    current: Current, earlier: Earlier, asked: float, added: Sequence[Activity]
) -> Iterator[str]:
    listed = current.listed
    if current.now > asked:
        time = describe_time(listed, current.now)
        yield f"{current.conventions.why_later}, so the plan resumes at {time}."
    going = [job.activity for job in current.under_way]
    removed = [name for name, _ in earlier.removed if not task_of_remainder(name)]
    undated = [t.id for t in listed.activities if any(one.is_undated for one in t._triggers)]
    lists = {
        "Under way, so planned to go on but not recorded as done": going,
        "New on the list": [task.id for task in added],
        "No longer on the list": removed,
        "The list's meter readings have no date, and so are taken as today's for": undated,
    }
    yield from notes_on(lists)
