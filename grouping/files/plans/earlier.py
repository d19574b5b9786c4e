"""Reads a plan that has been lived with: the list may have lost tasks, and rows may be ticked."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.files.plans.reading import PlanFile
from grouping.files.plans.starts import starts_of
from grouping.files.plans.ticks import Ticks, ticks_in
from grouping.files.plans.work_lists import WorkList
from grouping.files.plans.work_rows import TimeCells
from grouping.files.tables.task_ids import activity_finder
from grouping.files.text import blaming
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.plan import Plan
from grouping.model.record import Record
from grouping.planning.replanning.earlier import instance_under
from grouping.timing.time import time_of
from grouping.values.fields import Entry, Fields, parse_text
from grouping.values.units import MINUTE


def earlier_plan(plan_file: PlanFile, listed: Instance, record: Record) -> tuple[Plan, Ticks]:
    """The plan, and what its Done column says."""
    content, warned = plan_file.content, len(plan_file.account.warnings)
    if isinstance(content, Plan):
        return content, Ticks([], [])
    instance = instance_under(listed, record, plan_file.basis)
    with blaming(plan_file.path):
        if removed := list(_stand_ins(content, instance)):
            instance = instance.replace(activities=[*instance.activities, *removed])
    plan = plan_file.plan_for(instance)
    if removed:  # The columns that show due dates cannot be compared without their tasks.
        del plan_file.account.warnings[warned:]
    with blaming(plan_file.path):
        return plan, ticks_in(content, instance, plan)


def _stand_ins(content: WorkList, instance: Instance) -> Iterator[Activity]:
    """An activity for each that the plan names and the instance lacks."""
    period = instance.horizon_hours + instance.overhead_hours
    find, seen = activity_finder(instance), set()
    clock = TimeCells(content.habits, instance.start or content.start)
    # Its rows say how long it took, from which the stops that held it are worked out.
    for record in content.records:
        try:
            find(record.get("activity", ""))
        except InputError:
            name = parse_text(record["activity"]) if "activity" in record else ""
            if name and name not in seen and (hours := _duration(record, clock, instance)):
                seen.add(name)
                is_running = record.get("stop") == "running"
                yield Activity(
                    id=name,
                    period_hours=period,
                    duration_hours=hours,
                    tolerance=0.0,
                    running=is_running,
                    line=starts_of(instance).lines_in(parse_text(record.get("line", ""))),
                )


def _duration(record: Entry, clock: TimeCells, instance: Instance) -> float | None:
    """None unless the row is one of ours, as issued. Any other is refused as a mistake."""
    fields = Fields(record, record.place, [])
    starts, ends = clock.both(fields, "start"), clock.both(fields, "end")
    if not (starts and ends and "as_issued" in record and ends[0].hours > starts[0].hours):
        return None
    start, end = starts[0].hours, ends[0].hours
    sittings = time_of(instance).sittings(start, end - start)
    hours = sum(max(0.0, min(end, last) - first) for first, last in sittings)
    return max(1, round(hours / MINUTE)) * MINUTE
