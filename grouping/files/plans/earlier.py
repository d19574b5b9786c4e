"""Reads a plan for a replan: the list may have lost tasks since, and edited starts are pins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from grouping.files.plans.done_lists import done_in
from grouping.files.plans.reading import PlanFile
from grouping.files.plans.work_lists import Clock, Line, WorkList
from grouping.files.sheets.fixed_headings import activity_finder
from grouping.files.text import blaming
from grouping.files.values.fields import Entry, Fields, parse_text
from grouping.files.values.units import DAY, MINUTE
from grouping.problem.activity import Activity
from grouping.problem.calendar.site import site_of
from grouping.problem.errors import InputError
from grouping.problem.instance import Instance, Pin
from grouping.problem.plan import Plan
from grouping.problem.trace import trace
from grouping.studies.replan_outset import Done, with_pins


@dataclass(frozen=True)
class EarlierPlan:
    plan: Plan
    done: tuple[Done, ...] = ()
    """What a work list marks as done."""
    edits: tuple[Pin, ...] = ()
    """The starts that were changed in a work list."""

    def pinned(self, instance: Instance, from_hours: float) -> Instance:
        """The instance, with a pin for each edit that lies ahead."""
        edits = [p for p in self.edits if p.start_hours >= from_hours]
        return with_pins(instance, [pin for pin in edits if pin.activity in instance.by_id])


def earlier_plan(plan_file: PlanFile, instance: Instance) -> EarlierPlan:
    content = plan_file.content
    lines: list[Line] = []
    done: list[Done] = []
    with blaming(plan_file.path):
        removed = list(_stand_ins(content, instance))
        as_it_was = instance.replace(activities=[*instance.activities, *removed])
        if isinstance(content, WorkList):
            lines, clock = content.lines(as_it_was)
            done = done_in(as_it_was, content, lines, clock)
    # A new pin changes a window, which would look like an edit of the columns that show it.
    issued = {(line.activity, round(line.issued_hours or 0.0, 3)) for line in lines}
    if instance.shifts:  # A pin may name only the day.
        days = site_of(instance).days
        issued |= {(name, DAY * days.day_at(hours)) for name, hours in issued}
    old_pins = [
        pin
        for pin in instance.pins
        if (pin.activity, round(pin.start_hours, 3)) in issued or pin.due_hours is not None
    ]
    warned = len(plan_file.account.warnings)
    as_it_was = as_it_was.replace(pins=old_pins)
    plan = plan_file.plan_for(as_it_was)
    if removed:  # Those columns cannot be compared at all without their tasks.
        del plan_file.account.warnings[warned:]
    return EarlierPlan(plan, tuple(done), tuple(_edits(as_it_was, plan, lines)))


def _edits(instance: Instance, plan: Plan, lines: list[Line]) -> Iterator[Pin]:
    edited = {(line.activity, line.start_hours) for line in lines if line.is_edited}
    for visit in trace(instance, plan) if edited else ():
        if (visit.activity.id, visit.start) in edited:
            yield Pin(visit.activity.id, visit.number, visit.start)


def _stand_ins(content: Plan | WorkList, instance: Instance) -> Iterator[Activity]:
    """An activity for each that the plan names and the instance lacks."""
    period = instance.horizon_hours + instance.overhead_hours
    if isinstance(content, Plan):
        for name in {e.activity for e in content.executions()} - instance.by_id.keys():
            yield Activity(id=name, period_hours=period, duration_hours=1.0, tolerance=0.0)
        return
    find, seen = activity_finder(instance), set()
    clock = Clock(content.habits, instance.start or content.start)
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
                    line=_lines(record, instance),
                )


def _duration(record: Entry, clock: Clock, instance: Instance) -> float | None:
    """None unless the row is one of ours, as issued. Any other is refused as a mistake."""
    fields = Fields(record, record.place, [])
    starts, ends = clock.both(fields, "start"), clock.both(fields, "end")
    if not (starts and ends and "as_issued" in record and ends[0].hours > starts[0].hours):
        return None
    start, end = starts[0].hours, ends[0].hours
    hours = end - start
    if instance.shifts:  # A long job pauses between its working days.
        pieces = site_of(instance).days.work(start, hours)
        hours = sum(max(0.0, min(end, last) - first) for _, first, last in pieces)
    return max(1, round(hours / MINUTE)) * MINUTE


def _lines(record: Entry, instance: Instance) -> tuple[str, ...]:
    """A row lists its lines with commas, which a line's own name may hold too."""
    if not (instance.shifts and "line" in record):
        return ()
    text = parse_text(record["line"])
    return (text,) if text in site_of(instance).lines else tuple(filter(None, text.split(", ")))
