"""The year, the week and the load, as the browser draws them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from grouping.app.board.model import Board, Filter, Json, crafts_of
from grouping.model.activity import Activity
from grouping.model.job import Job, LineStop
from grouping.model.names import lines_of
from grouping.planning.drafts.draft import key_of
from grouping.planning.editing import loads
from grouping.planning.editing.ticks import FROM_THE_LIST
from grouping.planning.standing.under_way import task_of_remainder
from grouping.report import day_labels as labels
from grouping.report import text
from grouping.report.edit_wording import off_window
from grouping.report.site_labels import craft_label, line_label
from grouping.rules.load_limit import most_hours

_SPARE_WEEKS = 2
"""Shown past the end, so that a job can be moved there."""
_FEW_TASKS, _MOST_FOUND, _MOST_TASK_ROWS = 20, 60, 150


def calendar(board: Board) -> Json:
    """What every view needs: the weeks with their days, and the names to filter by."""
    draft, days = board.draft, board.draft.days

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
        "today": board.today,
        "horizon": days.horizon,
        "start": (first := days.date_of(0)) and first.isoformat(),
        "lines": [line_label(draft.instance, name) for name in board.lines],
        "crafts": list(map(craft_label, board.crafts)),
    }


def year(board: Board, chosen: Filter, view: Json) -> Json:
    """A line's tasks are listed where it is unfolded, or is all that the filters leave."""
    draft = board.draft
    tasks: dict[str, list[Activity]] = defaultdict(list)
    for task in chosen.tasks.values():
        for name in lines_of(task):
            if chosen.line in (None, name):
                tasks[name].append(task)
    listed = [name for name in board.lines if tasks[name]]
    is_unfolded = len(listed) == 1 or bool(chosen.search) or len(chosen.tasks) <= _FEW_TASKS
    rows = []
    room = _MOST_FOUND
    for name in listed:
        place = board.lines.index(name)
        is_open = is_unfolded != (place in view.get("toggled", ()))
        most = room if chosen.search else _MOST_TASK_ROWS
        shown = tasks[name][:most] if is_open else []
        room -= len(shown)
        weeks = _line_weeks(board, chosen, name)
        rows.append(
            {
                "line": place,
                "name": line_label(draft.instance, name),
                "count": len(tasks[name]),
                "open": is_open,
                "weeks": weeks,
                "total": text.hours_cell(sum(week["hours"] for week in weeks)),
                "tasks": [_task_row(board, task) for task in shown],
            }
        )
    return {"rows": rows}


def _line_weeks(board: Board, chosen: Filter, line: str) -> list[Json]:
    draft = board.draft
    weeks = [{"hours": 0.0, "stops": 0} for _ in range(draft.weeks)]
    for stop in filter(chosen.shows, draft.stops.get(line, ())):
        for index, hours in draft.hours_by_week(stop):
            week = weeks[min(max(index, 0), len(weeks) - 1)]
            week["hours"] += hours
            week["stops"] += 1
            week["broken"] = week.get("broken") or bool(
                board.broken and any(map(board.is_broken, stop.jobs))
            )
    for index, week in enumerate(weeks):
        week["shut"] = any(draft.days.shutdown_on(line, d) for d in draft.days.days_of(index))
    return weeks


def _task_row(board: Board, task: Activity) -> Json:
    by_week: dict[int, list[Job]] = defaultdict(list)
    for job in board.draft.by_task[task.id]:
        by_week[board.draft.days.week_of(max(job.day, 0))].append(job)
    marks = [
        board.item(jobs[0])
        | {"week": week, "count": len(jobs), "broken": any(map(board.is_broken, jobs))}
        for week, jobs in by_week.items()
    ]
    return {"name": task.id, "about": task.description, "running": task.running, "marks": marks}


def week(board: Board, chosen: Filter, view: Json) -> Json:
    draft, days, index = board.draft, board.draft.days, view["week"]
    listed = [
        day
        for day in days.days_of(index)
        if day >= 0 and (days.stretch(day) or days.is_holiday(day) or draft.jobs_on(day))
    ]
    jobs = {d: [j for j in draft.jobs_on(d) if j.activity.id in chosen.tasks] for d in listed}
    hours = {day: loads.hours_on(draft, day) for day in listed}

    def cell(craft: str, day: int) -> Json:
        cards = [_card(board, job, day) for job in jobs[day] if craft in crafts_of(job.activity)]
        return {"cards": cards} | _load(board, craft, hours[day][craft], [day])

    crafts = {craft for task in chosen.tasks.values() for craft in crafts_of(task)}
    crafts &= crafts if chosen.craft is None else {chosen.craft}
    staffed = (craft for craft, people in draft.instance.crews.items() if people)
    crafts &= {*staffed, *(craft for own in hours.values() for craft in own)}
    rows = [
        {
            "name": craft_label(craft),
            "crew": _crew(board, craft, listed),
            "cells": [cell(craft, day) for day in listed],
        }
        | _load(
            board,
            craft,
            sum(own[craft] for own in hours.values()),
            listed,
            _allowed(board, craft, index),
        )
        for craft in board.crafts
        if craft in crafts
    ]
    if any(draft.stops.values()):
        stops = [{"cards": list(_stops_on(board, chosen, day, jobs[day]))} for day in listed]
        rows.insert(0, {"name": "Stops", "stops": True, "cells": stops})
    count = len({key_of(job) for own in jobs.values() for job in own})
    return {
        "index": index,
        "days": [_day(board, chosen, day) for day in listed],
        "rows": rows,
        "count": count,
        "next": None if count else _nearest_week(board, chosen, index),
    }


