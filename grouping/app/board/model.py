"""A plan as the planner looks at it: with its marks, and through the filters of one tab."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from grouping.app.marks import Marks
from grouping.model.activity import Activity
from grouping.model.basis import Basis
from grouping.model.errors import InputError
from grouping.model.job import Job, LineStop
from grouping.model.names import crafts_in, lines_of, needs_of
from grouping.model.record import Record
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.planning.drafts.draft import Draft, key_of
from grouping.planning.editing.ticks import Ticks
from grouping.report.edit_wording import BrokenRule, broken_rules
from grouping.results.site_totals import tasks_by_line
from grouping.timing.time import time_of

Json = dict[str, Any]
_WEEK_DAYS = 7


@dataclass(frozen=True)
class Board:
    """The browser names tasks, lines and crafts by their places in the lists here."""

    draft: Draft
    marks: Marks
    record: Record = field(default_factory=Record)
    basis: Basis = field(default_factory=Basis)
    today: int = -1
    """In days from the plan's start."""
    open_day: int = 0
    """The days before this one are past."""

    @cached_property
    def ticks(self) -> Ticks:
        return Ticks(self.draft, self.basis, self.record)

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
        return sorted(crafts_in(self.draft.instance.activities), key=str.casefold)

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
            key = tasks[item["task"]].id, item["start"]
            if begun := [job for job in self.ticks.under_way if key_of(job) == key]:
                return begun[0], None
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
        crafts = crafts_of(task)
        if self.line not in (None, *lines_of(task)) or self.craft not in (None, *crafts):
            return False
        said = " ".join((task.id, task.description, *crafts, *task.line)).casefold()
        return all(word in said for word in self._words)

    def shows(self, stop: LineStop) -> bool:
        is_its_line = self.line in (None, stop.line)
        return is_its_line and any(job.activity.id in self.tasks for job in stop.jobs)


def crafts_of(task: Activity) -> list[str]:
    return [craft for craft, _ in needs_of(task)]


def _chosen(names: Sequence[str], place: int | None) -> str | None:
    return names[place] if place is not None and place < len(names) else None
