"""One week's jobs, day by day, as the templates take them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from grouping.instance import Instance
from grouping.model.job import Job
from grouping.model.names import UNNAMED
from grouping.planning.drafts.draft import Draft, key_of
from grouping.report import day_labels
from grouping.report import site_labels as labels
from grouping.results.scoring import Score
from grouping.results.weeks import Week, stops_of_jobs, weeks_of

_PAGE_ROWS, _SMALLEST_ZOOM = 60, 0.65
_DESCRIPTION_CHARACTERS, _REMARK_CHARACTERS = 46, 110
_DESCRIPTION = labels.WEEK_HEADINGS.index("Description")


def week_page(instance: Instance, week: Week) -> dict[str, Any]:
    days = []
    height = 0
    for day in labels.listed_days(week):
        remarks = " · ".join(labels.day_remarks(instance, day))
        rows = [labels.piece_cells(instance, day, piece) for piece in day.pieces]
        days.append((labels.day_label(day), remarks, bool(day.shutdowns), rows))
        height += 2 + len(remarks) // _REMARK_CHARACTERS + len(rows)
        height += sum(len(str(row[_DESCRIPTION])) > _DESCRIPTION_CHARACTERS for row in rows)
    zoom = min(1.0, _PAGE_ROWS / height)
    return {
        "index": week.index,
        "site": instance.name,
        "title": labels.week_label(week),
        "load": labels.load_label(week),
        "days": days,
        # A week too long for one legible page runs on to the next.
        "zoom": round(zoom, 2) if zoom >= _SMALLEST_ZOOM else 1,
    }


def site_week(draft: Draft, index: int, tasks: Collection[str]) -> dict[str, Any]:
    week = weeks_of(Score(draft.instance, draft.plan))[index]
    for day in week.days:
        day.pieces = [piece for piece in day.pieces if piece.visit.activity.id in tasks]
    return week_page(draft.instance, week)


def line_week(draft: Draft, index: int, tasks: Collection[str]) -> dict[str, Any]:
    days = draft.days
    numbers = stops_of_jobs(Score(draft.instance, draft.plan))

    def row(job: Job, day: int) -> tuple[str | int, ...]:
        task, pieces = job.activity, days.pieces(job)
        _, start, end = pieces[day - job.day]
        remarks = (
            "statutory" if task.statutory else "",
            "overdue" if draft.turn_of(job).due.overdue else "",
            f"day {day - job.day + 1} of {len(pieces)}" if len(pieces) > 1 else "",
        )
        return (
            labels.craft_label(task.craft or UNNAMED),
            *(day_labels.clock(days, hours, day) for hours in (start, end)),
            *(task.id, task.description, "", task.people),
            "running" if task.running else f"stop {numbers[key_of(job)][0]}",
            day_labels.clock(days, draft.window_of(job)[1]),
            ", ".join(filter(None, remarks)),
        )

    listed = []
    for day in filter(days.stretch, days.days_of(index)):
        jobs = draft.jobs_on(day)
        stops = {stop.start: stop for job in jobs for stop in draft.stops_of(job)}
        down = [f"Down {day_labels.span(days, s.start, s.end, day)}" for s in stops.values()]
        rows = [row(job, day) for job in jobs if job.activity.id in tasks]
        remarks = " · ".join(down if rows else [*down, "No jobs"])
        rows.sort(key=lambda cells: cells[0])
        listed.append((day_labels.day_label(days, day), remarks, False, rows))
    title = day_labels.week_labels(days, index)[1]
    return {"index": index, "title": title, "load": "", "days": listed, "zoom": 1}
