"""What a Gantt chart holds: a row for each line, and below it one for each of its tasks.

Rows are numbers, so that no name of the user's enters an expression.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import UNNAMED, lines_of
from grouping.model.visit import Visit
from grouping.report.site_labels import line_label
from grouping.results.scoring import Score
from grouping.results.site_totals import tasks_by_line
from grouping.results.weeks import stops_of_jobs
from grouping.timing.downtime import stop_downtime_hours
from grouping.timing.time import time_of

KINDS = (
    *("Stop", "Work", "Overdue work", "Late work", "Work while running"),
    *("Window", "Due time and shift", "Blackout", "Planned shutdown"),
)
WORK = ("row", "stop", "kind", "start", "end", "due", "earliest", "latest")
STOPS = ("row", "stop", "kind", "start", "end", "downtime", "members", "numbered", "last")
CALENDAR = ("kind", "start", "end", "row", "last")
LINES = ("row", "last")
_ROWS_PER_PAGE = 60


class LineRows(NamedTuple):
    label: str
    row: int
    tasks: Sequence[Activity]

    @property
    def last(self) -> int:
        return self.row + len(self.tasks)


def line_rows(instance: Instance, only: Collection[str] | None = None) -> Mapping[str, LineRows]:
    lines = {}
    row = 0
    for name, tasks in tasks_by_line(instance).items():
        label = line_label(instance, name)
        lines[name] = LineRows(label, row, [t for t in tasks if only is None or t.id in only])
        row = lines[name].last + 1
    return lines


def first_tasks(score: Score, most_tasks: int, most_jobs: int) -> set[str]:
    """The ids from the top of the list, without any task whose jobs there is no room for."""
    jobs = Counter(visit.activity.id for visit in score.visits)
    chosen: set[str] = set()
    for task in score.instance.activities:
        if len(chosen) < most_tasks and jobs[task.id] <= most_jobs:
            chosen.add(task.id)
            most_jobs -= jobs[task.id]
    return chosen


def joined(
    columns: Sequence[str], bars: list[tuple[Any, ...]], pixel_hours: float
) -> list[tuple[Any, ...]]:
    """Bars of one row and kind as one, wherever no pixel lies between them."""
    row, kind, start, end = map(columns.index, ("row", "kind", "start", "end"))
    kept: list[tuple[Any, ...]] = []
    for bar in sorted(bars, key=lambda bar: (bar[row], bar[kind], bar[start])):
        last = kept[-1] if kept else None
        is_alike = last and (last[row], last[kind]) == (bar[row], bar[kind])
        if last and is_alike and bar[start] - last[end] < pixel_hours:
            bar = (*bar[:start], kept.pop()[start], *bar[start + 1 :])
        kept.append(bar)
    return kept


def row_choices(instance: Instance) -> list[tuple[str, int, int]]:
    """A label, and the first and last row shown. A last row of 0 shows the lines alone."""
    lines = line_rows(instance).values()
    choices = [("All lines", 0, 0)] if len(lines) > 1 else []
    for line in lines:
        size = len(line.tasks)
        for skipped in range(0, size, _ROWS_PER_PAGE):
            last = min(size, skipped + _ROWS_PER_PAGE)
            parts = [line.label] if len(lines) > 1 else []
            parts += [f"{skipped + 1} to {last}"] if size > _ROWS_PER_PAGE else []
            choices.append((", ".join(parts), line.row + skipped + 1, line.row + last))
    every = ("All tasks", 1, max(line.last for line in lines))
    return [*choices, every] if len(choices) > 1 else []


def work_rows(score: Score, lines: Mapping[str, LineRows]) -> Iterator[tuple[Any, ...]]:
    """A job is drawn under each of its lines, and in pieces if it pauses."""
    time = time_of(score.instance)
    numbers = stops_of_jobs(score)
    rows = {
        (name, task.id): row
        for name, line in lines.items()
        for row, task in enumerate(line.tasks, start=line.row + 1)
    }
    for visit in score.visits:
        task = visit.activity
        if (lines_of(task)[0], task.id) not in rows:
            continue
        stops = {score.plan.stops[n - 1].line or UNNAMED: n for n in numbers[task.id, visit.start]}
        for name in lines_of(task):
            for start, end in time.sittings(visit.start, task.duration_hours):
                yield (
                    *(rows[name, task.id], stops.get(name, 0), KINDS.index(_kind(visit))),
                    *(start, end, visit.due, visit.window.earliest, visit.window.latest),
                )


def stop_rows(
    score: Score, lines: Mapping[str, LineRows], until: float, room_hours: float
) -> Iterator[tuple[Any, ...]]:
    """A stop gets its number where that fits before its line's next one, or the chart's end."""
    following: dict[str, float] = {}
    for number, stop in reversed(list(enumerate(score.plan.stops, start=1))):
        name = stop.line or UNNAMED
        if line := lines.get(name):
            fits = following.get(name, until) - stop.end_hours >= room_hours
            following[name] = stop.start_hours
            yield (
                *(line.row, number, 0, stop.start_hours, stop.end_hours),
                *(stop_downtime_hours(score.instance, stop), len(stop.executions), fits, line.last),
            )


def calendar_rows(
    instance: Instance, lines: Mapping[str, LineRows], until: float
) -> Iterator[tuple[Any, ...]]:
    for name, line in lines.items():
        own = time_of(instance).lines[name]
        for kind, spans in (("Blackout", own.blackouts), ("Planned shutdown", own.shutdowns)):
            for start, end in spans(0, until):
                yield KINDS.index(kind), start, end, line.row, line.last


def _kind(visit: Visit) -> str:
    if visit.overdue:
        return "Overdue work"
    if visit.days_late:
        return "Late work"
    return "Work while running" if visit.stop is None else "Work"
