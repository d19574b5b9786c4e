"""The Done column of a work list, as entries for the record."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from grouping.files.options import ReadOptions
from grouping.files.plans.work_lists import Clock, WorkList
from grouping.files.tables.cells import is_blank
from grouping.files.tables.task_ids import activity_finder
from grouping.files.values.fields import Fields
from grouping.files.values.notation import Habits
from grouping.files.values.units import DAY, fold, is_switch, parse_switch
from grouping.planning.earlier import date_due, date_ended, dates_answered
from grouping.planning.timing import moment_at
from grouping.planning.under_way import finish_of, task_of_rest
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.problem.plan import JobStart, Plan
from grouping.problem.record import Entry, Event

_WORDS: dict[str, Event | None] = {
    **dict.fromkeys(("done", "ok", "complete", "completed"), "done"),
    **dict.fromkeys(("skip", "skipped"), "skipped"),
    **dict.fromkeys(("missed", "not done", "cancelled", "canceled")),
}


class Ticks(NamedTuple):
    entries: Sequence[Entry]
    missed: Sequence[JobStart]
    """The rows that are marked as not done, or as done at another time."""


def ticks_in(work_list: WorkList, instance: Instance, plan: Plan) -> Ticks:
    """A row has a mark for done as planned, a date, "skipped" or "no". `instance` is the plan's."""
    work_list.table.vet(work_list.table.columns.of("done"))
    if all(is_blank(record.get("done", "")) for record in work_list.records):
        return Ticks([], [])
    lines, clock = work_list.lines(instance)
    stop_ends = {(e.activity, e.start_hours): s.end_hours for s in plan.stops for e in s.executions}
    going = {job.activity: job.due_hours for job in (plan._basis.under_way if plan._basis else ())}
    faults: list[str] = []
    entries, missed = [], []
    answered = dates_answered(instance, plan._basis.dues if plan._basis else {})
    for line in lines:
        cell, task, job = (
            line.record.get("done", ""),
            instance.by_id[line.activity],
            (line.activity, line.start_hours),
        )
        if is_blank(cell):
            continue
        finish = finish_of(instance, task, line.start_hours)
        ended = date_ended(
            instance,
            task,
            line.start_hours,
            finish if instance.shifts else stop_ends.get(job, finish),
        )
        event: Event | None = "done"
        if is_switch(cell):
            event = "done" if parse_switch(cell) else None
        elif fold(str(cell)) in _WORDS:
            event = _WORDS[fold(str(cell))]
        elif shown := Fields(line.record, line.record.place, faults).get("done", clock.shown):
            ended = moment_at(instance, shown.hours)
            ended = ended.date() if shown.blur == DAY else ended
            missed.append(job)
        if event is None:
            missed.append(job)
            continue
        name, due = task.id, answered.get(job)
        if (begun := task_of_rest(name)) in going:
            name, due = begun, going[begun]
        entries.append(
            Entry(name, ended, event, due=date_due(instance, due), _place=line.record.place)
        )
    if faults:
        raise InputError(*faults)
    return Ticks(entries, missed)


def parse_done(text: str, listed: Instance, start: datetime | None, options: ReadOptions) -> Entry:
    """The entry in "ID=DATE". A time such as "120 h" counts from `start`."""
    name, _, when = text.rpartition("=")
    shown = Clock(Habits("", options.date_order), start).shown(when.strip())
    ended = (start or moment_at(listed, 0.0)) + timedelta(hours=shown.hours)
    return Entry(
        activity_finder(listed)(name.strip()), ended.date() if shown.blur == DAY else ended
    )