def _day(board: Board, chosen: Filter, day: int) -> Json:
    days, instance = board.draft.days, board.draft.instance
    lines = [name for name in board.lines if chosen.line in (None, name)]
    shut = [line_label(instance, name) for name in lines if days.shutdown_on(name, day)]
    is_open = days.stretch(day) is not None
    note = ""
    if not is_open:
        note = "Holiday" if days.is_holiday(day) else "No shift"
    elif shut:
        note = f"Shutdown: {', '.join(shut)}" if len(shut) < len(lines) else "Shutdown"
    elif day >= days.horizon:
        note = "Past the end"
    return {"day": day, "label": labels.day_label(days, day), "note": note, "open": is_open}


def _sizes(board: Board, craft: str, days: Sequence[int]) -> list[float]:
    """Of its crew, on those of the days that are worked."""
    own = board.draft.days
    return [own.crew(craft, day) for day in days if own.stretch(day)]


def _crew(board: Board, craft: str, days: Sequence[int]) -> str:
    sizes = _sizes(board, craft, days)
    least, most = min(sizes, default=math.inf), max(sizes, default=math.inf)
    if most == math.inf:
        return "" if least == most else "Limited on some days"
    people = text.count(int(most), "person", "people")
    return people if least == most else f"{least:g} to {people}"


def _allowed(board: Board, craft: str, week: int) -> float | None:
    """The person-hours that the load limit leaves, if there is one."""
    instance = board.draft.instance
    hours = most_hours(instance, craft, week) if instance.load_limit else math.inf
    return None if hours == math.inf else hours


def _load(
    board: Board, craft: str, hours: float, days: Sequence[int], allowed: float | None = None
) -> Json:
    capacity, work = loads.capacity(board.draft, craft, days), text.hours(round(hours, 1))
    if capacity == 0 and _sizes(board, craft, days):
        return {
            "load": f"{work} h, no crew" if hours else "No crew",
            "share": 2.0 if hours else None,
        }
    if not capacity or board.is_round_the_clock:
        return {"load": f"{work} h" if hours else "", "share": None}
    most = allowed or capacity
    load = f"{work} of {text.hours(round(most, 1))} h{' allowed' if allowed else ''}"
    return {"load": load, "share": hours / most}


def tags(board: Board, job: Job) -> list[str]:
    """The few words that set a job apart."""
    draft, turn = board.draft, board.draft.turn_of(job)
    off = off_window(job, turn)
    applies = {
        "moved": key_of(job) in board.marks.by_hand,
        "pinned": draft.is_pinned(job),
        "statutory": job.activity.statutory,
        "one-off": job.activity.is_once and not task_of_remainder(job.activity.id),
        "overdue": turn.due.overdue,
        off: bool(off),
    }
    return [word for word in applies if applies[word]]


def tick_of(board: Board, job: Job) -> Json:
    if (entry := board.ticks.entry_of(job)) is None:
        return {"tick": "missed" if key_of(job) in board.marks.missed else None}
    first = board.draft.days.date_of(0)
    assert first
    day = entry.date.toordinal() - first.toordinal()
    return {"tick": entry.event, "doneOn": day, "listed": entry.note == FROM_THE_LIST}


def job_list(board: Board, chosen: Filter, view: Json) -> Json:
    """A week's jobs by the day on which they start, each once."""
    draft, days, index = board.draft, board.draft.days, view["week"]
    groups = []
    if index == 0 and (
        begun := [j for j in board.ticks.under_way if j.activity.id in chosen.tasks]
    ):
        rows = [_begun(board, job) for job in begun]
        groups.append({"day": -1, "label": "Begun before this plan", "note": "", "jobs": rows})
    for day in (day for day in days.days_of(index) if day >= 0):
        jobs = [job for job in draft.jobs_on(day) if job.activity.id in chosen.tasks]
        rows = [_card(board, job, day) | _crafts(job) for job in jobs if job.day == day]
        if rows:
            rows.sort(key=lambda row: row["craft"].casefold())
            groups.append(_day(board, chosen, day) | {"jobs": rows})
    is_worked = any(
        j.activity.id in chosen.tasks for d in days.days_of(index) for j in draft.jobs_on(d)
    )
    nearest = None if groups else _nearest_week(board, chosen, index)
    return {"index": index, "days": groups, "count": int(is_worked), "next": nearest}


