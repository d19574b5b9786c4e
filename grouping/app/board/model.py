"""A plan as the planner looks at it: with its marks, and through the filters of one tab."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from grouping.app.board.marks import Marks
from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.errors import InputError
from grouping.model.job import Job, LineStop
from grouping.model.names import craft_of, lines_of
from grouping.model.plan import Plan
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.planning.drafts.draft import Draft
from grouping.planning.editing.moving import draft_of
from grouping.report.edit_wording import BrokenRule, broken_rules
from grouping.results.site_totals import tasks_by_line
from grouping.timing.time import time_of

Json = dict[str, Any]
_WEEK_DAYS = 7
_MOST_KEPT = 4
_kept: list[Draft] = []
_lock = threading.Lock()


def draft_for(instance: Instance, plan: Plan) -> Draft:
    """The last few are kept, so that another step, another tab or an undo need not index again."""
    with _lock:
        known = next((d for d in _kept if d.instance is instance and d.plan is plan), None)
    return keep(known or draft_of(instance, plan))


def keep(draft: Draft) -> Draft:
    with _lock:
        _kept[:] = [draft, *(other for other in _kept if other is not draft)][:_MOST_KEPT]
    return draft


@dataclass(frozen=True)
class Board:
    """The browser names tasks, lines and crafts by their places in the lists here."""

    draft: Draft
    marks: Marks

    @cached_property
    def lines(self) -> list[str]:
        instance = self.draft.instance
        names = time_of(instance).lines
        return list(tasks_by_line(instance) if len(names) > 1 else names)

    @cached_property
    def is_round_the_clock(self) -> bool:
        """Then hours of capacity say little, and only the most people at once matter."""
        days = self.draft.days
        stretches = (days.stretch(day) or (0, 0) for day in range(1, days.horizon + _WEEK_DAYS))
        return all(closes - opens > DAY_HOURS - EQUAL_HOURS for opens, closes in stretches)

    @cached_property
    def crafts(self) -> list[str]:
        return sorted({craft_of(task) for task in self.draft.instance.activities}, key=str.casefold)

    @cached_property
    def places(self) -> Mapping[str, int]:
        return {name: place for place, name in enumerate(self.draft.instance.by_id)}

    @cached_property
    def broken(self) -> Sequence[BrokenRule]:
        return broken_rules(self.draft.days, self.draft.violations)

    def is_broken(self, job: Job) -> bool:
        """Whether a broken rule names its task on one of its days."""
        return any((job.activity.id, d) in self._blamed for d in self.draft.days_touched(job))

    @cached_property
    def _blamed(self) -> set[tuple[str, int]]:
        holding, found = self.draft.days.holding, self.draft.violations
        return {(name, holding(rule.at_hours)) for rule in found for name in rule.activities}

    def item(self, job: Job, stop: LineStop | None = None) -> Json:
        """How the browser refers to a job, or to a stop by one of its jobs."""
        line = None if stop is None else self.lines.index(stop.line)
        task = self.places[job.activity.id]
        key = f"{line}/{task}/{job.start!r}"
        return {"key": key, "task": task, "start": job.start, "stop": line, "day": job.day}

    def find(self, item: Json) -> tuple[Job, LineStop | None]:
        tasks = self.draft.instance.activities
        if item["task"] < len(tasks):
            job = self.draft.job(tasks[item["task"]].id, item["start"])
            if item["stop"] is None:
                return job, None
            for stop in self.draft.stops_of(job):
                if self.lines.index(stop.line) == item["stop"]:
                    return stop.jobs[0], stop
        raise InputError("that is no longer in the plan")


class Filter:
    """The tasks that a search and the choice of a line and a craft leave."""

    def __init__(self, board: Board, view: Json) -> None:
        self.line = _chosen(board.lines, view.get("line"))
        self.craft = _chosen(board.crafts, view.get("craft"))
        self.search: str = view.get("search", "").strip()
        self._words = self.search.casefold().split()
        self.tasks = {t.id: t for t in board.draft.instance.activities if self._leaves(t)}

    def _leaves(self, task: Activity) -> bool:
        if self.line not in (None, *lines_of(task)) or self.craft not in (None, craft_of(task)):
            return False
        said = " ".join((task.id, task.description, craft_of(task), *task.line)).casefold()
        return all(word in said for word in self._words)

    def shows(self, stop: LineStop) -> bool:
        is_its_line = self.line in (None, stop.line)
        return is_its_line and any(job.activity.id in self.tasks for job in stop.jobs)


def _chosen(names: Sequence[str], place: int | None) -> str | None:
    return names[place] if place is not None and place < len(names) else None
