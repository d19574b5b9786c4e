"""What the report and the workbook call the lines, crafts, weeks and days of a calendar plan."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import timedelta

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import needs_of
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.visit import Visit
from grouping.results.weeks import Day, Load, Piece, Week
from grouping.results.workload import describe_needs
from grouping.timing.calendar.site import site_of
from grouping.timing.downtime import stop_downtime_hours
from grouping.timing.time import time_of

WEEK_HEADINGS = (
    *("Craft", "From", "To", "Task", "Description"),
    *("Line", "People", "Stop", "Latest", "Remark"),
)
"""None may be "Start" or "Done", or a sheet of weeks would be read back as a work list."""
_WEEKDAY_REACH_MINUTES = 6 * DAY_HOURS * 60
"""Any further off, a weekday alone could mean two dates."""


def line_label(instance: Instance, name: str | None) -> str:
    return name or ("The line" if len(time_of(instance).lines) == 1 else "No line given")


def craft_label(craft: str) -> str:
    return craft or "Any craft"


def crew_label(fewest: float, most: float) -> str:
    """A crew's size, such as "3", or under a roster "1 to 3"."""
    if fewest == most:
        return "-" if most == math.inf else f"{most:.0f}"
    return f"{fewest:.0f} " + ("or more" if most == math.inf else f"to {most:.0f}")


def week_label(week: Week) -> str:
    sunday = week.monday + timedelta(days=6)
    since = f"{week.monday.day} {week.monday:%b}"
    return f"Week {week.number}: {since} to {sunday.day} {sunday:%b %Y}"


def month_label(week: Week) -> str:
    """The month that holds most of the week."""
    return f"{week.monday + timedelta(days=3):%b %Y}"


def load_label(week: Week) -> str:
    """Such as "Fitter 31 of 80 h · Contractor 6 h"."""
    loads = week.loads.items()
    return " · ".join(
        f"{craft_label(craft)} {describe_load(load)}" for craft, load in loads if load.hours
    )


def describe_load(load: Load) -> str:
    hours, capacity, limit = (f"{round(figure or 0.0, 1):g}" for figure in load)
    if load.capacity is None:
        return f"{hours} h"
    return f"{hours} of {capacity} h" + ("" if limit == capacity else f" (limit {limit} h)")


def listed_days(week: Week) -> list[Day]:
    return [day for day in week.days if day.stretch or day.is_holiday or day.pieces]


def day_label(day: Day) -> str:
    return f"{day.date:%A} {day.date.day} {day.date:%B}"


def day_remarks(instance: Instance, day: Day) -> Iterator[str]:
    """Why nobody works, which crews differ, and which lines are down."""

    def between(start: float, end: float) -> str:
        is_dated = not (_is_on(day, start) and _is_on(day, end))
        return "–".join(_clock(instance, day, hours, is_dated) for hours in (start, end))

    if day.stretch is None:
        yield "Holiday" if day.is_holiday else "Not a working day"
    if day.crews:
        sizes = (f"{people or 'no'} {craft}".strip() for craft, people in day.crews.items())
        yield f"Crew: {', '.join(sizes)}"
    for (start, end), names in day.shutdowns.items():
        is_every_line = len(names) == len(site_of(instance).lines) > 1
        which = "all lines" if is_every_line else ", ".join(line_label(instance, n) for n in names)
        yield f"Shutdown: {which}" + ("" if end - start == DAY_HOURS else f" {between(start, end)}")
    for stop in day.stops.values():
        if stop_downtime_hours(instance, stop) > EQUAL_HOURS:  # Or the shutdown says it all.
            times = between(stop.start_hours, stop.end_hours)
            yield f"{line_label(instance, stop.line)} down {times}"
    if day.stretch and day.number >= site_of(instance).horizon_days:
        yield "Past the horizon: only work that fell due before it is planned"
    elif day.stretch and not day.pieces:
        yield "No jobs"


def piece_cells(instance: Instance, day: Day, piece: Piece) -> tuple[str | int, ...]:
    """A row under `WEEK_HEADINGS`."""
    visit, activity = piece.visit, piece.visit.activity
    latest = day.date + timedelta(days=visit.window.latest / DAY_HOURS - day.number)
    terms = "; ".join(terms_of(activity, piece.craft))
    remarks = marks_of(visit)
    if piece.parts > 1:
        remarks.append(f"day {piece.part} of {piece.parts}")
    return (
        craft_label(piece.craft),
        _clock(instance, day, piece.start),
        _clock(instance, day, piece.end),
        activity.id,
        f"{activity.description} ({terms})".strip() if terms else activity.description.strip(),
        ", ".join(activity.line),
        piece.people,
        "stop " + ", ".join(map(str, piece.stops)) if piece.stops else "running",
        f"{latest.day} {latest:%b}",
        ", ".join(remarks),
    )


def terms_of(task: Activity, craft: str) -> Iterator[str]:
    """What those of one craft should know of a job beside its description."""
    if task.is_once:
        yield "once"
    if others := [need for need in needs_of(task) if need[0] != craft]:
        yield f"with {describe_needs(others)}"
    if task.after:
        yield f"after {', '.join(task.after)}"
    if task.covers:
        yield f"covers {', '.join(task.covers)}"


def task_label(task: Activity) -> str:
    kinds = ["once"] * task.is_once + ["statutory"] * task.statutory
    return f"{task.id} ({', '.join(kinds)})" if kinds else task.id


def marks_of(visit: Visit) -> list[str]:
    """The words that set a job apart in a list."""
    days = visit.days_late
    marks = {
        "statutory": visit.activity.statutory,
        "overdue": visit.overdue,
        f"{days} {'day' if days == 1 else 'days'} late": days,
    }
    return [word for word, applies in marks.items() if applies]


def _clock(instance: Instance, day: Day, hours: float, is_dated: bool = False) -> str:
    """A time of day. If it falls on another date than `day`, that is named too."""
    minutes = round((hours - day.number * DAY_HOURS) * 60)
    if _is_on(day, hours) and not is_dated:
        return f"{minutes // 60:02}:{minutes % 60:02}"
    moment = instance.date_at(round(hours * 60) / 60)
    return format(moment, "%a %H:%M" if abs(minutes) < _WEEKDAY_REACH_MINUTES else "%d %b %H:%M")


def _is_on(day: Day, hours: float) -> bool:
    return 0 <= round((hours - day.number * DAY_HOURS) * 60) <= DAY_HOURS * 60
