"""Puts laws into a TOML or JSON instance."""

from __future__ import annotations

from typing import Any

import tomlkit

from grouping.files.keys.documents import parse_json, parse_toml
from grouping.files.strict_json import json_bytes
from grouping.files.text import decode
from grouping.fitting.copies.figures import law_cells
from grouping.fitting.handover import Handover, named_candidate, obstacle_in
from grouping.fitting.matching import Matches
from grouping.model.errors import InputError
from grouping.values.fields import name_in
from grouping.values.frequencies import says_once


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
            obstacle_in(
                [key for key, value in task.items() if value], says_once(task.get("period"))
            ),
        )
        for task in tasks
    ]
    laws, matches = fits.matched(candidates)
    changes = [law_cells(law, fits.unit) if law else {} for law in laws]
    if kind == "toml":
        return _edited_toml(text, changes).encode(), matches
    document["activities"] = [task | new for task, new in zip(tasks, changes, strict=True)]
    return json_bytes(document), matches


def _edited_toml(text: str, changes: list[dict[str, Any]]) -> str:
    """Comments stay, and one below a task stays above what follows it."""
    document: Any = tomlkit.parse(text.replace("\r\n", "\n"))
    for task, new in zip(document["activities"], changes, strict=True):
        body = getattr(task.value, "body", [])
        below = []
        while body and body[-1][0] is None:
            below.append(body.pop())
        task.update(new)
        body += reversed(below)
    return tomlkit.dumps(document).replace("\n", "\r\n" if "\r\n" in text else "\n")
