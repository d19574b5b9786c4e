"""Reads back a work list that a planner may have edited and a spreadsheet may have reformatted.

Only the starts are read. The `as_issued` stamp tells an edit from mere rounding, so that untouched
rows keep their exact times.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Iterable, Iterator

from grouping.files.options import PLAN_PREFIX, Account, ReadOptions, options_for
from grouping.files.plans.basis import basis_in_stamps
from grouping.files.plans.form import FORM, SUSPICIONS, tables_in
from grouping.files.plans.starts import starts_of
from grouping.files.plans.work_rows import Shown, TimeCells, WorkRow
from grouping.files.sheets.hazards import flaws_in
from grouping.files.sheets.sheet import Sheet
from grouping.files.tables.mapping import confirmed, note_guesses
from grouping.files.tables.table import Table
from grouping.files.tables.task_ids import activity_finder
from grouping.instance import Instance
from grouping.model import limits
from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.plan import JobStart
from grouping.model.violation import describe_time
from grouping.timing.time import Time, time_of
from grouping.values.dates import DateOrder, looks_like_date, parse_date
from grouping.values.fields import Entry, Fields, quote
from grouping.values.units import DAY, MINUTE, parse_hours

_READ_KEYS = ("activity", "start", "start_hours", "end", "end_hours", "as_issued", "uid")
_STAMP = re.compile(r"hour\s(\S+)(?:\sfrom\s(\S+))?(?:\s(\S+=\S+))?", re.IGNORECASE)
_UID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class WorkList:
    """The work list among a file's sheets."""

    def __init__(self, sheets: list[Sheet], options: ReadOptions, account: Account) -> None:
        self.sheets, self.account, options = sheets, account, options_for(options, PLAN_PREFIX)
        named = [sheet for sheet in sheets if sheet.name.lower() == "work list"]
        shown = [sheet for sheet in sheets if not sheet.hidden]
        tried = (
            list(tables_in(own, options, account, "activity", "start"))
            for own in (named, shown, sheets)
        )
        if not (found := next(filter(None, tried), None)):
            raise InputError(FORM.lacks_headings, *flaws_in(named or shown))
        if len(found) > 1:
            raise InputError("several sheets hold work lists: name the right one 'Work list'")
        self.table = table = found[0]
        table.vet(table.columns.of(*_READ_KEYS))
        note_guesses(table, SUSPICIONS)
        self.records = confirmed(table, lambda: list(table.entries()))
        limits.enforce(len(self.records), limits.EXECUTIONS, "jobs")
        stamps = (_STAMP.fullmatch(str(record.get("as_issued"))) for record in self.records)
        self.start = next((parse_date(stamp[2]) for stamp in stamps if stamp and stamp[2]), None)
        texts = ("activity", "description", "line", "craft", "needs", "after", "as_issued", "uid")
        self.habits = table.habits(c for c in table.columns if c.key not in (None, *texts))

    def further(self, name: str, *needed: str) -> Iterator[Table]:
        """The table in another of its sheets, if that is there."""
        sheets = (sheet for sheet in self.sheets if sheet.name.lower() == name)
        return tables_in(sheets, ReadOptions(), self.account, *needed)

    def basis(self, edited: Collection[int] = ()) -> Basis:
        """`edited` has the numbers of the rows that were moved."""
        found = ((_STAMP.fullmatch(str(r.get("as_issued"))), r.row) for r in self.records)
        stamps = ((stamp[3], row not in edited) for stamp, row in found if stamp and stamp[3])
        try:
            return basis_in_stamps(stamps, self.start)
        except InputError as error:
            raise InputError(f"a cell under as_issued was changed: {error}") from None

    def lines(self, instance: Instance) -> tuple[list[WorkRow], TimeCells]:
        clock = self._clock(instance)
        find = activity_finder(instance)
        faults: list[str] = []
        read = (_line(r, find, clock, instance, faults) for r in self.records)
        lines = [line for line in read if line]
        if faults:
            raise InputError(*faults)
        return starts_of(instance).snapped(lines), clock

    def _clock(self, instance: Instance) -> TimeCells:
        """Where no date shows the order of day and month, the stamps do."""
        start = instance.start or self.start
        clock = TimeCells(self.habits, start)
        if self.habits.date_order or not start:
            return clock
        orders: tuple[DateOrder, ...] = ("day-first", "month-first")
        clocks = [TimeCells(dataclasses.replace(self.habits, date_order=o), start) for o in orders]
        hits = [sum(_is_as_issued(record, each) for record in self.records) for each in clocks]
        return clock if hits[0] == hits[1] else clocks[hits.index(max(hits))]


