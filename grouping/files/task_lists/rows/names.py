"""The names by which the rows of a task list tell themselves apart and refer to each other."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from grouping.files.options import Account
from grouping.files.tables.cells import is_blank
from grouping.files.task_lists.rows.task import Task
from grouping.model.errors import InputError
from grouping.model.names import name_some
from grouping.rules.base.scope import craft_key, line_key
from grouping.values.fields import Given, name_in, parse_entries, quote, suggestion
from grouping.values.units import fold

_MOST_COMMAS_IN_A_NAME = 8
EVERY_LINE = ("all", "all lines")
_NAME_IN_LIST = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|([^,;\n]+)')


def names_in(cell: object) -> list[str]:
    """The names in "A, B". One that holds a comma is in double quotes."""
    parts = _NAME_IN_LIST.findall(name_in(cell))
    return [name for quoted, bare in parts if (name := quoted.replace('""', '"') or bare.strip())]


def cell_of_names(names: object) -> str:
    """The text that `names_in` reads back as these names."""

    def written(name: str) -> str:
        is_plain = not (is_blank(name) or fold(name) in EVERY_LINE or re.search(r'[,;\n"]', name))
        return name if is_plain and name == name.strip() else '"' + name.replace('"', '""') + '"'

    return ", ".join(map(written, parse_entries(names)))


def settle_names(tasks: list[Task], account: Account) -> None:
    """Give each task an id of its own, and each craft, line and covered task its one name."""
    named = [task for task in tasks if isinstance(task["id"], str)]
    _tell_namesakes_apart(named, account)
    _unify_crafts(tasks, account)
    _name_every_line(tasks)
    if covering := [task for task in tasks if "covers" in task]:
        finder = _TaskFinder(named)
        for task in covering:
            task["covers"] = Given(finder.covered_by(task), task["covers"].written)


def _lines(task: Task) -> list[str]:
    return task["line"].value if "line" in task else []


def _tell_namesakes_apart(tasks: list[Task], account: Account) -> None:
    """The same task on two machines gets the machine, section, sheet or line before its name."""
    namesakes = defaultdict(list)
    for task in tasks:
        namesakes[task["id"]].append(task)
    prefixes: dict[int, str] = {}
    for same in (same for same in namesakes.values() if len(same) > 1):
        groups, lines = [task.group for task in same], [", ".join(_lines(task)) for task in same]
        both = [": ".join(dict.fromkeys(filter(None, p))) for p in zip(lines, groups, strict=True)]
        telling = (c for c in (groups, lines, both) if len(set(map(line_key, c))) == len(same))
        chosen = next(telling, groups) if any(lines) else groups
        uses = Counter(chosen)
        prefixes |= {id(t): p for t, p in zip(same, chosen, strict=True) if p and uses[p] == 1}
    renamed = [task for task in tasks if id(task) in prefixes]
    for task in renamed:
        task["id"] = f"{prefixes[id(task)]}: {task['id']}"
    if renamed:
        names = name_some([quote(task["id"]) for task in renamed])
        account.warnings.append(f"tasks that share a name are told apart as {names}")


def _unify_crafts(tasks: list[Task], account: Account) -> None:
    spellings: dict[str, str] = {}
    for task in tasks:
        if "craft" in task and isinstance(craft := task["craft"].value, str):
            first = spellings.setdefault(craft_key(craft), craft)
            if first != craft:
                task["craft"] = Given(first, craft)
                account.notes.append(
                    f"{task.place}: craft {quote(craft)} is read as {quote(first)}"
                )


def _name_every_line(tasks: list[Task]) -> None:
    """A task whose line is "all" stops each of the others."""

    def stops_all(task: Task) -> bool:
        return "line" in task and fold(str(task["line"].written)) in EVERY_LINE

    lines = list(dict.fromkeys(n for task in tasks if not stops_all(task) for n in _lines(task)))
    for task in filter(stops_all, tasks) if lines else ():
        task["line"] = Given(lines, task["line"].written)


class _TaskFinder:
    """Finds a task by its id, or by a name that the list shows for it."""

    def __init__(self, tasks: list[Task]) -> None:
        self.ids = {task["id"] for task in tasks}
        self.by_name: dict[str, list[Task]] = defaultdict(list)
        for task in tasks:
            placed = (f"{place}: {task.names[0]}" for place in (*_lines(task), task.group))
            for key in {line_key(name) for name in (task["id"], *task.names, *placed)}:
                self.by_name[key].append(task)

    def covered_by(self, task: Task) -> list[str] | InputError:
        found: list[str] = []
        faults: list[str] = []
        for name in self._rejoined(task["covers"].value):
            try:
                found.append(name if self._is_own_id(name, task) else self._nearest(name, task))
            except InputError as error:
                faults += error.causes
        return InputError(*faults) if faults else found

    def _is_own_id(self, name: str, task: Task) -> bool:
        """An id that rows with other ids show as their name too may mean one of those."""
        return name in self.ids and not (
            any(_lines(other) == _lines(task) for other in self._renamed_from(name))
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
        found = self.by_name.get(line_key(name), [])
        if not found:
            raise InputError(f"{quote(name)}, which is no task{suggestion(name, self.ids)}")
        found = [other for other in found if other is not task] or found
        lines = set(map(line_key, _lines(task)))
        found = [other for other in found if lines & set(map(line_key, _lines(other)))] or found
        found = [other for other in found if other.group == task.group] or found
        if len(found) > 1:
            ids = name_some([quote(other["id"]) for other in found])
            raise InputError(f"{quote(name)}, which may be any of {ids}: write one of these")
        return str(found[0]["id"])
