"""Reads a table that gives each unit's age, and whether it had failed by then."""

from __future__ import annotations

import functools
import re
from typing import Any

from grouping.files.columns import Column
from grouping.files.lifetimes.lives import Label, Lifetimes
from grouping.files.lifetimes.table import Table, rows_named
from grouping.files.lifetimes.vocabulary import name_and_unit, names_failure_mode, rank_of
from grouping.files.lifetimes.words import Fate, fate_in, meaning_given, switch_in
from grouping.files.options import Account
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.task_lists.cells import is_blank
from grouping.files.values import units
from grouping.files.values.fields import Fields, name_in, quote
from grouping.files.values.meters import meter_named
from grouping.files.values.notation import find_habits
from grouping.problem.errors import Choice, InputError

_AGE_KEYS = ("time", "upper", "lower", "entry")
_NO_LIMIT = re.compile(r"\+?(?:inf(?:inity)?|∞)|\*|nan")


def read_ages(table: Table, used: dict[str, Column], account: Account) -> Lifetimes:
    reader = _Reader(table, used, account)
    records = Lifetimes(unit=reader.unit)
    faults: dict[int, list[str]] = {}
    for row in table.rows:
        if found := reader.add(row, records):
            faults[row.number] = found
    table.refuse(faults)
    if "lower" in used and "upper" not in used:
        index, ages = (
            used["lower"].index,
            zip(records.failed, records.lower, records.time, strict=True),
        )
        exact = [
            row for row, (failed, a, b) in zip(table.rows, ages, strict=True) if failed and a == b
        ]
        if rows := [row.number for row in exact if is_blank(row.at(index))]:
            account.warnings.append(
                f"{rows_named(rows)}: lower is empty, so the failure is taken to be at that very "
                "time; write 0 for a unit that was never seen working"
            )
    for column in (c for c in table.columns if c.heading and c not in used.values()):
        cells = [name_in(row.at(column.index)) for row in table.rows]
        of_survivors = [c for c, failed in zip(cells, records.failed, strict=True) if not failed]
        is_mode = bool(of_survivors) and all(map(is_blank, of_survivors))
        keys = (k for k in ("component", "asset") if rank_of(column.heading, k) is not None)
        letter, key = column_letter(column.index), next(keys, "")
        is_mode = is_mode or names_failure_mode(column.heading)
        records.labels.append(Label(column.name, letter, cells, key, is_mode))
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
    def __init__(self, table: Table, used: dict[str, Column], account: Account) -> None:
        self._table, self._used = table, used
        ages = {key: used[key] for key in _AGE_KEYS if key in used}
        figures = [column.index for key, column in used.items() if key in (*ages, "count")]
        cells = (row.at(index) for row in table.rows for index in figures)
        self._habits = find_habits(cells, table.options, account)
        self._units = {key: self._unit_of(key, column) for key, column in ages.items()}
        limits = sorted(ages.keys() - {"entry"}, key=lambda key: (key != "time", used[key].index))
        self._headed_unit = next(filter(None, (self._units[key] for key in limits)), None)
        in_cells = (split_unit(row.at(used[key].index))[1] for row in table.rows for key in limits)
        self.unit = self._headed_unit or next(filter(None, in_cells), None)
        self._fate_key = "censored" if "censored" in used else "failed"
        self._fate = functools.lru_cache(maxsize=256, typed=True)(self._read_fate)

    def add(self, row: Row, records: Lifetimes) -> list[str]:
        """Add the row's record, or give its faults."""
        faults: list[str] = []
        cells = {key: row.at(column.index) for key, column in self._used.items()}
        fields = Fields(
            dict(filter(_is_given, cells.items())), self._table.sheet.place(row), faults
        )
        if not self._table.sheet.name and any(row.cells[len(self._table.columns) :]):
            fields.fault("there are more cells than headings")
        required = [key for key in self._used if key in ("time", "failed", "censored")]
        fields.allow(self._used, () if "upper" in self._used else required)
        ages = {key: fields.get(key, functools.partial(self._age, key)) for key in _AGE_KEYS}
        count = fields.get("count", self._count)
        fate, entry = fields.get(self._fate_key, self._fate), ages.pop("entry") or 0.0
        fate = fate or fate_in(self._table.kind_of_all or "")
        if faults:
            return faults
        try:
            lower, time, failed = self._span(fate, **ages)
            if lower > time:
                raise InputError(f"lower must be at most {time:g}, not {lower:g}")
            if entry > time or (failed and entry == time and count != 0):
                least = f"its entry of {entry:g}" if entry else "0 for a failure"
                name = "time" if ages["time"] is not None else "upper" if failed else "lower"
                raise InputError(f"{name} must be above {least}, not {time:g}")
        except InputError as error:
            return [fields.prefix + error.causes[0]]
        records.add(time, failed, 1 if count is None else count, entry, lower=lower)
        return []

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
        headed = name_and_unit(column.heading)[1] or meter_named(column.heading)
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
        column, meant = self._used[self._fate_key], meaning_given(cell, self._table.options)
        letter = units.fold(str(meant)[:10])
        switch = switch_in(meant)
        if letter in ("f", "t"):  # The other cells tell failed from false.
            others = self._table.sample(column)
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
        raise InputError(self._table.doubt(sentence, "unknown-state", choices, column))


def _is_given(keyed_cell: tuple[str, Any]) -> bool:
    key, cell = keyed_cell
    if key == "upper" and _NO_LIMIT.fullmatch(units.fold(str(cell)[:10])):
        return False
    return not is_blank(cell) if key in ("lower", "upper") else cell != ""
