"""Takes all that a planner has said about one export over to the next, and tells what differs."""

from __future__ import annotations

import dataclasses
import difflib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from grouping.app.source.drafts import Answer, Draft
from grouping.app.source.identity import followed
from grouping.app.source.naming import Place
from grouping.app.source.tables import SourceTable, sheet_names, source_table
from grouping.files.instances.writing import instance_document
from grouping.files.sheets.corrections import Correction
from grouping.files.task_lists.form import NAMING_KEYS
from grouping.instance import Instance
from grouping.values.fields import quote

_LEAST_LIKENESS = 0.6
Cells = Mapping[int, Mapping[int, str]]
"""By row, and then by the old file's column."""


@dataclass
class Merge:
    draft: Draft
    conflicts: list[str] = field(default_factory=list)
    """The corrected cells that the export has changed too."""
    lost: list[str] = field(default_factory=list)
    """What was typed, and has no place in the newer file."""


class Options(NamedTuple):
    follows_names: bool = True
    """A row that differs only by a small change of its name is the same task."""
    export_wins: bool = False
    """Over a correction, in a cell that it has changed since."""


def merged(old: Draft, listed: Instance | None, export: Draft, options: Options) -> Merge:
    """`export` is `old.for_export`, with any further answers."""
    merge, places = Merge(export), dict[Place, Place]()
    corrections: list[Correction] = []
    theirs = sheet_names(export)
    for index, sheet in enumerate(sheet_names(old)):
        own = [correction for correction in old.corrections if correction.sheet == sheet]
        if sheet not in theirs and (index or not theirs):
            merge.lost += [f"Your changes to the sheet {quote(sheet)}"] if own else []
            continue
        target = sheet if sheet in theirs else theirs[0]
        pair = _Sheets(source_table(old, sheet, as_it_came=True), source_table(export, target))
        rows = pair.rows(options.follows_names)
        rows |= pair.own_rows(own)
        places |= {(sheet, was): (target, now) for was, now in rows.items()}
        corrections += (c._replace(sheet=target) for c in pair.carried(own, rows, options, merge))
    draft = dataclasses.replace(
        export,
        corrections=tuple(corrections),
        answers=(*export.answers, *_skipping(old.answers, places)),
        kept_ids=tuple(
            (name, *places[sheet, row], *names)
            for name, sheet, row, *names in old.kept_ids
            if (sheet, row) in places
        ),
    )
    merge.draft = followed(old, draft, listed, places) if listed else draft
    return merge


def _skipping(answers: Sequence[Answer], places: Mapping[Place, Place]) -> Iterator[Answer]:
    """The answers that leave out rows, with the numbers that those now have."""
    numbers = {was[1]: now[1] for was, now in reversed(list(places.items()))}
    for answer in (answer for answer in answers if "skip_rows" in answer.options):
        if rows := [numbers[row] for row in answer.options["skip_rows"] if row in numbers]:
            yield answer._replace(options={**answer.options, "skip_rows": rows})