def _crafts(job: Job) -> Json:
    return {"craft": ", ".join(map(craft_label, crafts_of(job.activity)))}


def _begun(board: Board, job: Job) -> Json:
    task, tags = job.activity, ["statutory"] if job.activity.statutory else []
    facts = {"name": task.id, "about": task.description, "where": ", ".join(task.line)}
    time = labels.day_label(board.draft.days, job.day)
    return (
        board.item(job) | tick_of(board, job) | _crafts(job) | facts | {"time": time, "tags": tags}
    )


def _card(board: Board, job: Job, day: int) -> Json:
    days, task = board.draft.days, job.activity
    pieces = days.pieces(job)
    part = next((n for n, piece in enumerate(pieces) if piece[0] == day), 0)
    where = [", ".join(task.line), "running" if task.running else ""]
    words = tags(board, job)
    if len(pieces) > 1:
        words.insert(0, f"day {part + 1} of {len(pieces)}")
    return (
        board.item(job)
        | tick_of(board, job)
        | {
            "name": task.id,
            "about": task.description,
            "where": " · ".join(filter(None, where)),
            "time": labels.span(days, *pieces[part][1:], day),
            "part": part,
            "lastDay": job.last_day,
            "tags": words,
            "running": task.running,
            "broken": board.is_broken(job),
        }
    )


def _stops_on(board: Board, chosen: Filter, day: int, jobs: Sequence[Job]) -> Iterator[Json]:
    draft = board.draft
    stops = {(s.start, s.line): s for job in jobs for s in draft.stops_of(job)}
    for stop in sorted(stops.values(), key=lambda stop: (board.lines.index(stop.line), stop.start)):
        if chosen.line in (None, stop.line):
            time = f"until {labels.clock(draft.days, stop.end, day)}"
            if day == stop.jobs[0].day:
                time = labels.span(draft.days, stop.start, stop.end, day)
            yield board.item(stop.jobs[0], stop) | {
                "name": stop_name(board, stop),
                "about": text.count(len(stop.jobs), "job"),
                "time": time,
                "where": labels.length(stop.end - stop.start),
                "tags": ["pinned"] if all(map(draft.is_pinned, stop.jobs)) else [],
                "broken": any(map(board.is_broken, stop.jobs)),
            }


def stop_name(board: Board, stop: LineStop) -> str:
    return line_label(board.draft.instance, stop.line) if len(board.lines) > 1 else "Stop"


def _nearest_week(board: Board, chosen: Filter, index: int) -> int | None:
    """The next that has a job to show, or else the last."""
    draft = board.draft
    days = {max(job.day, 0) for name in chosen.tasks for job in draft.by_task[name]}
    weeks = set(map(draft.days.week_of, days))
    return min((week for week in weeks if week > index), default=max(weeks, default=None))


def load(board: Board, chosen: Filter, view: Json) -> Json:
    """Each craft's whole load, and within it the part that the filters leave."""
    draft = board.draft
    rows = []
    for place, craft in enumerate(board.crafts):
        every = [task for task in draft.instance.activities if craft in crafts_of(task)]
        own = [task for task in every if task.id in chosen.tasks]
        if not own or chosen.craft not in (None, craft):
            continue
        weeks = list(map(draft.days.days_of, range(draft.weeks)))
        peaks = [max(_sizes(board, craft, week), default=0.0) for week in weeks]
        by_peak = math.inf not in peaks and board.is_round_the_clock
        measure = loads.weekly_peaks if by_peak else loads.weekly_hours
        whole = measure(draft, every, craft)
        rows.append(
            {
                "craft": place,
                "name": craft_label(craft),
                "crew": _crew(board, craft, range(draft.days.horizon)),
                "unit": "people at once" if by_peak else "person-hours",
                "whole": whole,
                "part": whole if len(own) == len(every) else measure(draft, own, craft),
                "capacity": peaks if by_peak else [loads.capacity(draft, craft, w) for w in weeks],
                "allowed": [
                    None if by_peak else _allowed(board, craft, w) for w in range(len(weeks))
                ],
            }
        )
    return {"rows": rows, "limit": draft.instance.load_limit}


VIEWS = {"year": year, "week": week, "load": load, "list": job_list}
