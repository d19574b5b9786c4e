"""Tells the planner which edits of a work list were taken, and which cannot be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from grouping.files.plans.work_lists import WorkList
from grouping.files.plans.work_rows import Shown, TimeCells, WorkRow, as_issued, plan_of
from grouping.instance import Instance
from grouping.model.errors import InputError
from grouping.model.names import name_some, needs_of
from grouping.model.plan import Plan
from grouping.model.violation import describe_time
from grouping.model.visit import Visit
from grouping.results.workload import craft_names, describe_needs, people_of
from grouping.rules.checker import check
from grouping.timing.time import trace
from grouping.values.fields import Entry, Fields, name_in, parse_text
from grouping.values.units import fold, is_number, parse_number

_OF_THE_ACTIVITY = ("line", "craft", "people", "needs", "after")


def edit_warnings(
    instance: Instance, work_list: WorkList, lines: list[WorkRow], clock: TimeCells, plan: Plan
) -> Iterator[str]:
    """`plan` is the one that the rows now make."""
    moved = [
        f"{line.activity} from {describe_time(instance, line.issued_hours or 0.0)} "
        f"to {describe_time(instance, line.start_hours)}"
        for line in lines
        if line.is_edited
    ]
    if moved:
        yield f"edited starts are taken: {name_some(moved)}"
    issued_lines = [line for line in lines if line.issued_hours is not None]
    issued = plan_of(instance, as_issued(lines), plan.first_due)
    visits = {(visit.activity.id, visit.start): visit for visit in trace(instance, issued)}
    places: dict[str, list[str]] = defaultdict(list)
    for line in issued_lines:
        visit = visits[line.activity, line.issued_hours or 0.0]
        for key in _differing(instance, line.record, visit, clock):
            places[key].append(str(line.record.row))
    stops_differ = _stops_sheet_differs(work_list, issued, clock)
    # Where rows were deleted, what was issued is no longer known, and the checker names the gap.
    if (places or stops_differ) and check(instance, issued):
        stops_differ = False
        places = {key: rows for key, rows in places.items() if key in _OF_THE_ACTIVITY}
    for key, rows in places.items():
        yield (
            f"{key} in row {name_some(rows)} differs from what the starts and the instance give, "
            "and is not read: move work by its start, and change the rest in the instance"
        )
    if stops_differ:
        yield "the sheet 'Stops' differs from the work list, and is not read"


def _differing(instance: Instance, record: Entry, visit: Visit, clock: TimeCells) -> Iterator[str]:
    times = {"due": visit.due, "earliest": visit.window.earliest, "latest": visit.window.latest}
    for key, hours in times.items():
        if not _shows(record, key, hours, clock):
            yield key
    plain = {
        "stop": "running" if visit.stop is None else visit.stop + 1,
        "number": visit.activity.completed + visit.number,
        "people": people_of(visit.activity),
        "craft": craft_names(visit.activity) or "",
        "needs": describe_needs(needs_of(visit.activity)),
    }
    if visit.day is not None:
        plain["line"] = ", ".join(visit.activity.line)
    for key, value in plain.items():
        if key in record and _comparable(record[key]) != _comparable(value):
            yield key
    if "after" in record:  # An order that has been closed since is no edit.
        texts = name_in(record["after"]), ", ".join(visit.activity.after)
        shown, own = (instance.by_id.keys() & map(str.strip, text.split(",")) for text in texts)
        if shown != own:
            yield "after"
    try:
        shift = clock.shown_hours(record.get("shift_hours", visit.start - visit.due))
    except InputError:
        shift = Shown(float("inf"), 0.0)
    if not shift.matches(visit.start - visit.due):
        yield "shift"


def _shows(record: Entry, key: str, hours: float, clock: TimeCells) -> bool:
    faults: list[str] = []
    shown = clock.both(Fields(record, "", faults), key)
    return not faults and all(time.matches(hours) for time in shown)


def _comparable(value: object) -> object:
    try:
        return parse_number(value) if is_number(value) else fold(parse_text(value))
    except InputError:
        return value


def _stops_sheet_differs(work_list: WorkList, issued: Plan, clock: TimeCells) -> bool:
    for table in work_list.further("stops", "stop", "activities"):
        records = sorted(table.entries(), key=lambda record: str(record.get("stop")).zfill(9))
        return len(records) != len(issued.stops) or not all(
            _shows(record, "start", stop.start_hours, clock)
            and _shows(record, "end", stop.end_hours, clock)
            for record, stop in zip(records, issued.stops, strict=True)
        )
    return False
