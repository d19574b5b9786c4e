"""A task as its row gives it."""

from __future__ import annotations

import math

from grouping.files.sheets.sheet import Row, Sheet
from grouping.model.errors import InputError
from grouping.values.fields import Entry, Given, attempt, quote
from grouping.values.frequencies import ONCE
from grouping.values.units import format_time, parse_time


class Task(Entry):
    """An activity's table."""

    group = ""
    """Its machine, section or sheet, which tells it from a task of the same name elsewhere."""
    section = ""
    asset = ""
    """As its own row names it."""
    counter = ""
    """Its number in the list, by which another row's `after` may name it."""
    names: tuple[str, ...] = ()
    """What its row calls it, the id first. `covers` and `after` may use any of these."""
    period_hours: float | None = None
    """None where the period is missing or faulty."""

    def __init__(self, sheet: Sheet, source: Row) -> None:
        super().__init__(sheet.place(source), None, source.number)
        self.source, self.sheet = source, sheet.name

    @property
    def is_once(self) -> bool:
        return self.period_hours == math.inf

    def value(self, key: str) -> object:
        """None where it is not given, or is faulty."""
        given = self.get(key)
        value = given.value if isinstance(given, Given) else given
        return None if isinstance(value, InputError) else value

    def in_words(self) -> dict[str, str]:
        """What a row came to. A value that is still in doubt has a question mark."""

        def words(key: str) -> str:
            value, given = self.value(key), self[key]
            hours = attempt(parse_time, value) if key in ("period", "duration") else None
            if isinstance(hours, float):
                return format_time(hours)
            if value is None or callable(value):
                return f"from {quote(given.written)}" + "?" * (value is None)
            return quote(value)

        keys = dict.fromkeys(("id", "period", "duration", *self))
        return {key: words(key) for key in keys if key != "description"}

    def set_period(self, hours: float, written: object, column: str = "") -> None:
        self.period_hours = hours
        self["period"] = Given(ONCE if self.is_once else f"{hours!r} h", written, column)
