"""Reads the keys of one table, and collects every fault instead of stopping at the first."""

from __future__ import annotations

import difflib
import functools
import itertools
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from grouping.model.errors import Doubt, InputError, prefixed
from grouping.values.shown import Shown
from risk.errors import BadValue

T = TypeVar("T")

_LONGEST_QUOTE = 80
_MOST_ALIKE = 5


@dataclass(frozen=True)
class Given:
    """What a cell turned out to mean, or why it means nothing, beside what was written in it."""

    value: Any
    written: object
    column: str = ""


class Entry(dict[str, Any]):
    """A table that knows where in a spreadsheet it came from."""

    sheet = ""
    triggers: Callable[[Any], Any] | None = None
    """For a task with a meter: its limits, given the `Timeline`."""

    def __init__(self, place: str, values: Mapping[str, Any] | None = None, row: int = 0) -> None:
        super().__init__(values or {})
        self.place, self.row = place, row


class Fields:
    """One table of a file. Each fault goes to `faults`, behind the table's label."""

    def __init__(self, table: Mapping[str, Any], label: str, faults: list[str]) -> None:
        self.table = {key: value for key, value in table.items() if value is not None}
        self.prefix = f"{label}: " if label else ""
        self.faults = faults
        self._entry = table if isinstance(table, Entry) and table.row else None

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def fault(self, message: str, key: str = "") -> None:
        """Given the `key` of a cell, faults that run down its column can be told as one."""
        fault = prefixed(self.prefix, message)
        if self._entry and isinstance(given := self.table.get(key), Given):
            sheet, row = self._entry.sheet, self._entry.row
            if isinstance(fault, Doubt):
                fault = replace(fault, sheet=sheet, column=given.column, rows=(row,))
            else:
                fault = _CellFault(fault)
                fault.kind, fault.row = (sheet, message.replace(quote(given.written), "")), row
        self.faults.append(fault)

    def allow(self, known: Collection[str], required: Iterable[str] = ()) -> None:
        """Report unknown and missing keys. A misspelt key is not also reported as missing."""
        meant = set()
        for key in self.table:
            if key not in known:
                meant.add(nearest(key, known))
                self.fault(f"unknown key {quote(key)}{suggestion(key, known)}")
        for key in required:
            if key not in self.table and key not in meant:
                self.fault(f"{key} is missing")

    def get(self, key: str, parse: Callable[[Any], T]) -> T | None:
        """The parsed value; None where it is absent or faulty."""
        if key not in self.table:
            return None
        value = self.table[key]
        value = value.value if isinstance(value, Given) else value
        if not isinstance(value, InputError):
            try:
                return parse(value)
            except InputError as error:
                value = error
        for cause in value.causes:
            self.fault(prefixed(f"{key} ", cause), key)
        return None

    def as_written(self, fault: str) -> str:
        """Turn "period must be ..., not -336 h" into "period must be ..., not '-2 weeks'"."""
        if not isinstance(fault, BadValue) or fault.key not in self.table:
            return fault
        value = self.table[fault.key]
        written = value.written if isinstance(value, Given) else value
        return BadValue(fault.key, fault.wanted, quote(written))


class _CellFault(str):
    """A fault of one cell. Those of one `kind` differ only in their row and what it holds."""

    kind: object
    row: int


def condensed(faults: Iterable[str]) -> list[str]:
    """The faults, with one that runs down a column told once and its other rows listed."""
    alike: dict[object, list[Any]] = {}
    for fault in dict.fromkeys(faults):
        kind = fault.kind if isinstance(fault, _CellFault) else fault
        if isinstance(fault, Doubt) and fault.rows:
            kind = (fault.code, fault.sheet, repr(fault.choices))
        alike.setdefault(kind, []).append(fault)
    told: list[str] = []
    for first, *others in alike.values():
        if isinstance(first, Doubt):
            rows = sorted({row for doubt in (first, *others) for row in doubt.rows})
            likewise = _likewise([row for row in rows if row not in first.rows])
            told.append(replace(first, sentence=first + likewise, rows=tuple(rows)))
        elif len(others) < _MOST_ALIKE:
            told += [first, *others]
        else:
            told.append(first + _likewise([fault.row for fault in others]))
    return told


def _likewise(rows: list[int]) -> str:
    return f"; likewise row{'s' * (len(rows) > 1)} {_ranges(rows)}" if rows else ""


def _ranges(numbers: Iterable[int]) -> str:
    runs = itertools.groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    listed = ([number for _, number in run] for _, run in runs)
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in listed)


def remembered(parse: Callable[..., T]) -> Callable[..., T]:
    """For a value that repeats down a long list. A table or a list is parsed each time."""
    cached = functools.lru_cache(maxsize=4096, typed=True)(parse)

    def read(value: object, *more: object) -> T:
        return (cached if isinstance(value, str | int | float) else parse)(value, *more)

    return read


def attempt(read: Callable[..., T], *arguments: Any) -> T | InputError:
    """The value, or the error, to be reported later with its row and key."""
    try:
        return read(*arguments)
    except InputError as error:
        error.__context__ = error.__cause__ = None  # Their frames would keep a whole list alive.
        return error.with_traceback(None)


def quote(value: object) -> str:
    """A value for a message: on one line, and not too long."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) > 1e300:
        return "a number of over 300 digits"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"


def nearest(word: str, known: Collection[str]) -> str | None:
    """The known word that was most likely meant."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:200].lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def suggestion(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word."""
    meant = nearest(word, known)
    return f"; did you mean {meant!r}?" if meant else ""


def parse_text(value: object) -> str:
    """Text. A number is taken too, since ids often are numbers."""
    if isinstance(value, Shown):
        return value.text
    if isinstance(value, str):
        if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
            raise InputError(f"{quote(value)} holds a broken character")
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return str(value).removesuffix(".0")
    raise InputError(f"{quote(value)} is not text")


def name_in(cell: object) -> str:
    """Any cell as the text that it shows."""
    return parse_text(cell) if isinstance(cell, float | Shown) else str(cell)


def parse_list(value: object) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{quote(value)} is not a list")
    return list(value)


def parse_entries(value: object) -> list[Any]:
    """A list, of which one entry may stand alone."""
    return list(value) if isinstance(value, list | tuple) else [value]


def parse_choice(*choices: T) -> Callable[[object], T]:
    """A parser that takes one of some words."""

    def parse(value: object) -> T:
        for choice in choices:
            if str(value).strip().lower() == choice:
                return choice
        raise InputError(f"must be {' or '.join(map(repr, choices))}, not {quote(value)}")

    return parse
