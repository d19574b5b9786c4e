"""One week as a page to print and hand out."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from typing import Any

from grouping.model.errors import InputError
from grouping.model.job import Job
from grouping.model.names import craft_of
from grouping.planning.editing.draft import Draft, key_of
from grouping.report import day_labels, wall
from grouping.report.page import templates
from grouping.results.scoring import Score
from grouping.results.site_labels import WEEK_HEADINGS, craft_label
from grouping.results.weeks import stops_of_jobs, weeks_of


def render_week(draft: Draft, index: int, tasks: Collection[str], scope: str = "") -> str:
    """The jobs of these tasks in one week of a valid plan. `scope` says how they were chosen."""
    if not any(map(draft.jobs_on, draft.days.days_of(index))):
        raise InputError("there is no job in that week")
    score = Score(draft.instance, draft.plan)
    if draft.instance.shifts:
        week = weeks_of(score)[index]
        days = [
            dataclasses.replace(day, pieces=[p for p in day.pieces if p.visit.activity.id in tasks])
            for day in week.days
        ]
        page = wall.week_page(draft.instance, dataclasses.replace(week, days=days))
    else:
        page = _continuous_page(draft, score, index, tasks)
    page["site"] = " · ".join(filter(None, (draft.instance.name, scope)))
    return templates().get_template("week.html").render(page=page, headings=WEEK_HEADINGS)


def _continuous_page(
    draft: Draft, score: Score, index: int, tasks: Collection[str]
) -> dict[str, Any]:
    days, numbers, listed = draft.days, stops_of_jobs(score), []

    def row(job: Job, day: int) -> tuple[str | int, ...]:
        task, pieces = job.activity, days.pieces(job)
        _, start, end = pieces[day - job.day]
        remarks = (
            "statutory" if task.statutory else "",
            "overdue" if draft.turn_of(job).due.overdue else "",
            f"day {day - job.day + 1} of {len(pieces)}" if len(pieces) > 1 else "",
        )
        return (
            craft_label(craft_of(task)),
            *(day_labels.clock(days, hours, day) for hours in (start, end)),
            *(task.id, task.description, "", task.people),
            "running" if task.running else f"stop {numbers[key_of(job)][0]}",
            day_labels.clock(days, draft.window_of(job)[1]),
            ", ".join(filter(None, remarks)),
        )

    for day in filter(days.stretch, days.days_of(index)):
        jobs = draft.jobs_on(day)
        stops = {stop.start: stop for job in jobs for stop in draft.stops_of(job)}
        down = [f"Down {day_labels.span(days, s.start, s.end, day)}" for s in stops.values()]
        rows = [row(job, day) for job in jobs if job.activity.id in tasks]
        remarks = " · ".join(down + ["No jobs"] * (not rows))
        rows.sort(key=lambda cells: cells[0])
        listed.append((day_labels.day_label(days, day), remarks, False, rows))
    title = day_labels.week_labels(days, index)[1]
    return {"index": index, "title": title, "load": "", "days": listed, "zoom": 1}
