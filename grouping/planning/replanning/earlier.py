"""The jobs of the plan that is being replaced, set against the list and the record."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.basis import Basis, Series
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.model.plan import Execution, JobKey, JobStart, Plan, numbered_starts
from grouping.model.record import Record
from grouping.model.times import DAY_HOURS, whole_days
from grouping.planning.keeping.staying import Issued
from grouping.planning.kinds import conventions_of
from grouping.planning.standing.current import Current, as_listed, moved, offset_of
from grouping.planning.standing.timing import moment_at
from grouping.planning.standing.under_way import task_of_remainder
from grouping.results.basis import basis_of, dues_of
from grouping.timing.time import time_of, trace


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
        if self.removed and next(self.plan.executions(), None) is None and not self._is_in(record):
            names = name_some(list(dict.fromkeys(name for name, _ in self.removed)))
            raise InputError(f"the plan was made for another instance: none of {names} is a task")
        if chosen := _dates_chosen(self.instance, self.plan):
            self.basis = dataclasses.replace(self.basis, series=(*self.basis.series, *chosen))
            self.instance = instance_under(listed, record, self.basis)
        self.visits = trace(self.instance, self.plan)
        self.jobs = [*self._under_way(listed), *self._planned(listed)]
        self.jobs.sort(key=lambda job: job.start)
        self.edits = [moved(edit, self.offset) for edit in self.basis.edits]

    def jobs_in(self, numbers: Iterable[int], ahead: Iterable[Issued]) -> set[JobStart]:
        """Those of the stops that are to be kept, by task and start in the plan's own hours."""
        stops, kept = self.plan.stops, set()
        coming = {(job.task.id, job.visit.start) for job in ahead if job.visit}
        for number in numbers:
            if not 1 <= number <= len(stops):
                raise InputError(f"there is no stop {number}: the plan has {len(stops)}")
            jobs = {(job.activity, job.start_hours) for job in stops[number - 1].executions}
            if jobs and jobs.isdisjoint(coming):
                raise InputError(f"stop {number} cannot be kept: it is before the new date")
            kept |= jobs
        return kept

    def _is_in(self, record: Record) -> bool:
        """Finished one-off jobs leave a backlog, and a plan may have held nothing else."""
        return not {name for name, _ in self.removed}.isdisjoint(e.task for e in record.entries)

    def _planned(self, listed: Instance) -> Iterator[Issued]:
        instance, offset = self.instance, self.offset
        going = {job.activity for job in self.basis.under_way}
        # A plan without due dates has those that today's list gives it.
        dues = dues_of(instance, self.visits) | dict(self.basis.dues)
        answered = dates_answered(instance, dues)
        for visit in (v for v in self.visits if task_of_remainder(v.activity.id) not in going):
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
                finish = time_of(listed).finish_of(task, start)
                number = self.instance.by_id[name].completed + 1
                yield Issued(task, number, start, finish, start, finish, due, due)


def instance_under(listed: Instance, record: Record, basis: Basis) -> Instance:
    """The instance that a plan was made for, as far as today's list and record give it."""
    day = moment_at(listed, offset_of(listed, basis)).toordinal()
    known = Record(entry for entry in record.entries if entry.date.toordinal() <= day)
    then = Current.under(conventions_of(as_listed(listed, basis)), known, basis)
    try:
        return then.with_pins(basis.pins)
    except InputError:  # The pins may not fit the list as it now is.
        return then.instance()


def _dates_chosen(instance: Instance, plan: Plan) -> list[Series]:
    """For the undated tasks of a plan that carries no series. One that it does not know is new."""
    known = {name for name, _ in plan.first_due} | {e.activity for e in plan.executions()}
    undated = {task.id for task in instance.activities if task.first_due_hours is None} & known
    if not undated:
        return []
    return [one for one in basis_of(instance, plan, ()).series if one.activity in undated]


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
    """One overdue job stands for all fixed dates that had closed, and so answers the last.

    A one-off job answers only the date that the list states.
    """
    answered, following = {}, dict[str, float]()
    for (name, start), due in sorted(dues.items(), key=lambda pair: -pair[1]):
        task = instance.by_id.get(name)
        if task and task.is_once:
            if task.first_due_hours is not None:
                answered[name, start] = whole_days(task.first_due_hours) * DAY_HOURS
        elif task:
            answered[name, start] = _last_closed(instance, task, due, following.get(name, math.inf))
            following[name] = due
    return answered


def _last_closed(instance: Instance, task: Activity, due: float, next_due: float) -> float:
    if due >= 0 or not time_of(instance).has_fixed_dates(task):
        return due
    timing = conventions_of(instance).timing(task)
    anchor = due if task.counted_from_hours is None else min(due, task.counted_from_hours)
    dates = timing.series(due, anchor, 0.0)
    return max((d for d in dates if d < next_due and timing.has_closed(d, 0.0)), default=due)


def date_ended(instance: Instance, task: Activity, start: float, ends: float) -> date:
    """What the record says of a job that went as planned."""
    return conventions_of(instance).date_ended(task, start, ends)


def date_due(instance: Instance, due: float | None) -> date | None:
    if due is None:
        return None
    return time_of(instance).due_date(due) or moment_at(instance, due)
