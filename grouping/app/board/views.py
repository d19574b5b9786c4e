"""The year, the week and the load, as the browser draws them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from grouping.app.board.scene import Filter, Json, Scene
from grouping.model.activity import Activity
from grouping.model.job import Job, LineStop
from grouping.model.names import craft_of, lines_of
from grouping.planning.editing import loads
from grouping.planning.editing.draft import key_of
from grouping.report import day_labels as labels
from grouping.report import text
from grouping.report.edit_wording import off_window
from grouping.results.site_labels import craft_label

_SPARE_WEEKS = 2
"""Shown past the end, so that a job can be moved there."""
_FEW_TASKS, _MOST_FOUND, _MOST_TASK_ROWS = 20, 60, 150


def calendar(scene: Scene) -> Json:
    """What every view needs: the weeks with their days, and the names to filter by."""
    draft, days = scene.draft, scene.draft.days

    def day(number: int) -> Json:
        date = days.date_of(number)
        return {
            "day": number,
            "label": labels.day_label(days, number),
            "short": date.day if date else number + 1,
            "open": days.stretch(number) is not None,
        }

    def week(index: int) -> Json:
        number, title, month = labels.week_labels(days, index)
        own = list(map(day, days.days_of(index)))
        return {"number": number, "title": title, "month": month, "days": own}

    return {
        "weeks": list(map(week, range(draft.weeks + _SPARE_WEEKS))),
        "planned": draft.weeks,
        "horizon": days.horizon,
        "start": (first := days.date_of(0)) and first.isoformat(),
        "lines": [labels.line_label(draft.instance, name) for name in scene.lines],
        "crafts": list(map(craft_label, scene.crafts)),
    }


def year(scene: Scene, chosen: Filter, view: Json) -> Json:
    """A line's tasks are listed where it is unfolded, or is all that the filters leave."""
    draft = scene.draft
    tasks: dict[str, list[Activity]] = defaultdict(list)
    for task in chosen.tasks.values():
        for name in lines_of(task):
            tasks[name] += [task] if chosen.line in (None, name) else []
    listed = [name for name in scene.lines if tasks[name]]
    is_unfolded = len(listed) == 1 or bool(chosen.search) or len(chosen.tasks) <= _FEW_TASKS
    rows, room = [], _MOST_FOUND
    for name in listed:
        place = scene.lines.index(name)
        is_open = is_unfolded != (place in view.get("toggled", ()))
        shown = tasks[name][: room if chosen.search else _MOST_TASK_ROWS] if is_open else []
        room -= len(shown)
        weeks = _line_weeks(scene, chosen, name)
        rows.append(
            {
                "line": place,
                "name": labels.line_label(draft.instance, name),
                "count": len(tasks[name]),
                "open": is_open,
                "weeks": weeks,
                "total": text.hours_cell(sum(week["hours"] for week in weeks)),
                "tasks": [_task_row(scene, task) for task in shown],
            }
        )
    return {"rows": rows}


def _line_weeks(scene: Scene, chosen: Filter, line: str) -> list[Json]:
    draft = scene.draft
    weeks = [{"hours": 0.0, "stops": 0} for _ in range(draft.weeks)]
    for stop in filter(chosen.shows, draft.stops.get(line, ())):
        for index, hours in draft.hours_by_week(stop):
            week = weeks[min(max(index, 0), len(weeks) - 1)]
            week["hours"], week["stops"] = week["hours"] + hours, week["stops"] + 1
            week["broken"] = week.get("broken") or bool(
                scene.broken and any(map(scene.is_broken, stop.jobs))
            )
    for index, week in enumerate(weeks):
        week["shut"] = any(draft.days.shutdown_on(line, d) for d in draft.days.days_of(index))
    return weeks


def _task_row(scene: Scene, task: Activity) -> Json:
    by_week: dict[int, list[Job]] = defaultdict(list)
    for job in scene.draft.by_task[task.id]:
        by_week[scene.draft.days.week_of(max(job.day, 0))].append(job)
    marks = [
        scene.item(jobs[0])
        | {"week": week, "count": len(jobs), "broken": any(map(scene.is_broken, jobs))}
        for week, jobs in by_week.items()
    ]
    return {"name": task.id, "about": task.description, "running": task.running, "marks": marks}


def week(scene: Scene, chosen: Filter, view: Json) -> Json:
    draft, days, index = scene.draft, scene.draft.days, view["week"]
    listed = [
        day
        for day in days.days_of(index)
        if day >= 0 and (days.stretch(day) or days.is_holiday(day) or draft.jobs_on(day))
    ]
    jobs = {d: [j for j in draft.jobs_on(d) if j.activity.id in chosen.tasks] for d in listed}
    hours = {day: loads.hours_on(draft, day) for day in listed}

    def cell(craft: str, day: int) -> Json:
        cards = [_card(scene, job, day) for job in jobs[day] if craft_of(job.activity) == craft]
        return {"cards": cards} | _load(scene, craft, hours[day][craft], [day])

    crafts = {craft_of(task) for task in chosen.tasks.values()}
    crafts &= {*draft.instance.crews, *(craft for own in hours.values() for craft in own)}
    rows = [
        {
            "name": craft_label(craft),
            "crew": _crew(scene, craft),
            "cells": [cell(craft, day) for day in listed],
        }
        | _load(scene, craft, sum(own[craft] for own in hours.values()), listed)
        for craft in scene.crafts
        if craft in crafts
    ]
    stops = [{"cards": list(_stops_on(scene, chosen, day, jobs[day]))} for day in listed]
    has_stops = any(draft.stops.values())
    count = len({key_of(job) for own in jobs.values() for job in own})
    return {
        "index": index,
        "days": [_day(scene, chosen, day) for day in listed],
        "rows": [{"name": "Stops", "stops": True, "cells": stops}] * has_stops + rows,
        "count": count,
        "next": None if count else _nearest_week(scene, chosen, index),
    }


