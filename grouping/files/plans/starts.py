"""What the cells of a work list stand for, in each kind of time."""

from __future__ import annotations

import bisect
import dataclasses

from grouping.files.plans.work_rows import Shown, WorkRow, as_issued, plan_of
from grouping.instance import Instance
from grouping.model.kind import Kind
from grouping.timing.calendar.site import site_of
from grouping.timing.calendar.working_days import MARKS_PER_HOUR, mark_from
from grouping.timing.time import trace
from grouping.values.units import DAY


class Starts:
    """In continuous time a job may start at any moment."""

    counted_in = ""
    """Said of a duration."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def exact(self, start: Shown) -> Shown:
        """As far as its own cell tells."""
        return start

    def snapped(self, rows: list[WorkRow]) -> list[WorkRow]:
        """A start copied from a rounded cell, such as another row's end, gets its exact time."""
        if not any(row.blur for row in rows):
            return rows
        visits = trace(self.instance, plan_of(self.instance, as_issued(rows)))
        marks = sorted({t for v in visits for t in (v.start, v.finish, v.due, *v.window[:2])})
        snapped = []
        for row in rows:
            at = bisect.bisect(marks, row.start_hours)
            near = marks[max(0, at - 1) : at + 1] or [row.start_hours]
            nearest = min(near, key=lambda mark: abs(mark - row.start_hours))
            is_copy = row.blur < DAY and abs(nearest - row.start_hours) < row.blur - 1e-6
            snapped.append(dataclasses.replace(row, start_hours=nearest) if is_copy else row)
        return snapped

    def ended(self, finish: float, stop_end: float) -> float:
        """When a job that is ticked counts as done."""
        return stop_end

    def lines_in(self, cell: str) -> tuple[str, ...]:
        return ()


class StartsInShifts(Starts):
    counted_in = " of working time"

    def exact(self, start: Shown) -> Shown:
        """A day alone is its opening, and a rounded time is the five-minute mark that it shows."""
        if start.blur == DAY:
            stretch = site_of(self.instance).days.stretch(round(start.hours / DAY))
            return Shown(mark_from(stretch[0] if stretch else start.hours), 0.0)
        mark = round(start.hours * MARKS_PER_HOUR) / MARKS_PER_HOUR
        return Shown(mark, start.blur) if abs(mark - start.hours) < start.blur - 1e-6 else start

    def snapped(self, rows: list[WorkRow]) -> list[WorkRow]:
        return rows

    def ended(self, finish: float, stop_end: float) -> float:
        return finish

    def lines_in(self, cell: str) -> tuple[str, ...]:
        """A row lists its lines with commas, which a line's own name may hold too."""
        names = [cell] if cell in site_of(self.instance).lines else cell.split(", ")
        return tuple(filter(None, names))


def starts_of(instance: Instance) -> Starts:
    return {Kind.CONTINUOUS: Starts, Kind.CALENDAR: StartsInShifts}[instance._kind](instance)
