"""What a replan sets out from: the record brought up to date, and the instance that it gives."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from grouping.instance import Instance
from grouping.model.basis import Basis, Series, UnderWay
from grouping.model.due import due_after
from grouping.model.errors import Doubt, InputError
from grouping.model.names import name_some
from grouping.model.plan import JobKey, JobStart, Plan
from grouping.model.record import Record
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import describe_time
from grouping.planning.current import Current, as_listed, end_of, series_of
from grouping.planning.earlier import Earlier, Issued
from grouping.planning.line_pins import LinePins
from grouping.planning.recording import Past, Told, past_of
from grouping.planning.site_pins import SitePins
from grouping.planning.status import record_notes
from grouping.planning.staying import coming_jobs
from grouping.planning.under_way import task_of_rest, with_restarts
from grouping.rules.registry import primitives_of
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of
from grouping.timing.time import time_of


@dataclass(frozen=True)
class Outset:
    earlier: Earlier
    record: Record
    now: float
    """The new start, in hours from the list's."""
    undone: Sequence[Issued]
    """The earlier plan's jobs that were missed or are still to come."""
    instance: Instance
    starts: Mapping[JobKey, float]
    released: Mapping[JobStart, str]
    """These three are as in `Held`."""
    planners: Collection[str]
    """The tasks that have a planner's pin."""
    notes: tuple[str, ...]


def set_out(
    listed: Instance,
    plan: Plan,
    record: Record | None,
    told: Told,
    from_hours: float,
    until_hours: float | None,
    freeze_hours: float,
    keep: Collection[int],
) -> Outset:
    """The times are hours from the plan's start."""
    if not 0 <= from_hours < math.inf:
        raise InputError("the new date is before the start of the earlier plan")
    if record is None and plan._basis:
        require_same_start(listed, plan._basis.start)
    listed = as_listed(listed, plan._basis or Basis())
    earlier = Earlier(listed, plan, record or Record())
    asked = earlier.offset + from_hours
    past = past_of(listed, earlier, record or Record(), told, asked)
    end = listed.horizon_hours if record is None else end_of(listed, earlier.basis)
    end = end if until_hours is None else earlier.offset + until_hours
    added = _added(listed, earlier)
    series = [*series_of(listed, earlier.basis), *_first_dates(listed, added, past.now)]
    going = [UnderWay(job.task.id, job.start, job.answers) for job in past.under_way]
    current = Current(listed, past.record, past.now, end, series, going)

    missed = [job for job in past.missed if not _is_answered(current, job)]
    ahead = [job for job in earlier.jobs if job.visit and job.begins >= past.now - EQUAL_HOURS]
    coming, answered = coming_jobs(current, earlier, ahead, freeze_hours, keep)
    pinner = (SitePins if listed.shifts else LinePins)(current, coming, missed, answered)
    instance, starts, released = pinner.held()
    if primitives_of(listed).lines_apart:
        begun = (job for job in earlier.jobs if job.begins < past.now and job not in past.missed)
        jobs = [job_at(site_of(listed), job.task, job.start) for job in begun]
        instance = with_restarts(instance, past.now, listed, jobs)
    planners = {one.name for one in coming if one.reason == "pinned"}
    planners |= {pin.activity for pin in pinner.new_pins}
    notes = (*record_notes(current, past.record), *_notes(current, earlier, past, asked, added))
    undone = [*missed, *ahead]
    return Outset(
        earlier, past.record, past.now, undone, instance, starts, released, planners, notes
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
    answer = current.states[job.task.id].answers.get(job.answers)  # type: ignore[arg-type]
    return answer is not None and answer.outcome != "missed"


def _added(listed: Instance, earlier: Earlier) -> list[str]:
    """The tasks that the earlier plan would have had a job for, had it known of them."""
    instance = earlier.instance
    known = {job.task.id for job in earlier.jobs}
    if instance.shifts:
        known |= {name for name, others in site_of(instance).coverers.items() if known & {*others}}
    known |= {task.id for task in time_of(instance).never_due()}
    return [
        t.id
        for t in listed.activities
        if t.id not in known
        and instance.by_id.get(t.id, t).executions != 0
        and not task_of_rest(t.id)
    ]


def _first_dates(listed: Instance, added: Collection[str], now: float) -> Iterator[Series]:
    """Without shifts, a new task without a date falls due one period from now."""
    for task in () if listed.shifts else map(listed.by_id.__getitem__, added):
        yield Series(task.id, due_after(task, now), now)


def _notes(
    current: Current, earlier: Earlier, past: Past, asked: float, added: list[str]
) -> Iterator[str]:
    listed = current.listed
    if past.now > asked:
        what = "Work has begun on that day" if listed.shifts else "A stop is under way then"
        yield f"{what}, so the plan resumes at {describe_time(listed, past.now)}."
    removed = (name for name, _ in earlier.removed if not task_of_rest(name))
    undated = (t.id for t in listed.activities if any(one.is_undated for one in t._triggers))
    lists = {
        "Under way, so planned to go on but not recorded as done": [
            j.task.id for j in past.under_way
        ],
        "New on the list": added,
        "No longer on the list": list(removed),
        "The list's meter readings have no date, and so are taken as today's for": list(undated),
    }
    for label, names in lists.items():
        if names:
            yield f"{label}: {name_some(list(dict.fromkeys(names)))}."
