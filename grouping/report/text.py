"""How figures and users' text are written, in the terminal and in the report alike."""

from __future__ import annotations

import re
from datetime import datetime
from typing import TYPE_CHECKING

from grouping import timing

if TYPE_CHECKING:
    from grouping.instance import Instance

# Control characters, line separators, direction overrides and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FIGURE = re.compile(r"[-+−]?[\d,.]+(e[-+]?\d+)?( ?(%|h|s))?( ± .*)?|-|infeasible|unknown|")
LEAST_HOURS = 0.005
"""Less than this would be written as 0 h."""


def printable(text: object) -> str:
    """One line in which control characters are spelt out, such as `\\n`."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def is_figure(cell: str) -> bool:
    return _FIGURE.fullmatch(cell) is not None


def hours(value: float | None) -> str:
    """Hours without their unit: 456, 949.6 or 510.36."""
    return "-" if value is None else f"{value:z,.2f}".rstrip("0").removesuffix(".")


def hours_cell(value: float | None) -> str:
    """Hours whose decimal points line up in a column."""
    return "-" if value is None else f"{value:z,.1f}"


def money(value: float | None, among: float = 0.0) -> str:
    """An amount. A large one drops its decimals, and so do all that are shown `among` it."""
    if value is None:
        return "-"
    return f"{value:z,.0f}" if max(abs(value), among) >= 10_000 else f"{value:z,.2f}"


def number(value: float) -> str:
    """An expected count, to three digits or more."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def measure(value: float, name: str) -> str:
    if value == float("inf"):
        return "no figure"
    return number(value) if name == "expected-failures" else money(value)


def percent(fraction: float | None, digits: int = 1) -> str:
    return "-" if fraction is None else f"{fraction:z.{digits}%}"


def tolerance(fraction: float) -> str:
    return f"{fraction * 100:.6g}%"


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def moment(instance: Instance, at_hours: float) -> str:
    """A date where the instance has one, or else hours from the start."""
    date = instance.date_at(round(at_hours * 60) / 60)
    return hours_cell(at_hours) if date is None else f"{date:%a %Y-%m-%d %H:%M}"


def due(instance: Instance, at_hours: float) -> str:
    """A due time: a whole day where it is one, or else a moment."""
    when = timing.time_of(instance).due_date(at_hours)
    if when is None or isinstance(when, datetime):
        return moment(instance, at_hours)
    return f"{when:%a %Y-%m-%d}"


def moment_header(instance: Instance, word: str) -> str:
    return word if instance.start else f"{word} (h)"
