"""Reads a table that gives each unit's age, and whether it had failed by then."""

import functools
import re
from typing import NamedTuple

from grouping.files.lifetimes.forms import ORDERS, names_failure_mode
from grouping.files.lifetimes.lives import Label, Lifetimes
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.tables.cells import is_blank, switch_in
from grouping.files.tables.columns import Column
from grouping.files.tables.table import Table
from grouping.files.tables.work_words import Fate, fate_in
from grouping.model.errors import Choice, InputError
from grouping.values import units
from grouping.values.fields import Fields, name_in, quote

_AGE_KEYS = ("time", "upper", "lower", "entry")
_NO_LIMIT = re.compile(r"\+?(?:inf(?:inity)?|∞)|\*|nan")


class _Age(NamedTuple):
    time: float
    failed: bool
    count_of_units: int
    entry: float
    lower: float


def read_ages(table: Table, fate_of_all: Fate | None) -> Lifetimes:
    reader = _Reader(table, fate_of_all)
    time, failed, count, entry, lower = map(
        list, zip(*table.read_rows(reader.age_in, True), strict=True)
    )
    records = Lifetimes(time, failed, count, entry, reader.unit, lower=lower)
    for column in (column for column in table.columns.of(None) if column.heading):
        cells = [name_in(row.at(column.index)) for row in table.rows]
        of_survivors = [
            cell for cell, has_failed in zip(cells, failed, strict=True) if not has_failed
        ]
        is_mode = names_failure_mode(column) or (
            bool(of_survivors) and all(map(is_blank, of_survivors))
        )
        key = next((key for key in ("component", "asset") if ORDERS.knows(column, key)), "")
        records.labels.append(Label(column.name, column_letter(column.index), cells, key, is_mode))
    return records


def split_unit(cell: object) -> tuple[object, str | None]:
    """The number and the unit of time in "7.5 weeks"; anything else as it is, with None."""
    parts = (
        re.fullmatch(r"(.*\d) ?([^\W\d]+)\.?", cell.strip()[:100])
        if isinstance(cell, str)
        else None
    )
    if parts and units.is_number(parts[1]) and units.unit_hours(parts[2]):
        return parts[1], parts[2]
    return cell, None


