"""A row's period: the first of its limits to be reached, on the calendar or on a meter."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from grouping.files.tables.cells import is_blank, is_ticked, is_unit, text_of
from grouping.files.tables.columns import Column
from grouping.files.tables.phrases import SECTION_WORDS, Phrase, split_phrase
from grouping.files.tables.table import Table
from grouping.files.task_lists.columns import is_ours
from grouping.files.task_lists.form import TICK, is_backlog
from grouping.files.task_lists.rows.task import Task
from grouping.files.task_lists.rows.usage import Usage, lacks_usage, per_day
from grouping.files.task_lists.rows.values import Cells, lacks_unit
from grouping.model.errors import Choice, Doubt, InputError
from grouping.values.fields import Given, attempt, quote
from grouping.values.frequencies import ONCE, TwoMeanings, word_hours
from grouping.values.meters import (
    CALENDAR,
    PLAIN_HOURS,
    Limit,
    meter_named,
    parse_limits,
    split_meter,
)
from grouping.values.units import DAY, fold, is_number, parse_number

_OUR_HOURS = re.compile(r"[\d.]+ h(?:ours)?")


class Stated(NamedTuple):
    """What one cell says of the period."""

    limits: tuple[Limit, ...] | InputError
    written: str
    column: str = ""
    phrase: Phrase = Phrase("")
    is_ours: bool = False
    """Then plain hours are the calendar's unless a rate is given."""


class Paced(NamedTuple):
    limit: Limit
    per_day: float
    """How much of the limit passes in a day."""

    def hours(self, amount: float) -> float:
        return amount if self.per_day == DAY else amount * DAY / self.per_day


