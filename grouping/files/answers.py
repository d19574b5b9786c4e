"""Answers to doubts: asking for them, and keeping them for the next export of the same list."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from grouping.files.atomic import write_atomically
from grouping.files.keys.documents import parse_json, require_format
from grouping.files.options import ReadOptions
from grouping.files.text import Source, Target, blaming, decode, read_bytes
from grouping.model.errors import Choice, Doubt, InputError
from grouping.values.fields import Fields, quote

T = TypeVar("T")
Settings = Mapping[str, Any]

_FORMAT = 1
# Row numbers are left out: in the next export they would name other rows.
_KEPT = tuple(
    f.name for f in dataclasses.fields(ReadOptions) if f.compare and f.name != "skip_rows"
)


def with_answers(
    options: ReadOptions, settings: Settings, choices: Iterable[Choice]
) -> tuple[ReadOptions, Settings]:
    for choice in choices:
        options, settings = options.answered(choice), {**settings, **choice.settings}
    return options, settings


def read_asking(
    read: Callable[[ReadOptions, Settings], T],
    options: ReadOptions,
    settings: Settings,
    ask: Callable[[Doubt], Choice | None],
    answers: list[Choice],
) -> T:
    """Read again after each answer, since one may settle or raise other doubts.

    `answers` holds those given so far, and grows. Without an answer the error is raised.
    """
    while True:
        try:
            return read(*with_answers(options, settings, answers))
        except InputError as error:
            if not error.doubts or (choice := ask(error.doubts[0])) is None:
                raise
            answers.append(choice)


def save_answers(options: ReadOptions, path: Target) -> None:
    """Write `options` to `path` as JSON, all but `skip_rows`, which holds for one file only.

    Raises:
        InputError: The file cannot be written.
    """
    given = {name: value for name in _KEPT if (value := getattr(options, name))}
    text = json.dumps({"format": _FORMAT, "answers": given}, indent=2, ensure_ascii=False)
    write_atomically(path, (text + "\n").encode(errors="backslashreplace"))


def load_answers(path: Source) -> ReadOptions:
    """The options that `save_answers` wrote to `path`.

    Raises:
        InputError: The file cannot be read, or holds something else.
    """
    with blaming(path):
        document = parse_json(decode(read_bytes(path)).content)
        if not isinstance(given := document.get("answers"), dict):
            raise InputError('these are not saved answers, which are a table under "answers"')
        require_format(document.get("format"), _FORMAT)
        faults: list[str] = []
        Fields(given, "", faults).allow(_KEPT)
        faults += [
            f"{name} cannot be {quote(given[name])}: save the answers again"
            for name, kind in get_type_hints(ReadOptions).items()
            if name in given and not _fits(given[name], kind)
        ]
        if faults:
            raise InputError(*faults)
        return ReadOptions(**given)


def _fits(value: object, kind: Any) -> bool:
    """Whether a value from JSON is of an option's type. Its words and range are checked later."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Mapping:
        return isinstance(value, dict) and all(_fits(each, parts[1]) for each in value.values())
    if origin is Sequence:
        return isinstance(value, list) and all(_fits(each, parts[0]) for each in value)
    if origin is Literal:
        return isinstance(value, str)
    if parts:
        return any(_fits(value, part) for part in parts)
    return type(value) in ((int, float, str) if kind is float else (kind,))
