"""Writes the copy of a task list, in the format of the original."""

from __future__ import annotations

import itertools
import os
from pathlib import Path

from grouping.files.atomic import write_atomically
from grouping.files.instances.reading import document_kind
from grouping.files.text import Source, Target, blaming, name_of, read_bytes, suffix_of
from grouping.fitting.copies.documents import document_with_laws
from grouping.fitting.copies.spreadsheets import spreadsheet_with_laws
from grouping.fitting.handover import Handover
from grouping.fitting.matching import Matches
from grouping.model.errors import InputError


def write_copy(fits: Handover, task_list: Source, copy: Target | None) -> tuple[Target, Matches]:
    """Raises `InputError`, and writes nothing, where no task takes a fit."""
    with blaming(task_list):
        check_copy(task_list, copy)
        content = read_bytes(task_list)
        if kind := document_kind(task_list, content):
            changed, matches = document_with_laws(content, kind, fits)
        else:
            changed, matches = spreadsheet_with_laws(content, fits)
        if not matches.taken:
            raise InputError("no task takes a fit, so no copy is written", *matches.warnings)
    target = _unused_name(Path(name_of(task_list) or ""), changed) if copy is None else copy
    write_atomically(target, changed)
    return target, matches


def check_copy(task_list: Source, copy: Target | None) -> None:
    original = name_of(task_list)
    if copy is None and original is None:
        raise InputError("a task list without a name needs a place for its copy")
    if original and isinstance(copy, str | os.PathLike):
        if Path(copy).exists() and Path(original).exists() and Path(copy).samefile(original):
            raise InputError("the copy would overwrite the task list itself")
        if suffix_of(copy) != suffix_of(task_list):
            raise InputError(f"the copy keeps the format, so it must end in {suffix_of(task_list)}")


def _unused_name(original: Path, content: bytes) -> Path:
    """The user did not choose it, so an earlier copy, which they may have edited, is kept."""
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    paths = (original.with_stem(f"{original.stem}-fitted{ending}") for ending in endings)
    return next(p for p in paths if not p.exists() or (p.is_file() and p.read_bytes() == content))
