"""A plan's basis as JSON gives it, and as the stamps of a work list carry it."""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any
from urllib.parse import parse_qsl, urlencode

from grouping.model.basis import PARTS, TIMES, Basis
from grouping.model.errors import InputError
from grouping.model.visit import Visit
from grouping.values.fields import parse_list, parse_text, quote
from grouping.values.units import parse_count, parse_hours

_KEYS = {part: list(inspect.signature(kind).parameters) for part, kind in PARTS.items()}
_PARSERS = {"activity": parse_text, "number": parse_count}
OF_ITS_ROW = ("pins", "edits")
"""These go when their row is moved or deleted."""


def read_basis(document: object, start: datetime | None) -> Basis:
    if not isinstance(document, Mapping):
        raise InputError(f"{quote(document)} is not a table")
    times = {key: parse_hours(document[key]) for key in TIMES if document.get(key) is not None}
    parts = {p: tuple(_item(p, item) for item in parse_list(document.get(p, []))) for p in PARTS}
    return Basis(start=start, **times, **parts)  # type: ignore[arg-type]


def _item(part: str, item: object) -> Any:
    values = item if isinstance(item, Mapping) else {}
    given = {key: values[key] for key in _KEYS[part] if values.get(key) not in (None, "")}
    if lacking := [key for key in _KEYS[part] if key not in (*given, "due_hours")]:
        raise InputError(f"{part}: {quote(item)} lacks {lacking[0]}")
    read = {key: _PARSERS.get(key, parse_hours)(value) for key, value in given.items()}
    return PARTS[part](**dict.fromkeys(_KEYS[part]) | read)


def stamps_of(basis: Basis, rows: Sequence[Visit]) -> list[str]:
    """Each item goes with its own job, or else late in the list, where rows are seldom deleted."""
    times = [(key, repr(hours)) for key in TIMES if (hours := getattr(basis, key)) is not None]
    dealt = [list(times) for _ in rows]
    places: dict[tuple[object, ...], int] = {}
    for place, visit in enumerate(rows):
        name = visit.activity.id
        places[name,] = places["pins", name, visit.number] = places["edits", name, visit.start] = (
            place
        )
    spare = itertools.cycle(reversed(range(len(rows))))
    for part, item in basis.items() if rows else ():
        name, *numbers = item.values()
        key = (part, name, numbers[0]) if part in OF_ITS_ROW else (name,)
        if key in places or part not in OF_ITS_ROW:
            text = "/".join([*("" if x is None else repr(x) for x in numbers), name])
            dealt[places[key] if key in places else next(spare)].append((part, text))
    return [urlencode(pairs, safe="/") for pairs in dealt]


def basis_in_stamps(stamps: Iterable[tuple[str, bool]], start: datetime | None) -> Basis:
    """From each row's stamp, and whether the row is still as it was issued."""
    document: dict[str, Any] = {part: [] for part in PARTS}
    for key, text in dict.fromkeys(_pairs(stamps)):
        if key in PARTS:
            *numbers, name = text.split("/", len(_KEYS[key]) - 1)
            document[key].append(dict(zip(_KEYS[key], [name, *numbers], strict=False)))
        else:
            document[key] = text
    return read_basis(document, start)


def _pairs(stamps: Iterable[tuple[str, bool]]) -> Iterator[tuple[str, str]]:
    for stamp, is_as_issued in dict.fromkeys(stamps):
        pairs = ((key.lower(), text) for key, text in parse_qsl(stamp))
        yield from (pair for pair in pairs if is_as_issued or pair[0] not in OF_ITS_ROW)