def written_uids(lines: Iterable[WorkRow]) -> dict[JobStart, str]:
    """Of two rows with one id, the one that was not edited comes first."""
    uids = {
        (line.activity, line.start_hours): parse_uid(line.record.get("uid"))
        for line in sorted(lines, key=lambda line: line.issued_hours != line.start_hours)
    }
    return {job: uid for job, uid in uids.items() if uid}


def issued_dues(lines: Iterable[WorkRow], clock: TimeCells) -> dict[JobStart, float]:
    """A row shows the date that it was issued for. A copy of a row is for none."""
    jobs = {}
    for line in sorted(lines, key=lambda line: not line.is_edited):
        if line.issued_hours is not None:
            for shown in clock.both(Fields(line.record, "", []), "due")[:1]:
                jobs[line.activity, line.issued_hours] = (
                    (line.activity, line.start_hours),
                    shown.hours,
                )
    return dict(jobs.values())


def parse_uid(value: object) -> str | None:
    """Anything but a UUID is another tool's note."""
    return value if isinstance(value, str) and _UID.fullmatch(value) else None


def _issued_hours(cell: object) -> float:
    stamp = _STAMP.fullmatch(str(cell))
    if not stamp:
        raise InputError(f"{quote(cell)} was changed: empty the cell, and edit start instead")
    return parse_hours(stamp[1])


def _is_as_issued(record: Entry, clock: TimeCells) -> bool:
    try:
        cell = record.get("start")
        return looks_like_date(cell) and clock.shown(cell).matches(
            _issued_hours(record["as_issued"])
        )
    except (InputError, KeyError):
        return False


def _line(
    record: Entry,
    find: Callable[[object], str],
    clock: TimeCells,
    instance: Instance,
    faults: list[str],
) -> WorkRow | None:
    before = len(faults)
    fields = Fields(record, record.place, faults)
    fields.allow(record, ("activity",) if "start_hours" in record else ("activity", "start"))
    activity, issued = fields.get("activity", find), fields.get("as_issued", _issued_hours)
    starts, ends = clock.both(fields, "start"), clock.both(fields, "end")
    if activity is None or len(faults) > before:
        return None
    time = time_of(instance)
    starts = [_as_day(time, start) for start in starts]
    edits = [start for start in starts if issued is None or not start.matches(issued)]
    start = edits[0] if edits else Shown(issued or 0.0, 0.0)
    if not all(edit.matches(start.hours) for edit in edits[1:]):
        fields.fault(
            f"start {quote(record['start'])} and start_hours {quote(record['start_hours'])} "
            "disagree: make them agree, or empty one"
        )
    start = starts_of(instance).exact(start)
    task = instance.by_id[activity]
    finish = time.finish_of(task, start.hours)
    for end in ends:
        follows = Shown(
            end.hours, end.blur if end.blur == DAY else end.blur + min(start.blur, MINUTE)
        )
        if not follows.matches(finish) and not (
            issued is not None and end.matches(time.finish_of(task, issued))
        ):
            fields.fault(
                f"end {describe_time(instance, end.hours)} is not start + {task.duration_hours:g} h"
                f"{starts_of(instance).counted_in}, "
                f"the duration of {quote(activity)}: edit start, or the duration in the instance"
            )
    return WorkRow(record, activity, start.hours, issued, start.blur)


def _as_day(time: Time, start: Shown) -> Shown:
    """A date typed into a cell that shows times becomes its midnight, when nobody is at work."""
    is_midnight = start.hours % DAY == 0
    return Shown(start.hours, DAY) if is_midnight and not time.is_at_work(start.hours) else start
