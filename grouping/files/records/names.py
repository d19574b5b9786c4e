"""Finds the task that a row of a record or a work order is about."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence

from grouping.files.tables.task_ids import activity_finder
from grouping.instance import Instance
from grouping.values.fields import attempt, name_in
from grouping.values.words import words_of


class TaskNames:
    """Only whole names count, so that no order is booked to a task that it merely resembles."""

    def __init__(self, instance: Instance | None) -> None:
        self._find = activity_finder(instance, suggest=False) if instance else None
        self._by_words: dict[str, set[str]] = defaultdict(set)
        for task in instance.activities if instance else ():
            names = {task.id, task.description, task.description.rpartition(": ")[2]}
            names |= {f"{line} {name}" for line in task.line for name in names if name}
            for name in filter(None, names):
                self._by_words[words_of(name)].add(task.id)

    def by_id(self, cell: object) -> str | None:
        found = attempt(self._find, cell) if self._find else None
        return found if isinstance(found, str) else None

    def by_names(self, cells: Sequence[object], assets: Sequence[object]) -> str | None:
        """By its id in any cell, by two cells such as asset and description, or by one.

        A description alone does not serve where the order names an asset, which may be another.
        """
        if found := next(filter(None, map(self.by_id, cells)), None):
            return found
        texts = [name_in(cell) for cell in cells if cell != ""]
        pairs = map(" ".join, itertools.permutations(texts, 2))
        for text in (*pairs, *(() if any(assets) else texts)):
            if len(tasks := self._by_words.get(words_of(text), ())) == 1:
                return next(iter(tasks))
        return None
