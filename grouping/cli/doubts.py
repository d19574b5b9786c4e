"""Doubts on the command line: their choices as flags."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from grouping.cli.quoting import command_text
from grouping.files.options import BACKLOG, BACKLOG_PREFIX
from grouping.model.errors import Choice, Doubt, InputError, summary

_SINGULAR = ("sheets", "columns", "units", "meanings", "class_tolerances")
_SWITCHES = ("accept", "pool")
_HINTS = {
    "horizon-over": "--until DATE   sets the new end",
    "other-instance": "--record FILE   as --save-record wrote it; or the list from --save-instance",
}
"""For doubts that one command's own flag settles."""


def flag_of(name: str) -> str:
    """The flag of a field of `ReadOptions`, or of an instance's key."""
    return "--" + (name.removesuffix("s") if name in _SINGULAR else name).replace("_", "-")


def flags_of(choice: Choice) -> list[str]:
    """The words to add to a command."""
    given = {**choice.options, **choice.settings}
    if rows := given.get("skip_rows"):
        given["skip_rows"] = ",".join(map(str, rows))
    switches = [flag_of(key) for key in _SWITCHES if given.pop(key, None)]
    return switches + [
        w for key in given for text in _texts(given[key]) for w in (flag_of(key), text)
    ]


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from (f"{key}={text}" for key, part in value.items() for text in _texts(part))
    elif isinstance(value, list | tuple):
        yield from map(str, value)
    else:
        yield str(value)


def with_flags(cause: str) -> str:
    """The cause, and for a doubt a line for each choice."""
    if not isinstance(cause, Doubt):
        return cause
    lines = [str(cause), *cause.details]
    for choice in (choice for choice in cause.choices if choice.likely):
        example = f" (an example: give {choice.needs})" if choice.needs else ""
        lines.append(f"{command_text(flags_of(choice))}   {choice.label}{example}")
    if not all(choice.likely for choice in cause.choices):
        key = BACKLOG_PREFIX * (cause.sheet == BACKLOG) + "KEY"
        lines.append(f"--column {key}=HEADING   any other column, or {key}= for none")
    return "\n      ".join(filter(None, (*lines, _HINTS.get(cause.code))))


def question(doubt: Doubt) -> dict[str, Any]:
    """For JSON."""
    choices = [
        asdict(choice)
        | {"needs": choice.needs or None, "example": choice.example, "flags": flags_of(choice)}
        for choice in doubt.choices
    ]
    return asdict(doubt) | {"choices": choices}


def refusal(error: InputError) -> str:
    return summary([with_flags(cause) for cause in error.causes], error.source)
