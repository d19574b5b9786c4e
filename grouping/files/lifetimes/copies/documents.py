"""Puts laws into a TOML or JSON instance."""

from __future__ import annotations

import json
import re
from typing import Any

from grouping.files.instances.writing import toml_text
from grouping.files.keys.documents import parse_json, parse_toml
from grouping.files.lifetimes.copies.figures import law_cells
from grouping.files.lifetimes.handover import Handover, named_candidate
from grouping.files.lifetimes.matching import Matches
from grouping.files.text import decode
from grouping.files.values.fields import attempt, name_in
from grouping.files.values.strict_json import json_bytes
from grouping.problem.errors import InputError

_ACTIVITY = re.compile(r"(?m)^(?=[ \t]*\[\[ *activities *\]\])")
_NEXT_TABLE = re.compile(r"(?m)^[ \t]*\[\[? *[A-Za-z_][^\n,=]*\][ \t]*(?:#.*)?\r?$|\Z")
_LAST_VALUE = re.compile(r"(?ms).*^[ \t]*[^#\s][^\r\n]*")


def document_with_laws(content: bytes, kind: str, fits: Handover) -> tuple[bytes, Matches]:
    text = decode(content).content
    document = parse_toml(text) if kind == "toml" else parse_json(text)
    tasks = document.get("activities")
    if not isinstance(tasks, list) or not all(isinstance(task, dict) for task in tasks):
        raise InputError("this is not an instance: it has no list of tasks under 'activities'")
    candidates = [
        named_candidate(
            name_in(task.get("id", "")),
            name_in(task.get("description", "")),
            [key for key, value in task.items() if value],
        )
        for task in tasks
    ]
    laws, matches = fits.matched(candidates)
    changes = [law_cells(law, fits.unit) if law else {} for law in laws]
    document["activities"] = [task | new for task, new in zip(tasks, changes, strict=True)]
    if kind == "json":
        return json_bytes(document), matches
    edited = _edited_toml(text, changes)
    if attempt(parse_toml, edited) != document:
        matches.cautions.append("the copy is laid out anew, without the comments")
        edited = toml_text(document)
    return edited.encode(), matches


def _edited_toml(text: str, changes: list[dict[str, Any]]) -> str:
    """Line by line, which keeps the comments wherever each activity is a table of its own."""
    head, *tables = _ACTIVITY.split(text)
    newline = "\r\n" if "\r\n" in text else "\n"
    for table, new in zip(tables, changes, strict=False):
        end = next(_NEXT_TABLE.finditer(table, table.index("]]"))).start()
        own, below = table[:end], table[end:]
        for key, value in new.items():
            own = _with_value(own, key, json.dumps(value, ensure_ascii=False), newline)
        head += own + below
    return head


def _with_value(table: str, key: str, value: str, newline: str) -> str:
    if old := re.search(rf"(?m)^[ \t]*{key}[ \t]*=[ \t]*([^#\r\n]*[^#\s])", table):
        return table[: old.start(1)] + value + table[old.end(1) :]
    end = last.end() if (last := _LAST_VALUE.match(table)) else len(table)
    return f"{table[:end]}{newline}{key} = {value}{table[end:]}"