def _day(scene: Scene, chosen: Filter, day: int) -> Json:
    days, instance = scene.draft.days, scene.draft.instance
    lines = [name for name in scene.lines if chosen.line in (None, name)]
    shut = [labels.line_label(instance, name) for name in lines if days.shutdown_on(name, day)]
    note = "Shutdown" + (f": {', '.join(shut)}" if len(shut) < len(lines) else "") if shut else ""
    if days.stretch(day) is None:
        note = "Holiday" if days.is_holiday(day) else "No shift"
    is_open = days.stretch(day) is not None
    note = note or ("Past the end" if day >= days.horizon else "")
    return {"day": day, "label": labels.day_label(days, day), "note": note, "open": is_open}


def _crew(scene: Scene, craft: str) -> str:
    people = scene.draft.instance.crews.get(craft)
    return "" if people is None else text.count(people, "person", "people")


def _load(scene: Scene, craft: str, hours: float, days: Sequence[int]) -> Json:
    """Round the clock, hours of capacity would say little: only the peak matters there."""
    draft = scene.draft
    capacity = loads.capacity(draft, craft, days) if draft.instance.shifts else None
    if not capacity:
        return {"load": f"{text.hours(round(hours, 1))} h" if hours else "", "share": None}
    load = f"{text.hours(round(hours, 1))} of {text.hours(round(capacity, 1))} h"
    return {"load": load, "share": hours / capacity}


def tags(scene: Scene, job: Job) -> list[str]:
    """The few words that set a job apart."""
    draft, turn = scene.draft, scene.draft.turn_of(job)
    words = (
        "moved" * (key_of(job) in scene.marks.by_hand),
        "pinned" * draft.is_pinned(job),
        "statutory" * job.activity.statutory,
        "overdue" * turn.due.overdue,
        off_window(job, turn),
    )
    return list(filter(None, words))


def tick_of(scene: Scene, job: Job) -> Json:
    tick = scene.marks.ticks.get(key_of(job))
    return {"tick": tick and ("done" if tick.is_done else "missed"), "doneOn": tick and tick.day}


def _card(scene: Scene, job: Job, day: int) -> Json:
    days, task = scene.draft.days, job.activity
    pieces = days.pieces(job)
    part = next((n for n, piece in enumerate(pieces) if piece[0] == day), 0)
    where = " · ".join(filter(None, (", ".join(task.line), "running" * task.running)))
    return (
        scene.item(job)
        | tick_of(scene, job)
        | {
            "name": task.id,
            "about": task.description,
            "where": where,
            "time": labels.span(days, *pieces[part][1:], day),
            "part": part,
            "lastDay": job.last_day,
            "tags": [f"day {part + 1} of {len(pieces)}"] * (len(pieces) > 1) + tags(scene, job),
            "running": task.running,
            "broken": scene.is_broken(job),
        }
    )


def _stops_on(scene: Scene, chosen: Filter, day: int, jobs: Sequence[Job]) -> Iterator[Json]:
    draft = scene.draft
    stops = {(s.start, s.line): s for job in jobs for s in draft.stops_of(job)}
    for stop in sorted(stops.values(), key=lambda stop: (scene.lines.index(stop.line), stop.start)):
        if chosen.line in (None, stop.line):
            yield scene.item(stop.jobs[0], stop) | {
                "name": stop_name(scene, stop),
                "about": text.count(len(stop.jobs), "job"),
                "time": labels.span(draft.days, stop.start, stop.end, day)
                if day == stop.jobs[0].day
                else f"until {labels.clock(draft.days, stop.end, day)}",
                "where": labels.length(stop.end - stop.start),
                "tags": ["pinned"] * all(map(draft.is_pinned, stop.jobs)),
                "broken": any(map(scene.is_broken, stop.jobs)),
            }


def stop_name(scene: Scene, stop: LineStop) -> str:
    return labels.line_label(scene.draft.instance, stop.line) if len(scene.lines) > 1 else "Stop"


def _nearest_week(scene: Scene, chosen: Filter, index: int) -> int | None:
    """The next that has a job to show, or else the last."""
    draft = scene.draft
    days = {max(job.day, 0) for name in chosen.tasks for job in draft.by_task[name]}
    weeks = set(map(draft.days.week_of, days))
    return min((week for week in weeks if week > index), default=max(weeks, default=None))


def load(scene: Scene, chosen: Filter, view: Json) -> Json:
    """Each craft's whole load, and within it the part that the filters leave."""
    draft, rows = scene.draft, []
    for place, craft in enumerate(scene.crafts):
        every = [task for task in draft.instance.activities if craft_of(task) == craft]
        if not (own := [task for task in every if task.id in chosen.tasks]):
            continue
        crew = draft.instance.crews.get(craft)
        by_peak = crew is not None and not draft.instance.shifts
        measure = loads.weekly_peaks if by_peak else loads.weekly_hours
        whole = measure(draft, every)
        weeks = map(draft.days.days_of, range(draft.weeks))
        rows.append(
            {
                "craft": place,
                "name": craft_label(craft),
                "crew": _crew(scene, craft),
                "unit": "people at once" if by_peak else "person-hours",
                "whole": whole,
                "part": whole if len(own) == len(every) else measure(draft, own),
                "capacity": [crew if by_peak else loads.capacity(draft, craft, w) for w in weeks],
            }
        )
    return {"rows": rows}


VIEWS = {"year": year, "week": week, "load": load}