class Periods:
    def __init__(self, table: Table, cells: Cells) -> None:
        self._table, self._cells, self._columns = table, cells, table.columns.of("period", TICK)
        self.usage = Usage(table.columns, cells)
        # Most cells repeat down their column.
        self._stated = functools.lru_cache(maxsize=4096, typed=True)(self._read)
        self._of_section = functools.lru_cache(maxsize=64)(self._read_section)

    def stated(self, task: Task) -> list[Stated]:
        if is_backlog(self._table):
            return [Stated(parse_limits(ONCE), ONCE)]
        row = task.source
        cells = (self._stated(c, row.at(c.index), c.unit_in(row)) for c in self._columns)
        found = [stated for stated in cells if stated]
        if not found and task.section and (stated := self._of_section(task.section)):
            self._table.remark("the period is that of the section", row)
            return [stated]
        return found

    def fill(self, task: Task, found: list[Stated]) -> list[Paced]:
        """Set the task's period, or its fault."""
        paced: list[tuple[Paced, Stated]] = []
        for stated in found:
            own = attempt(self._paced, task, stated, found)
            if isinstance(own, InputError):
                task["period"] = Given(own, stated.written, stated.column)
                return []
            paced += ((one, stated) for one in own)
            if stated.phrase.rest:
                self._table.remark("the day that the frequency names is not used", task.source)
        first, stated = min(paced, key=lambda pair: pair[0].hours(pair[0].limit.amount))
        task.set_period(first.hours(first.limit.amount), stated.written, stated.column)
        if len(found) > 1:
            self._table.remark("several periods, of which the shortest is used", task.source)
        return [one for one, _ in paced]

    def _paced(self, task: Task, stated: Stated, found: list[Stated]) -> list[Paced] | InputError:
        if isinstance(stated.limits, InputError):
            return stated.limits
        paced = []
        for limit in stated.limits:
            if limit.meter == CALENDAR or limit.amount <= 0:
                paced.append(Paced(Limit(limit.amount), DAY))
            elif rate := per_day(limit, self.usage.rates_of(task), len(set(_meters(found))) == 1):
                paced.append(Paced(limit, rate))
            elif stated.is_ours and limit.meter == PLAIN_HOURS:
                paced.append(Paced(Limit(limit.amount), DAY))
            elif len(set(_meters(found))) == 1 and (rate := self.usage.measured(task)):
                self._table.remark("the rate of use is that between its readings", task.source)
                paced.append(Paced(limit, rate))
            else:
                return lacks_usage(limit, stated.written)
        return paced

    def _read(self, column: Column, cell: object, unit: str) -> Stated | None:
        """None where the cell gives no limit. Exports write 0 for one that a task does not have."""
        if column.key == TICK:
            return self._ticked(column, cell) if is_ticked(cell) else None
        if is_blank(cell):
            is_whole = unit.lower().endswith("ly") and word_hours(unit)
            return self._in_words(unit, unit, column) if is_whole else None
        if not is_number(cell):
            return self._in_words(text_of(cell), text_of(cell), column)
        written = f"{text_of(cell)} {unit}".strip()
        if self._cells.meaning(written) or self._cells.meaning(cell):
            return self._in_words(self._cells.meaning(written, cell) or "", written, column)
        found = attempt(self._counted, column, cell, unit, written)
        return Stated(found, written, column.name) if isinstance(found, InputError) else found

    def _counted(self, column: Column, cell: object, unit: str, written: str) -> Stated | None:
        is_ours_ = is_ours(column) and _OUR_HOURS.fullmatch(written) is not None
        is_large = meter_named(unit) is not None and not is_ours_
        count = parse_number(self._cells.habits.settled_numbers(cell, is_large))
        if count == 0:
            return None
        if one := self._cells.meaning(unit) if unit else None:
            limits = tuple(x._replace(amount=count * x.amount) for x in parse_limits(one))
        elif meter := meter_named(unit):
            limits = (Limit(count, meter),)
        elif is_unit(unit) and unit != "%":
            limits = parse_limits(f"{count!r} {unit}".replace(".0 ", " "))
        else:
            raise _or_left_out(lacks_unit(column, cell, unit), written)
        return Stated(limits, written, column.name, is_ours=is_ours_)

    def _in_words(self, text: str, written: str, column: Column | None) -> Stated:
        is_ours_ = bool(column and is_ours(column) and _OUR_HOURS.fullmatch(written))
        name = column.name if column else ""
        phrase = split_phrase(self._cells.meaning(text) or text)
        is_large = not is_ours_ and bool(
            split_meter(re.sub(r"\d", " ", fold(text)))[0] or re.search(r"\d ?h", text.lower())
        )
        settled = attempt(self._cells.habits.settled_numbers, phrase.frequency, is_large)
        if isinstance(settled, InputError):
            return Stated(settled, written, name)
        limits = attempt(parse_limits, settled)
        if isinstance(limits, InputError):
            return Stated(_unknown(written, limits), written, name)
        return Stated(limits, written, name, phrase, is_ours_)

    def _ticked(self, column: Column, cell: object) -> Stated:
        """A cell under "Monthly" holds a mark, a multiple or a frequency."""
        text = fold(text_of(cell))
        is_frequency = any(map(str.isdigit, text)) or (len(text) > 1 and word_hours(text))
        if not is_number(cell) and (is_frequency or self._cells.meaning(cell)):
            return self._in_words(text_of(cell), text_of(cell), column)
        one = self._in_words(column.unit, column.unit, column)
        if isinstance(one.limits, InputError):
            return one
        times = attempt(parse_number, cell) if is_number(cell) else 1.0
        if isinstance(times, InputError):
            return Stated(times, text_of(cell), column.name)
        is_code = text != "y" and word_hours(text) not in (None, one.limits[0].amount)
        is_mark = is_number(cell) or len(text) == 1 or text in ("yes", "true", "xx", "[x]")
        if is_code or not is_mark:
            sentence = f"{quote(cell)} under {quote(column.heading)} is not a plain mark such as X"
            return Stated(_unknown(text_of(cell), sentence=sentence), text_of(cell), column.name)
        return one._replace(limits=tuple(x._replace(amount=times * x.amount) for x in one.limits))

    def _read_section(self, section: str) -> Stated | None:
        """A title that may be a period, as "Bi-weekly" or "500 hours" may, is asked about."""
        words = SECTION_WORDS.sub("", section)
        if not words or is_number(words):
            return None
        found = attempt(parse_limits, self._cells.meaning(words) or words)
        is_period = isinstance(found, TwoMeanings) or not isinstance(found, InputError)
        return self._in_words(words, words, None) if is_period else None

    def for_empty_cells(self) -> Stated:
        """The period that the user gives to the rows without one, or else the doubt."""
        if (given := self._cells.meaning("")) is not None:
            return self._in_words(given, given, None)
        choices = (_say("", "one period for all such rows"), _leave_out(""))
        name = self._columns[0].name if self._columns else ""
        return Stated(InputError(Doubt("is missing", "no-period", choices[::-1])), "", name)


def _meters(found: list[Stated]) -> Iterator[str]:
    for stated in found:
        if not isinstance(stated.limits, InputError):
            yield from (limit.meter for limit in stated.limits if limit.meter)


def _say(written: str, label: str = "what it stands for") -> Choice:
    return Choice(label, {"meanings": {written: "1 year"}}, needs="a period")


def _leave_out(written: str) -> Choice:
    return Choice("leave such rows out", {"skip_where": {"period": [written]}})


def _or_left_out(error: InputError, written: str) -> InputError:
    """For a unit that is unknown, since it may stand for an event rather than a time."""
    if [doubt.code for doubt in error.doubts] != ["unknown-unit"]:
        return error
    (doubt,) = error.doubts
    return InputError(replace(doubt, choices=(*doubt.choices, _leave_out(written))))


def _unknown(written: str, error: InputError | None = None, sentence: str = "") -> InputError:
    if isinstance(error, TwoMeanings):
        choices = [
            Choice(f"every {time}", {"meanings": {written: time}}) for time in error.meanings
        ]
        return InputError(Doubt(error.causes[0], "two-meanings", choices))
    sentence = sentence or f'{quote(written)} is not a frequency such as monthly, 3M or "2 weeks"'
    return InputError(Doubt(sentence, "unknown-frequency", (_say(written), _leave_out(written))))
