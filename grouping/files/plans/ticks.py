"""The Done column of a work list, as entries for the record."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from grouping.files.notation import Habits
from grouping.files.options import ReadOptions
from grouping.files.plans.starts import starts_of
from grouping.files.plans.work_lists import WorkList
from grouping.files.plans.work_rows import TimeCells
from grouping.files.tables.cells import is_blank
from grouping.files.tables.task_ids import activity_finder
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.plan import JobStart, Plan
from grouping.model.record import Entry, Event
from grouping.planning.replanning.earlier import date_due, date_ended, dates_answered
from grouping.planning.standing.timing import moment_at
from grouping.planning.standing.under_way import task_of_remainder
from grouping.timing.time import time_of
from grouping.values.fields import Fields
from grouping.values.units import DAY, fold, is_switch, parse_switch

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
        cell, task = line.record.get("done", ""), instance.by_id[line.activity]
        job = line.activity, line.start_hours
        if is_blank(cell):
            continue
        finish = time_of(instance).finish_of(task, line.start_hours)
        ends = starts_of(instance).ended(finish, stop_ends.get(job, finish))
        ended = date_ended(instance, task, line.start_hours, ends)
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
        if (begun := task_of_remainder(name)) in going:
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
    shown = TimeCells(Habits("", options.date_order), start).shown(when.strip())
    ended = (start or moment_at(listed, 0.0)) + timedelta(hours=shown.hours)
    return Entry(
        activity_finder(listed)(name.strip()), ended.date() if shown.blur == DAY else ended
    )
