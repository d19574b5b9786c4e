"""The names by which the rows of a task list tell themselves apart."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

from grouping.files.options import Account
from grouping.files.tables.cells import is_blank
from grouping.files.task_lists.rows.task import Task
from grouping.model.names import name_some
from grouping.rules.base.scope import line_key
from grouping.values.fields import name_in, parse_entries, quote
from grouping.values.units import fold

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


def lines_named(task: Task) -> list[str]:
    return task["line"].value if "line" in task else []


def tell_namesakes_apart(tasks: list[Task], account: Account) -> None:
    """The same task on two machines gets the machine, section, sheet or line before its name."""
    namesakes = defaultdict(list)
    for task in (task for task in tasks if isinstance(task["id"], str)):
        namesakes[task["id"]].append(task)
    prefixes: dict[int, str] = {}
    for same in (same for same in namesakes.values() if len(same) > 1):
        groups, lines = (
            [task.group for task in same],
            [", ".join(lines_named(task)) for task in same],
        )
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
