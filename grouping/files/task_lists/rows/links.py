"""Finds the tasks and lines that the rows of a list and of its backlog refer to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from grouping.files.options import ReadOptions
from grouping.files.task_lists.rows.names import EVERY_LINE, lines_named
from grouping.files.task_lists.rows.task import Task
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.rules.base.scope import line_key
from grouping.values.fields import Given, name_in, parse_entries, quote, suggestion
from grouping.values.units import fold

LINK_KEYS = ("covers", "after")
_MOST_COMMAS_IN_A_NAME = 8


def settle_links(tables: Sequence[Any], options: ReadOptions, closed: Collection[str] = ()) -> None:
    """`tables` may hold those of a TOML file too. Nothing waits for the `closed` work orders."""
    tasks = [table for table in tables if isinstance(table, Task)]
    if lines := lines_listed(tables) if any(map(_stops_all, tasks)) else []:
        for task in filter(_stops_all, tasks):
            task["line"] = Given(lines, task["line"].written)
    others = [table for table in tables if isinstance(table, dict) and not isinstance(table, Task)]
    ids = {name_in(table["id"]) for table in others if "id" in table}
    for table in (table for table in others if closed and "after" in table):
        names = parse_entries(table["after"])
        table["after"] = [n for n in names if name_in(n) in ids or name_in(n) not in closed]
    if linked := [(task, key) for task in tasks for key in LINK_KEYS if key in task]:
        named = [task for task in tasks if isinstance(task["id"], str)]
        finder = _TaskFinder(named, ids, closed, options)
        for task, key in linked:
            task[key] = replace(task[key], value=finder.named_by(task, key))


def lines_listed(tables: Sequence[Any]) -> list[str]:
    def own(table: Mapping[str, Any]) -> list[str]:
        if isinstance(table, Task):
            return [] if _stops_all(table) else lines_named(table)
        return list(map(name_in, parse_entries(table.get("line") or [])))

    return list(dict.fromkeys(n for table in tables if isinstance(table, dict) for n in own(table)))


def _stops_all(task: Task) -> bool:
    """A task whose line is "all" stops each of the others."""
    return "line" in task and fold(str(task["line"].written)) in EVERY_LINE


class _TaskFinder:
    """Finds a task by its id, or by a name that the list shows for it."""

    def __init__(
        self, tasks: list[Task], other_ids: set[str], closed: Collection[str], options: ReadOptions
    ) -> None:
        self._options = options
        self.ids = {task["id"] for task in tasks} | other_ids
        self._closed = set(map(line_key, closed)) - set(map(line_key, self.ids))
        self._by_number: dict[tuple[str, str], list[Task]] = defaultdict(list)
        self.by_name: dict[str, list[Task]] = defaultdict(list)
        for task in tasks:
            placed = (f"{place}: {task.names[0]}" for place in (*lines_named(task), task.group))
            for key in {line_key(name) for name in (task["id"], *task.names, *placed)}:
                self.by_name[key].append(task)
            self._by_number[task.sheet, task.counter].append(task)

    def named_by(self, task: Task, key: str) -> list[str] | InputError:
        found: list[str] = []
        faults: list[str] = []
        for name in self._rejoined(task[key].value):
            if line_key(name) in self._closed or (key == "after" and self._has_left(name, task)):
                continue
            try:
                found.append(name if self._is_own_id(name, task) else self._nearest(name, task))
            except InputError as error:
                faults += error.causes
        return InputError(*faults) if faults else found

    def _has_left(self, name: str, task: Task) -> bool:
        """A newer backlog lacks the jobs that are finished, and others may still name them."""
        return (
            not (name in self.ids or self._named(name, task)) and line_key(name) in self._finished
        )

    @cached_property
    def _finished(self) -> set[str]:
        entries = self._options._entries()
        return {line_key(entry.task) for entry in entries if entry.event in ("done", "skipped")}

    def _named(self, name: str, task: Task) -> list[Task]:
        return self.by_name.get(line_key(name)) or self._by_number[task.sheet, name]

    def _is_own_id(self, name: str, task: Task) -> bool:
        """An id that rows with other ids show as their name too may mean one of those."""
        return name in self.ids and not (
            any(lines_named(other) == lines_named(task) for other in self._renamed_from(name))
        )

    def _renamed_from(self, name: str) -> Iterator[Task]:
        others = self.by_name[line_key(name)]
        return (other for other in others if other.names[0] == name != other["id"])

    def _rejoined(self, parts: list[str]) -> Iterator[str]:
        """A task's name may hold commas of its own."""
        at = 0
        while at < len(parts):
            is_id = parts[at] in self.ids
            ends = range(min(len(parts), at + _MOST_COMMAS_IN_A_NAME), at + 1, -1)
            known = (e for e in ends if self.by_name.get(line_key(", ".join(parts[at:e]))))
            end = at + 1 if is_id else next(known, at + 1)
            yield ", ".join(parts[at:end])
            at = end

    def _nearest(self, name: str, task: Task) -> str:
        """Of several tasks of that name, the one on the same line and machine."""
        if not (found := self._named(name, task)):
            raise InputError(f"{quote(name)}, which is no task{suggestion(name, self.ids)}")
        found = [other for other in found if other is not task] or found
        lines = set(map(line_key, lines_named(task)))
        found = [
            other for other in found if lines & set(map(line_key, lines_named(other)))
        ] or found
        found = [other for other in found if other.group == task.group] or found
        if len(found) > 1:
            ids = name_some([quote(other["id"]) for other in found])
            raise InputError(f"{quote(name)}, which may be any of {ids}: write one of these")
        return str(found[0]["id"])
