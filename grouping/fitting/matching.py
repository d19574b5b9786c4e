"""Finds the fit of each task, by the names that both go by."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from grouping.model.names import name_some
from grouping.values.fields import quote
from grouping.values.words import words_of


class Candidate(NamedTuple):
    """A task, as far as matching goes."""

    task: str
    description: str
    names: Sequence[str]
    """Its id, name, description and asset."""
    cells: Mapping[str, str]
    """What its row holds under the headings that the lives are grouped by."""
    asset: str = ""
    obstacle: str = ""
    """Why it cannot take a law."""


@dataclass
class Matches:
    """Which task took which group's fit, and what was left over."""

    taken: list[tuple[Candidate, str]] = field(default_factory=list)
    """Tasks with their groups."""
    tasks_without_fit: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """By reason."""
    groups_without_task: list[str] = field(default_factory=list)
    too_little_data: list[str] = field(default_factory=list)
    """Groups."""
    cautions: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> Iterator[str]:
        if self.too_little_data:
            yield f"too little data, so not used: {_some(self.too_little_data)}"
        if self.groups_without_task:
            yield f"no task matches {_some(self.groups_without_task)}"
        for reason, tasks in self.tasks_without_fit.items():
            yield f"left unchanged, as {reason}: {_some(tasks)}"
        yield from self.cautions

    def to_dict(self) -> dict[str, Any]:
        return {
            "written": [{"task": task.task, "group": group} for task, group in self.taken],
            "tasks_without_fit": [
                {"task": task, "reason": reason}
                for reason, tasks in self.tasks_without_fit.items()
                for task in tasks
            ],
            "groups_without_task": self.groups_without_task,
            "too_little_data": self.too_little_data,
        }


def match(
    candidates: Sequence[Candidate],
    by: Sequence[str],
    groups: Mapping[str, Sequence[str]],
    usable: Sequence[str],
) -> tuple[list[str | None], Matches]:
    """The group of each candidate. `groups` has their cells under the headings `by`."""
    matches = Matches(too_little_data=[name for name in groups if name not in usable])
    finder = _Finder(by, groups)
    met = set()
    chosen: list[str | None] = []
    sharing = defaultdict(list)
    for candidate in candidates:
        best = finder.best_for(candidate)
        met.update(best)
        if not best:
            reason = "no group matches"
        elif len(best) > 1:
            reason = f"each of {_some(best)} matches"
        elif best[0] not in usable:
            reason = "its group has too little data"
        else:
            reason = candidate.obstacle
        chosen.append(None if reason else best[0])
        if reason:
            matches.tasks_without_fit[reason].append(candidate.task)
        else:
            matches.taken.append((candidate, best[0]))
            sharing[best[0], candidate.asset].append(candidate.task)
    matches.groups_without_task = [name for name in usable if name not in met]
    matches.cautions = [
        f"{_some(tasks)} each take the fit of {quote(group)}, and count its failures; "
        "if they maintain one part, keep the law only on the task that renews it"
        for (group, _), tasks in sharing.items()
        if len(set(tasks)) > 1
    ]
    return chosen, matches


class _Finder:
    """A whole name outranks a word within one, and a longer phrase a shorter."""

    def __init__(self, by: Sequence[str], groups: Mapping[str, Sequence[str]]) -> None:
        self._by = by
        self._groups = {name: [_plain(cell) for cell in cells] for name, cells in groups.items()}
        self._by_word = defaultdict(list)
        for name, cells in self._groups.items():
            self._by_word[cells[0].partition(" ")[0]].append(name)

    def best_for(self, candidate: Candidate) -> list[str]:
        parts = (part for name in candidate.names for part in (name, *re.split(": | - ", name)))
        names = set(map(_plain, parts))
        own = [_plain(candidate.cells.get(heading, "")) for heading in self._by]
        words = {word for name in (*names, *own) for word in name.split()}
        merits = {}
        for group in (group for word in words for group in self._by_word.get(word, ())):
            cells = self._groups[group]
            each = [_merit(cell, names, stated) for cell, stated in zip(cells, own, strict=True)]
            if all(each):
                merits[group] = sum(each)
        best = [group for group, merit in merits.items() if merit == max(merits.values())]
        # "Shaft seal" outranks "seal", but not "bearing".
        return sorted(g for g in best if not any(self._is_within(g, other) for other in best))

    def _is_within(self, group: str, other: str) -> bool:
        pairs = list(zip(self._groups[group], self._groups[other], strict=True))
        return all(f" {a} " in f" {b} " for a, b in pairs) and any(a != b for a, b in pairs)


def _merit(cell: str, names: set[str], stated: str) -> int:
    if cell and (cell == stated or cell in names):
        return 2 + (cell == stated)
    # A bare number or letter in a description is seldom the name of a part.
    is_telling = len(cell) > 1 and not cell.isdigit() and not stated
    return int(is_telling and any(f" {cell} " in f" {name} " for name in names))


def _plain(name: str) -> str:
    """Words without the s of a plural, and numbers without the zeros that SAP puts before them."""
    return re.sub(r"(?<=[a-z]{2}[a-rt-z])s\b|^0+(?=\d+$)", "", words_of(name))


def _some(names: Sequence[str]) -> str:
    return name_some([quote(name) for name in dict.fromkeys(names)], 12)
