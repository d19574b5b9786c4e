"""The names in a list's rows, and the rules that refer to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from grouping.files.instances.activity_rows import FIRST_ROW
from grouping.values.fields import Given

Place = tuple[str, int]
"""A sheet and a row."""
NAMING_RULES = {
    "lines": "line",
    "never_down_together": "line",
    "incompatible": "task",
    "pins": "task",
}


class Named(NamedTuple):
    id: str
    names: tuple[str, ...]
    """What its own cells call it. Its id may also depend on other rows."""
    lines: tuple[str, ...]


def value_of(cell: Any) -> Any:
    return cell.value if isinstance(cell, Given) else cell


def names_in(cell: Any) -> tuple[str, ...]:
    value = value_of(cell)
    names = value if isinstance(value, list) else [value]
    return tuple(name for name in names if isinstance(name, str))


def placed(tasks: Iterable[Any], left_out: Sequence[int]) -> dict[Place, Any]:
    """The tasks of a document by their rows. In TOML and JSON those are their numbers."""
    found: dict[Place, Any] = {}
    number = FIRST_ROW - 1
    for task in tasks:
        number += 1
        while number in left_out:
            number += 1
        if isinstance(task, dict) and isinstance(task.get("id"), str):
            found.setdefault((getattr(task, "sheet", ""), getattr(task, "row", number)), task)
    return found


def named(task: Any) -> Named:
    names = getattr(task, "names", ())[:1] or (task["id"],)
    return Named(task["id"], names, names_in(task.get("line")))


def with_names(
    key: str,
    value: Any,
    are_known: Callable[[Sequence[str]], bool] = bool,
    renamed: Mapping[str, str] | None = None,
) -> Any:
    """A rule as the form writes it, renamed, and without the entries that name anything unknown."""

    def new(name: str) -> str:
        return (renamed or {}).get(name, name)

    if key == "lines" and isinstance(value, Mapping):
        return {new(name): own for name, own in value.items() if are_known([name])}
    if not isinstance(value, list):
        return value
    entries: list[Any] = []
    for entry in value:
        if isinstance(entry, list):
            pair = list(map(new, entry))
            is_merged = len(set(pair)) < len(set(entry))
            entries += [pair] if are_known(entry) and not is_merged else []
        elif isinstance(entry, Mapping) and (name := entry.get("activity")):
            entries += [{**entry, "activity": new(name)}] if are_known([name]) else []
        else:
            entries.append(entry)
    return entries