class _Reader:
    def __init__(self, table: Table, fate_of_all: Fate | None) -> None:
        self._table, self._fate_of_all = table, fate_of_all
        self._used = used = {str(column.key): column for column in table.columns if column.key}
        ages = {key: used[key] for key in _AGE_KEYS if key in used}
        self._habits = table.habits(table.columns.of(*_AGE_KEYS, "count"))
        self._units = {key: self._unit_of(key, column) for key, column in ages.items()}
        limits = sorted(ages.keys() - {"entry"}, key=lambda key: (key != "time", used[key].index))
        self._headed_unit = next(filter(None, (self._units[key] for key in limits)), None)
        in_cells = (split_unit(row.at(used[key].index))[1] for row in table.rows for key in limits)
        self.unit = self._headed_unit or next(filter(None, in_cells), None)
        self._fate_key = "censored" if "censored" in used else "failed"
        self._fate = functools.lru_cache(maxsize=256, typed=True)(self._read_fate)

    def age_in(self, row: Row) -> _Age:
        cells = ((key, row.at(column.index)) for key, column in self._used.items())
        fields = Fields({key: cell for key, cell in cells if _is_given(key, cell)}, "", [])
        required = [key for key in self._used if key in ("time", "failed", "censored")]
        fields.allow(self._used, () if "upper" in self._used else required)
        ages = {key: fields.get(key, functools.partial(self._age, key)) for key in _AGE_KEYS}
        count, entry = fields.get("count", self._count), ages.pop("entry") or 0.0
        fate = fields.get(self._fate_key, self._fate) or self._fate_of_all
        if fields.faults:
            raise InputError(*fields.faults)
        lower, time, failed = self._span(fate, **ages)
        if lower > time:
            raise InputError(f"lower must be at most {time:g}, not {lower:g}")
        if entry > time or (failed and entry == time and count != 0):
            least = f"its entry of {entry:g}" if entry else "0 for a failure"
            end = "upper" if failed else "lower"
            name = end if ages["time"] is None else "time"
            raise InputError(f"{name} must be above {least}, not {time:g}")
        if failed and lower == time and "lower" in self._used and "lower" not in fields:
            remark = "lower is empty, so the failure is taken to be at that very time"
            self._table.remark(f"{remark}; write 0 for a unit that was never seen working", row)
        return _Age(time, failed, 1 if count is None else count, entry, lower)

    def _span(
        self, fate: Fate | None, time: float | None, upper: float | None, lower: float | None
    ) -> tuple[float, float, bool]:
        """The ages at which the unit was last seen working and last seen, and if it had failed."""
        end = time if upper is None else upper
        if fate == Fate.SUSPENDED or (fate is None and end is None):
            if (age := lower if end is None else end) is None:
                raise InputError("lower and upper are both missing")
            return max(age, lower or 0.0), age, False
        if end is None:
            raise InputError("upper is missing, though the unit failed")
        if lower is None and fate == Fate.FAILED_BETWEEN:
            raise InputError("lower is missing, though the unit failed within an interval")
        if lower is None or (fate == Fate.FOUND_FAILED and lower == end):
            lower = 0.0 if fate == Fate.FOUND_FAILED or upper is not None else end
        return lower, end, True

    def _unit_of(self, key: str, column: Column) -> str | None:
        given = self._table.options.units
        headed = column.parsed.aside or column.unit
        return given.get(key) or given.get(column.name) or headed or given.get("time")

    def _age(self, key: str, cell: object) -> float:
        settled = self._habits.settled_numbers(cell)
        own_unit = self._units[key] or self._headed_unit
        if units.is_number(settled) and own_unit == self.unit:
            value = units.parse_number(settled)
        elif size := units.unit_hours(self.unit or ""):
            value = units.parse_time(settled, units.unit_hours(own_unit or "")) / size
        elif units.is_number(settled):
            raise InputError(f"is in {quote(own_unit)}, so the heading of time needs a unit too")
        else:
            value = units.parse_number(cell)
        if value < 0:
            raise InputError(f"must be 0 or more, not {quote(cell)}")
        return value

    def _count(self, cell: object) -> int:
        count = units.parse_count(self._habits.settled_numbers(cell))
        if not 0 <= count < 1e15:
            raise InputError(f"must be from 0 to 1e15, not {quote(cell)}")
        return count

    def _read_fate(self, cell: object) -> Fate:
        column, meant = self._used[self._fate_key], self._table.meant(cell)
        letter = units.fold(str(meant)[:10])
        switch = switch_in(meant)
        if letter in ("f", "t"):  # The other cells tell failed from false.
            others = column.sample
            if letter == "f" and any(fate_in(other) == Fate.SUSPENDED for other in others):
                return Fate.FAILED
            if any(units.fold(str(other)[:10]) == "t" for other in others):
                switch = letter == "t"
        if switch is not None:
            return Fate.FAILED if switch == (self._fate_key == "failed") else Fate.SUSPENDED
        if fate := fate_in(meant):
            return fate
        wanted = "1 for a failure or 0" if self._fate_key == "failed" else "1 for a survivor or 0"
        sentence = f"must be {wanted} otherwise, not {quote(cell)}"
        if units.is_number(cell):
            raise InputError(sentence)
        choices = [
            Choice(label, {"meanings": {name_in(cell): fate.value}})
            for fate, label in ((Fate.FAILED, "it failed"), (Fate.SUSPENDED, "it still worked"))
        ]
        sentence = f"{quote(cell)} may be failed or false" if letter == "f" else sentence
        raise InputError(self._table.doubt(sentence, "unknown-state", choices, self._fate_key))


def _is_given(key: str, cell: object) -> bool:
    if key == "upper" and _NO_LIMIT.fullmatch(units.fold(str(cell)[:10])):
        return False
    return not is_blank(cell) if key in ("lower", "upper") else cell != ""
