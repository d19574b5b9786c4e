"""Reads what was really done, for a replan."""

from __future__ import annotations

from collections.abc import Iterable

from grouping.files.options import Account, ReadOptions
from grouping.files.plans.work_lists import Clock, Line, WorkList, finish_of
from grouping.files.sheets.fixed_headings import Records, activity_finder, read_records
from grouping.files.sheets.hazards import flaws_in, vet
from grouping.files.sheets.reading import read_sheets
from grouping.files.sheets.sheet import Sheet
from grouping.files.task_lists.cells import is_blank
from grouping.files.text import Source, blaming, read_bytes
from grouping.files.values.fields import Fields
from grouping.files.values.notation import Habits, find_habits
from grouping.files.values.units import DAY, fold, is_switch, parse_switch
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance
from grouping.studies.replan_outset import Done

_DONE_KEYS = ("done", "done_hours", "finished", "completed", "date", "last_done")


def load_done(
    file: Source,
    instance: Instance,
    options: ReadOptions | None = None,
    account: Account | None = None,
) -> list[Done]:
    """A sheet with the columns activity and done, or a work list with its Done column filled.

    `account` gets the warnings.
    """
    options, account = options or ReadOptions(), account or Account()
    with blaming(file):
        records = _find_records(read_sheets(read_bytes(file), options, account))
        if not any("as_issued" in record for record in records):
            return _listed(records, instance, options, account)
        work_list = WorkList([records.sheet], options, account)
        done = done_in(instance, work_list, *work_list.lines(instance))
        if not any("done" in record for record in records):
            raise InputError("nothing is filled in under Done")
        return done


def _find_records(sheets: list[Sheet]) -> Records:
    for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
        if (records := read_records(sheet, ("activity",), _DONE_KEYS)) is not None:
            return records
    raise InputError("no row has the headings 'activity' and 'done'", *flaws_in(sheets))


def _listed(
    records: Records, instance: Instance, options: ReadOptions, account: Account
) -> list[Done]:
    key = next((k for k in _DONE_KEYS if any(k in record for record in records)), None)
    # A better column may look empty only because of its flaws.
    as_good = _DONE_KEYS[: _DONE_KEYS.index(key) + 1] if key else _DONE_KEYS
    vet(records.use_of("activity", *as_good), account)
    key = key or "done"
    habits = find_habits((record.get(key) for record in records), options, account)
    clock, find = Clock(habits, instance.start), activity_finder(instance)
    faults: list[str] = []
    done = []
    for record in records:
        fields = Fields(record, record.place, faults)
        fields.allow(record, required=("activity", key))
        name = fields.get("activity", find)
        shown = fields.get(key, clock.shown_hours if key == "done_hours" else clock.shown)
        if name and shown:
            done.append(Done(name, shown.hours, whole_day=shown.blur == DAY))
    if faults:
        raise InputError(*faults)
    return done


def done_in(
    instance: Instance, work_list: WorkList, lines: Iterable[Line], clock: Clock
) -> list[Done]:
    """The rows of a work list with a mark (done as planned) or a date under Done."""
    vet(work_list.records.use_of("done"), work_list.account)
    faults: list[str] = []
    done = []
    for line in lines:
        cell = line.record.get("done", "")
        if is_blank(cell):
            continue
        if is_switch(cell) or fold(str(cell)) in ("done", "ok"):
            finish = finish_of(instance, line.activity, line.start_hours)
            done += (
                [Done(line.activity, finish)] if not is_switch(cell) or parse_switch(cell) else []
            )
        elif shown := Fields(line.record, line.record.place, faults).get("done", clock.shown):
            done.append(Done(line.activity, shown.hours, whole_day=shown.blur == DAY))
    if faults:
        raise InputError(*faults)
    return done


def parse_done(text: str, instance: Instance, options: ReadOptions) -> Done:
    """The record in "ID=DATE"."""
    name, _, moment = text.rpartition("=")
    shown = Clock(Habits("", options.date_order), instance.start).shown(moment.strip())
    return Done(activity_finder(instance)(name.strip()), shown.hours, shown.blur == DAY)
