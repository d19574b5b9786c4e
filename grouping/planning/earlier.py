"""The jobs of the plan that is being replaced, set against the list and the record."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Basis, Edit, Series
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.model.plan import Execution, JobKey, JobStart, Plan, numbered_starts
from grouping.model.record import Record
from grouping.model.times import DAY_HOURS, EQUAL_HOURS, whole_days
from grouping.model.visit import Visit
from grouping.planning.current import Current, moved, offset_of
from grouping.planning.timing import SiteTiming, moment_at, timing_of
from grouping.planning.under_way import task_of_rest
from grouping.results.basis import basis_of, dues_of
from grouping.timing.calendar.jobs import job_at
from grouping.timing.calendar.site import site_of
from grouping.timing.time import time_of, trace


class Issued(NamedTuple):
    """Times are hours from the list's start."""

    task: Activity
    number: int
    """Counting the jobs that were completed."""
    start: float
    finish: float
    begins: float
    """The start of its stop or, on a site, the 00:00 of its day."""
    ends: float
    """When its period begins again: without shifts, at the end of its stop."""
    due: float | None
    answers: float | None
    """The date that it is recorded for, if the list leaves no doubt of that."""
    visit: Visit | None = None
    """In the plan's own hours. None for a job that was under way when the plan was made."""


class Earlier:
    """`plan` may name tasks that have since left the list."""

    def __init__(self, listed: Instance, plan: Plan, record: Record) -> None:
        self.issued = plan
        self.basis = plan._basis or Basis(start=listed.start)
        self.offset = offset_of(listed, self.basis)
        self.instance = instance_under(listed, record, self.basis)
        self.plan = without_removed(self.instance, plan)
        self.removed: dict[JobKey, float] = {
            job: start + self.offset
            for job, start in numbered_starts(plan).items()
            if job[0] not in self.instance.by_id
        }
        if self.removed and next(self.plan.executions(), None) is None:
            names = name_some(list(dict.fromkeys(name for name, _ in self.removed)))
            raise InputError(f"the plan was made for another instance: none of {names} is a task")
        if chosen := _dates_chosen(self.instance, self.plan):
            self.basis = dataclasses.replace(self.basis, series=(*self.basis.series, *chosen))
            self.instance = instance_under(listed, record, self.basis)
        self.visits = trace(self.instance, self.plan)
        self.jobs = sorted(
            [*self._under_way(listed), *self._planned(listed)], key=lambda j: j.start
        )
        self.edits = [Edit(*moved(edit, self.offset)) for edit in self.basis.edits]

    def _planned(self, listed: Instance) -> Iterator[Issued]:
        instance, offset = self.instance, self.offset
        going = {job.activity for job in self.basis.under_way}
        # A plan without due dates has those that today's list gives it.
        dues = dues_of(instance, self.visits) | dict(self.basis.dues)
        answered = dates_answered(instance, dues)
        for visit in (v for v in self.visits if task_of_rest(v.activity.id) not in going):
            task, job = visit.activity, (visit.activity.id, visit.start)
            begins, ends = visit.stop_start, visit.stop_end
            if visit.day is not None:
                begins, ends = visit.day * DAY_HOURS, visit.finish
            yield Issued(
                task=listed.by_id[task.id],
                number=task.completed + visit.number,
                start=visit.start + offset,
                finish=visit.finish + offset,
                begins=begins + offset,
                ends=ends + offset,
                due=dues.get(job, visit.due) + offset,
                answers=answered[job] + offset if job in answered else None,
                visit=visit,
            )

    def _under_way(self, listed: Instance) -> Iterator[Issued]:
        for name, start, due in (moved(job, self.offset) for job in self.basis.under_way):
            if task := listed.by_id.get(name):
                finish, number = (
                    time_of(listed).finish_of(task, start),
                    self.instance.by_id[name].completed,
                )
                yield Issued(task, number + 1, start, finish, start, finish, due, due)


def instance_under(listed: Instance, record: Record, basis: Basis) -> Instance:
    """The instance that a plan was made for, as far as today's list and record give it."""
    day = moment_at(listed, offset_of(listed, basis)).toordinal()
    known = Record(entry for entry in record.entries if entry.date.toordinal() <= day)
    then = Current.under(listed, known, basis)
    try:
        return then.with_pins(basis.pins)
    except InputError:  # The pins may not fit the list as it now is.
        return then.instance()


def _dates_chosen(instance: Instance, plan: Plan) -> list[Series]:
    """For the undated tasks of a plan that carries no series. One that it does not know is new."""
    known = {name for name, _ in plan.first_due} | {e.activity for e in plan.executions()}
    undated = {task.id for task in instance.activities if task.first_due_hours is None} & known
    return (
        [one for one in basis_of(instance, plan, ()).series if one.activity in undated]
        if undated
        else []
    )


def without_removed(instance: Instance, plan: Plan) -> Plan:
    """The plan without the tasks that have left the list. Stops keep their times and numbers."""

    def listed(executions: Iterable[Execution]) -> tuple[Execution, ...]:
        return tuple(e for e in executions if e.activity in instance.by_id)

    return dataclasses.replace(
        plan,
        stops=tuple(dataclasses.replace(s, executions=listed(s.executions)) for s in plan.stops),
        running=listed(plan.running),
        first_due=tuple(entry for entry in plan.first_due if entry[0] in instance.by_id),
    )


def dates_answered(instance: Instance, dues: Mapping[JobStart, float]) -> dict[JobStart, float]:
    """One overdue job stands for all fixed dates that had closed, and so answers the last."""
    answered, following = {}, dict[str, float]()
    for (name, start), due in sorted(dues.items(), key=lambda pair: -pair[1]):
        if task := instance.by_id.get(name):
            answered[name, start] = _last_closed(instance, task, due, following.get(name, math.inf))
            following[name] = due
    return answered


def _last_closed(instance: Instance, task: Activity, due: float, next_due: float) -> float:
    if due >= 0 or not isinstance(timing := timing_of(instance, task), SiteTiming):
        return due
    anchor = due if task.counted_from_hours is None else min(due, task.counted_from_hours)
    dates = timing.series(due, anchor, 0.0) if timing.is_fixed else ()
    return max((d for d in dates if d < next_due and timing.has_closed(d, 0.0)), default=due)


def date_ended(instance: Instance, task: Activity, start: float, ends: float) -> date:
    """For the record. On a site the date alone, unless that would give another working day."""
    moment = moment_at(instance, ends)
    if not instance.shifts:
        return moment
    days = site_of(instance).days
    job = job_at(site_of(instance), task, start)
    is_plain = job.day == job.last_day or days.may_pause(task.duration_hours)
    is_that_date = whole_days(ends - EQUAL_HOURS) == job.last_day
    return days.date_of(job.last_day) if is_plain and is_that_date else moment


def date_due(instance: Instance, due: float | None) -> date | None:
    if due is None:
        return None
    return moment_at(instance, due).date() if instance.shifts else moment_at(instance, due)
