"""A task as its row gives it, and the remarks that account for a sheet's rows."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from grouping.files.options import Account
from grouping.files.sheets.sheet import Row, Sheet
from grouping.files.values.fields import Entry, Given, attempt, quote
from grouping.files.values.units import format_time, parse_time
from grouping.problem.errors import InputError

_MOST_ROWS_NAMED = 12


class Task(Entry):
    """An activity's table."""

    group = ""
    """Its machine, section or sheet, which tells it from a task of the same name elsewhere."""
    section = ""
    names: tuple[str, ...] = ()
    """What its row calls it, the id first. Another row's `covers` may use any of these."""
    period_hours: float | None = None
    """None where the period is missing or faulty."""

    def __init__(self, sheet: Sheet, source: Row) -> None:
        super().__init__(sheet.place(source))
        self.source, self.sheet, self.row = source, sheet.name, source.number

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
        self.period_hours, self["period"] = hours, Given(f"{hours!r} h", written, column)


class Remark(NamedTuple):
    text: str
    is_routine: bool = False
    """Then only `inspect` shows it."""


class Remarks:
    """Each is told once, with its rows."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet.name
        self._rows: dict[Remark, list[Row]] = defaultdict(list)

    def add(self, remark: Remark | str, row: Row) -> None:
        self._rows[Remark(remark) if isinstance(remark, str) else remark].append(row)

    def tell(self, account: Account) -> None:
        where = f"sheet {self.sheet!r}, " if self.sheet else ""
        for remark, rows in self._rows.items():
            named = ", ".join(f"{r.number} ({quote(r.filled[0])})" for r in rows[:_MOST_ROWS_NAMED])
            if len(rows) > _MOST_ROWS_NAMED:
                named += f" and {len(rows) - _MOST_ROWS_NAMED} more"
            text = f"{where}row{'s' * (len(rows) > 1)} {named}: {remark.text}"
            (account.notes if remark.is_routine else account.warnings).append(text)
