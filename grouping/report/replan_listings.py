"""The tables of a replan: what was missed and where it went, what to pull forward, what moved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

from grouping.planning.replanning.moves import Move
from grouping.planning.replanning.replan import Replan
from grouping.report import text
from grouping.report.listings import Listing
from grouping.report.site_labels import task_label
from grouping.timing.downtime import shutdowns_in
from grouping.timing.time import time_of


class Changes(NamedTuple):
    missed: list[Move]
    into_shutdowns: list[Move]
    """The jobs that now use a time in which their line is down anyway."""
    others: list[Move]


def changes_of(result: Replan) -> Changes:
    stops = result.plan.stops if result.plan else ()
    in_shutdowns = {
        (job.activity, job.start_hours)
        for stop in stops
        for start, end in shutdowns_in(result.instance, stop)
        for job in stop.executions
        if start <= job.start_hours < end
    }
    changes = Changes([], [], [])
    for move in result.moves:
        if move.old_start_hours is not None and move.old_start_hours < 0:
            changes.missed.append(move)
        elif move.change == "moved" and (move.activity, move.new_start_hours) in in_shutdowns:
            changes.into_shutdowns.append(move)
        else:
            changes.others.append(move)
    changes.others.sort(key=lambda move: move.change == "added")
    return changes


def missed(result: Replan, moves: Sequence[Move]) -> Listing:
    """A row for each task, however many of its jobs were missed."""
    instance = result.instance
    by_task = defaultdict(list)
    for move in sorted(moves, key=lambda move: not instance.by_id[move.activity].statutory):
        by_task[move.activity].append(move)
    jobs = result.plan.executions() if result.plan else ()
    first_jobs: dict[str, float] = {}
    for job in sorted(jobs, key=lambda job: job.start_hours):
        first_jobs.setdefault(job.activity, job.start_hours)

    def made_up(name: str, own: Sequence[Move]) -> tuple[float | None, str]:
        """When, and by what."""
        for move in own:
            if move.new_start_hours is not None:
                return move.new_start_hours, "a job of its own"
        names = (name, *time_of(instance).coverers.get(name, ()))
        if not (options := [(first_jobs[other], other) for other in names if other in first_jobs]):
            return None, "-"
        start, by = min(options)
        return start, "its next job" if by == name else by

    rows = []
    for name, own in by_task.items():
        label = task_label(instance.by_id[name]) + (f" ({len(own)} jobs)" if len(own) > 1 else "")
        was = min(move.old_start_hours or 0.0 for move in own)
        start, how = made_up(name, own)
        rows.append([label, _time(result, was), _time(result, start), how])
    return Listing(("Task", *_headers(result), "Made up by"), rows, "Missed")


def moved(result: Replan, moves: Sequence[Move], title: str) -> Listing:
    rows = []
    for name, _, change, old, new in map(astuple, moves):
        task = result.instance.by_id.get(name)
        if old is not None and new is not None:
            hours = new - old
            change = f"{hours / 24:+,.0f} d" if abs(hours) >= 24 else f"{hours:+,.1f} h"
        rows.append(
            [task_label(task) if task else name, _time(result, old), _time(result, new), change]
        )
    return Listing(("Task", *_headers(result), "Change"), rows, title)


def _headers(result: Replan) -> list[str]:
    return [text.moment_header(result.instance, word) for word in ("Was", "Now")]


def _time(result: Replan, hours: float | None) -> str:
    return "-" if hours is None else text.moment(result.instance, hours)
