"""Turns the cells of a task list into the values of an instance file."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from grouping.files.keys.activity import DATE_KEYS
from grouping.files.notation import NO_DATE, Habits
from grouping.files.options import ReadOptions
from grouping.files.tables.cells import STATES, squeezed, state_in, text_of
from grouping.files.tables.columns import Column
from grouping.files.task_lists.form import STATE_KEYS, TIME_KEYS
from grouping.model.errors import Choice, Doubt, InputError
from grouping.rules.base.ranges import SHORTEST_HOURS
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values import units
from grouping.values.dates import looks_like_date, parse_date
from grouping.values.fields import attempt, quote
from grouping.values.frequencies import word_hours
from grouping.values.meters import PLAIN_HOURS, meter_named, parse_amount
from grouping.values.units import HOUR, MINUTE, fold, is_number

_CALENDAR_UNITS = {"days": (0, 18_000), "weeks": (0, 2600), "months": (0, 600), "years": (0, 50)}
_OFFERED_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "work": {"h": (0, 2000), "min": (0, 100_000), "days": (0, 90), "seconds": (300, 1e7)},
    "period": _CALENDAR_UNITS
    | {"running hours": (8, 200_000), "km": (100, 2e6), "cycles": (10, 1e8), "per year": (0, 366)}
    | {"seconds": (86_400, 1e9)},
    "tolerance": {"%": (0, 99), "days": (0, 366)},
    "usage": dict.fromkeys(("per day", "per week", "per month", "per year"), (0, math.inf)),
    "": _CALENDAR_UNITS | {"h": (0, 1e6)},
}
"""By kind of column, each unit with the range of the largest number for which it is plausible."""
_STATUTORY_WORDS = {
    prefix + word: "no" if prefix else "yes"
    for word in ("statutory", "legal", "regulatory", "required")
    for prefix in ("", "non", "not")
}
_WORK_KEYS = ("duration", "labour", "minutes", "repair_duration")
_UNSET_AT_ZERO = ("people", "mtbf")
_DAY_KEYS = (*DATE_KEYS[1:], "starts", "extended_due", "reading_date", "not_before")


def as_time(hours: float) -> str:
    return f"{hours!r} h"


@dataclass(frozen=True)
class Cells:
    """Reads single cells. Each method raises `InputError`, with a doubt if an answer would help."""

    options: ReadOptions
    habits: Habits

    def meaning(self, *cells: object, is_state: bool = False) -> str | None:
        """What the user says that one of these cells stands for."""
        spellings = set(map(squeezed, cells)) if self.options.meanings else ()
        for word, meaning in reversed(list(self.options.meanings.items())):
            if squeezed(word) in spellings and (fold(meaning) in STATES) == is_state:
                return meaning
        return None

    def value(self, column: Column, cell: object, unit: str) -> object:
        """The value for any key but `period`, or None. `unit` is the heading's or the row's."""
        key = str(column.key)
        if key in STATE_KEYS:
            return self._is_running(column, cell)
        if key == "statutory":
            return self._is_statutory(column, cell)
        if key in ("duration", "labour", "minutes"):
            return self._work(column, cell, unit)
        if key in (*DATE_KEYS, *_DAY_KEYS):
            if not units.unit_hours(unit):
                if key != "first_due" and NO_DATE.fullmatch(fold(str(cell))):
                    return None
                cell = self.habits.date(cell)
            if looks_like_date(cell):
                return self.habits.date(cell)
            if key in _DAY_KEYS and not units.unit_hours(unit):
                is_time = not is_number(cell) and isinstance(attempt(units.parse_time, cell), float)
                return cell if is_time else parse_date(cell)
        number = self.habits.settled_numbers(cell)
        if key in TOLERANCE_KEYS:
            return _tolerance(column, number, unit)
        if key in _UNSET_AT_ZERO and is_number(number) and units.parse_number(number) == 0:
            return None
        if key in (*TIME_KEYS, *DATE_KEYS, *_DAY_KEYS):
            hours = _hours(column, number, unit)
            return as_time(-hours if key == "last_done" and hours > 0 else hours)
        return f"{number}%" if unit == "%" and is_number(number) else number

    def _is_statutory(self, column: Column, cell: object) -> bool:
        said = self.meaning(cell) or _STATUTORY_WORDS.get(squeezed(cell)) or cell
        if units.is_switch(said):
            return units.parse_switch(said)
        choices = (
            Choice("such tasks are statutory", {"meanings": {text_of(cell): "yes"}}),
            Choice("they are not", {"meanings": {text_of(cell): "no"}}),
            Choice("the column is about something else", {"columns": {"statutory": ""}}),
        )
        sentence = f"{quote(cell)} in {column.label} is neither yes nor no"
        raise InputError(Doubt(sentence, "unknown-state", choices))

    def _work(self, column: Column, cell: object, unit: str) -> str | None:
        """None for 0, which exports write where nobody gave an estimate."""
        cell = self.meaning(cell) or self.habits.settled_numbers(cell)
        try:
            hours = _hours(column, cell, unit)
        except InputError as error:
            if is_number(cell):
                raise
            say = Choice("what it stands for", {"meanings": {str(cell): "2 h"}}, needs="a duration")
            raise InputError(Doubt(error.causes[0], "unknown-duration", (say,))) from None
        return as_time(hours) if hours else None

    def _is_running(self, column: Column, cell: object) -> bool:
        state = state_in(self.meaning(cell, is_state=True) or cell)
        if state is not None:
            return state
        if units.is_switch(cell) and column.key != "state":
            return units.parse_switch(cell) == (column.key == "running")
        word = text_of(cell)
        if units.is_switch(cell):
            choices = [column.read_as(key, f"yes or 1 means {key}") for key in STATES]
        else:
            choices = [Choice(f"the line is {s}", {"meanings": {word: s}}) for s in STATES]
        choices.append(
            column.columns.choice(
                "the column is not used, so all work stops the line", str(column.key)
            )
        )
        sentence = f"{quote(cell)} does not say whether the line runs during the work"
        raise InputError(Doubt(sentence, "unknown-state", choices))


def lacks_unit(column: Column, cell: object, unit: str) -> InputError:
    """For a bare number whose `unit`, from its heading or its row, is missing or unknown."""
    key = str(column.key)
    kind = "work" if key in _WORK_KEYS else key.rpartition("_")[2]
    if unit not in ("", column.unit):
        example = "1 h" if kind == "work" else "1 week"
        say = Choice("what one of it is", {"meanings": {unit: example}}, needs="a time")
        sentence = f"{quote(cell)} has the unknown unit {quote(unit)}"
        return InputError(Doubt(sentence, "unknown-unit", (say,)))
    offered = _OFFERED_UNITS.get(kind, _OFFERED_UNITS[""]).items()
    choices = [
        column.in_unit(name)
        for name, (low, high) in offered
        if low <= column.largest <= high
        and not 0
        < min(column.numbers, default=0.0) * (word_hours(name) or math.inf)
        < SHORTEST_HOURS
    ]
    choices += (
        []
        if key in ("period", "duration", "labour")
        else [column.columns.choice("it is not used", key)]
    )
    lack = "as a fraction is 100% or more" if kind == "tolerance" else "has no unit"
    sentence = f"{quote(cell)} {lack}"
    return InputError(Doubt(sentence, "no-unit", choices) if choices else sentence)


def _hours(column: Column, cell: object, unit: str) -> float:
    m = MINUTE if column.key in _WORK_KEYS else None
    if not is_number(cell):
        return units.parse_time(cell, m=m)
    size = word_hours(unit, m) or attempt(units.parse_time, unit or None)
    if not isinstance(size, float) and units.parse_number(cell) != 0:
        raise lacks_unit(column, cell, unit)
    return units.parse_time(cell, size if isinstance(size, float) else HOUR)


def _tolerance(column: Column, cell: object, unit: str) -> object:
    """A share, a time, or a `Limit` on the task's meter."""
    if column.key == "early_tolerance" and isinstance(cell, str):
        cell = cell.removeprefix("-")
    if not is_number(cell):
        return parse_amount(re.sub(r"^(?:±|\+ ?/? ?-) ?", "", str(cell))) or cell
    number = units.parse_number(cell)
    if unit == "%":
        return number / 100
    if unit == "fraction":
        return number
    if meter_named(unit) not in (None, PLAIN_HOURS) or word_hours(unit, None) == HOUR:
        return parse_amount(f"{number:f} {unit}") or as_time(number)
    if unit:
        return as_time(_hours(column, number, unit))
    if number >= 1:
        raise lacks_unit(column, cell, unit)
    return number