class _Sheets:
    """One sheet of the old file beside that of the new."""

    def __init__(self, old: SourceTable, new: SourceTable) -> None:
        self._old, self._new = old, new
        headings = defaultdict(list)
        for index, column in enumerate(new.columns):
            headings[column.heading.casefold()].append(index)
        self._columns = {
            index: same.pop(0)
            for index, column in enumerate(old.columns)
            if (same := headings[column.heading.casefold()])
        }
        self._uses = {i: old.columns[i].use or old.columns[i].heading for i in self._columns}
        self._naming = [i for i, use in self._uses.items() if use in NAMING_KEYS]
        self._before = self._cells(old, {index: index for index in self._columns})
        self._after = self._cells(new, self._columns)

    def _cells(self, table: SourceTable, columns: Mapping[int, int]) -> Cells:
        found, above = {}, dict[int, str]()
        for number, row in table.rows.items():
            cells = {old: _at(row, own) for old, own in columns.items()}
            for index in (index for index in columns if self._uses[index] == "asset"):
                above[index] = cells[index] = cells[index] or above.get(index, "")
            if row:
                found[number] = cells
        return found

    def rows(self, follows_names: bool) -> dict[int, int]:
        """The new number of each old row that is still there. The surest signs go first."""
        ids, lines = ([i for i, use in self._uses.items() if use == key] for key in ("id", "line"))
        rows: dict[int, int] = {}
        self._match(rows, list(self._columns), in_order=True)
        periods = [i for i, use in self._uses.items() if use == "period"]
        for columns in (ids, [*self._naming, *lines], [*self._naming, *lines, *periods]):
            self._match(rows, columns)
        self._match(rows, self._naming)
        for index in self._naming if follows_names else ():
            self._match(rows, [i for i in self._columns if i != index], self._are_alike)
        return rows

    def _match(
        self,
        rows: dict[int, int],
        columns: Sequence[int],
        holds: Callable[[int, int], bool] | None = None,
        in_order: bool = False,
    ) -> None:
        sides: dict[tuple[str, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        halves = (self._before, set(rows)), (self._after, set(rows.values()))
        for side, (table, taken) in enumerate(halves):
            for number, cells in table.items():
                if number not in taken and any(key := tuple(cells[i] for i in columns)):
                    sides[key][side].append(number)
        for old, new in sides.values():
            if in_order or (len(old) == len(new) == 1 and (not holds or holds(*old, *new))):
                rows.update(zip(old, new, strict=False))

    def _are_alike(self, old: int, new: int) -> bool:
        one, other = (self._name(cells) for cells in (self._before[old], self._after[new]))
        return difflib.SequenceMatcher(None, one, other).ratio() >= _LEAST_LIKENESS

    def _name(self, cells: Mapping[int, str]) -> str:
        return " ".join(filter(None, (cells.get(index) for index in self._naming)))

    def own_rows(self, corrections: Sequence[Correction]) -> dict[int, int]:
        """Those that the planner added go below the new file's, unless it now has them itself."""
        typed: dict[int, dict[int, str]] = defaultdict(dict)
        for _, row, column, said in corrections:
            if row not in self._before and column is not None:
                typed[row][column] = said.strip()
        theirs = {self._name(cells): number for number, cells in self._after.items()}
        had = set(map(self._name, self._before.values())) | {""}
        free = max(self._new.rows)
        return {
            row: theirs[name] if (name := self._name(typed[row])) in theirs.keys() - had else below
            for below, row in enumerate(sorted(typed), start=free)
        }

    def carried(
        self, own: Sequence[Correction], rows: Mapping[int, int], options: Options, merge: Merge
    ) -> Iterator[Correction]:
        for correction in own:
            _, row, column, said = correction
            if row not in rows:  # Its task is among the removed ones.
                continue
            if column is None:
                yield correction._replace(row=rows[row])
                continue
            where = f"{self._name(self._before.get(row, {})) or 'Your own task'}, "
            where += self._old.columns[column].heading
            if column not in self._columns:
                merge.lost.append(f"{where}: {quote(said)}, since that column is gone")
                continue
            was = _at(self._old.rows.get(row, ()), column)
            now = _at(self._new.rows.get(rows[row], ()), self._columns[column])
            if now == said.strip():
                continue
            if now != was:
                merge.conflicts.append(
                    f"{where}: you typed {quote(said)}, and the export now has {quote(now)}"
                )
            if now == was or not options.export_wins:
                yield correction._replace(row=rows[row], column=self._columns[column])


def _at(row: Sequence[str], index: int) -> str:
    return row[index] if index < len(row) else ""


class Differences(NamedTuple):
    added: list[str]
    removed: list[str]
    changed: list[tuple[str, str, Any, Any]]
    """A task, or "" for the site; a key; and its old and new value as a file writes them."""


def differences(old: Instance, new: Instance, renamed: Mapping[str, str]) -> Differences:
    def tables(instance: Instance, names: Mapping[str, str]) -> dict[str, dict[str, Any]]:
        settings = instance_document(instance)
        tasks = settings.pop("activities")
        del settings["format"]
        return {"": settings} | {names.get(task["id"], task["id"]): task for task in tasks}

    before, after = tables(old, renamed), tables(new, {})
    return Differences(
        [name for name in after if name not in before],
        [name for name in before if name not in after],
        [
            (name, key, was.get(key), after[name].get(key))
            for name, was in before.items()
            if name in after
            for key in was | after[name]
            if was.get(key) != after[name].get(key)
        ],
    )
