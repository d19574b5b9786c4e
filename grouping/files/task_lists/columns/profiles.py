"""What the cells of a column hold, judged on a sample of its distinct values."""

from __future__ import annotations

import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from grouping.files.keys.activity import DATE_KEYS, TOLERANCE_KEYS
from grouping.files.keys.working_time import parse_due_from, parse_season, parse_weekdays
from grouping.files.sheets.sheet import Row
from grouping.files.task_lists.cells import is_blank, state_in
from grouping.files.task_lists.phrases import SECTION_WORDS, months_in, split_phrase
from grouping.files.task_lists.vocabulary import READING_KEYS, TIME_KEYS
from grouping.files.values import units
from grouping.files.values.dates import looks_like_date
from grouping.files.values.fields import attempt
from grouping.files.values.frequencies import TwoMeanings, word_hours
from grouping.files.values.meters import meter_named, parse_amount, parse_limits, parse_usage
from grouping.files.values.units import is_number, is_switch
from grouping.problem.errors import InputError

Test = Callable[[Any], object]

_SAMPLE = 150
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}\b)")


class Profile:
    """One column's filled cells."""

    def __init__(self, cells: Sequence[Any]) -> None:
        self.cells = cells
        """One for each row, the empty ones too."""
        self.counts = {cell: n for cell, n in Counter(cells).items() if not is_blank(cell)}
        self.filled = sum(self.counts.values())
        step = -(-len(self.counts) // _SAMPLE) or 1
        self.sample = dict(itertools.islice(self.counts.items(), 0, None, step))

    def share(self, test: Test) -> float:
        passed = sum(count for cell, count in self.sample.items() if test(cell))
        return passed / (sum(self.sample.values()) or 1)

    def mostly(self, test: Test) -> bool:
        return self.share(test) > 0.5

    def only(self, test: Test) -> bool:
        return self.share(test) == 1

    def fits(self, key: str) -> bool:
        """Whether the column could be read as this key."""
        return self.mostly(TESTS.get(key, str))

    @functools.cached_property
    def numbers(self) -> list[float]:
        return [number for number in map(number_in, self.sample) if number is not None]

    @property
    def largest(self) -> float:
        return max(self.numbers, default=0.0)

    @property
    def is_round(self) -> bool:
        """Limits are round numbers, and readings seldom are."""
        return all(number % 10 == 0 or number % 25 == 0 for number in self.numbers)


class Profiles:
    """Each column's, over the rows that are neither titles nor repeated headings."""

    def __init__(self, rows: Sequence[Row], heading_rows: Sequence[Row]) -> None:
        headings = [row.cells for row in heading_rows]
        self._rows: list[Row] = []
        self.sections: list[int] = []
        """For each row, the number of the last title above it."""
        self.titles: list[Any] = []
        section = 0
        for row in rows:
            if len(row.cells) - row.cells.count("") < 2:
                section = row.number
                self.titles.append(SECTION_WORDS.sub("", str(row.filled[0])))
            elif row.cells not in headings:
                self._rows.append(row)
                self.sections.append(section)
        self._cells = list(itertools.zip_longest(*(row.cells for row in self._rows), fillvalue=""))
        self._known: dict[int, Profile] = {}

    def __getitem__(self, index: int) -> Profile:
        if index not in self._known:
            is_there = index < len(self._cells)
            self._known[index] = Profile(self._cells[index] if is_there else [""] * len(self._rows))
        return self._known[index]

    def are_unique(self, *indices: int) -> bool:
        """Whether these columns tell apart the rows that fill the first, within each section."""
        first = self[indices[0]]
        if first.filled == len(first.counts):
            return True
        rows = zip(*(self[index].cells for index in indices), self.sections, strict=True)
        filled = [row for row in rows if row[0] in first.counts]
        return len(set(filled)) == len(filled)


def _reads(parse: Callable[[Any], object]) -> Test:
    return lambda cell: not isinstance(attempt(parse, _ungrouped(cell)), InputError)


def _ungrouped(cell: Any) -> Any:
    return _THOUSANDS.sub("", cell) if isinstance(cell, str) else cell


def number_in(cell: Any) -> float | None:
    number = attempt(units.parse_number, _ungrouped(cell)) if is_number(cell) else None
    return None if isinstance(number, InputError) else number


def is_frequency(cell: Any) -> bool:
    """Text such as "monthly", "2W" or "600 FH"."""
    if not isinstance(cell, str) or is_number(cell) or looks_like_date(cell):
        return False
    found = attempt(parse_limits, split_phrase(_ungrouped(cell)).frequency)
    return isinstance(found, TwoMeanings) or not isinstance(found, InputError)


def is_period(cell: Any) -> bool:
    """A frequency that could be nothing else, as "2 h" and "A" could."""
    if not is_frequency(cell) or len(cell) < 2 or units.unit_hours(cell):
        return False
    limits = attempt(parse_limits, split_phrase(_ungrouped(cell)).frequency)
    return isinstance(limits, InputError) or limits[0].amount >= units.DAY


def meters_in(cell: Any) -> list[str]:
    """What a unit or a frequency counts on: meters, and "" for the calendar."""
    if not isinstance(cell, str) or is_number(cell):
        return []
    if meter := meter_named(cell):
        return [meter]
    limits = attempt(parse_limits, _ungrouped(cell))
    return [] if isinstance(limits, InputError) else [limit.meter for limit in limits]


def is_unit(cell: Any) -> bool:
    """A word such as "weeks", "MO", "monthly", "km" or "per year"."""
    if not isinstance(cell, str):
        return False
    word = re.sub(r"^(?:times )?(?:per |/ ?)", "", units.fold(cell[:50]))
    return cell == "%" or word_hours(word) is not None or meter_named(cell) is not None


def is_time(cell: Any) -> bool:
    """A length of time with its unit."""
    return not is_number(cell) and bool(_is_length(cell))


def is_date(cell: Any) -> bool:
    return looks_like_date(f"{cell:.0f}" if isinstance(cell, int | float) else cell)


def is_day_number(cell: Any) -> bool:
    """A number as which a spreadsheet stores a date between 2000 and 2050."""
    return 36_526 <= (number_in(cell) or 0) < 55_000


def is_count(cell: Any) -> bool:
    number = number_in(cell)
    return number is not None and number.is_integer()


def _either(*tests: Test) -> Test:
    return lambda cell: any(test(cell) for test in tests)


_is_length = _reads(lambda cell: units.parse_time(cell, m=units.MINUTE))
_is_amount = _either(is_number, lambda cell: parse_amount(str(_ungrouped(cell))))
_is_state = _either(is_switch, lambda cell: state_in(cell) is not None)
TESTS: dict[str, Test] = {
    **dict.fromkeys(TIME_KEYS, _either(is_number, is_time)),
    **dict.fromkeys(
        (*DATE_KEYS, "starts", "extended_due", "reading_date"), _either(is_date, is_day_number)
    ),
    **dict.fromkeys(
        TOLERANCE_KEYS, _either(_reads(lambda cell: units.parse_tolerance(cell, 1.0)), _is_amount)
    ),
    **dict.fromkeys(READING_KEYS, _is_amount),
    **dict.fromkeys(("people", "completed", "executions"), is_count),
    **dict.fromkeys(("corrective_cost", "preventive_cost"), _reads(units.parse_money)),
    **dict.fromkeys(("weibull_shape", "availability", "recovery"), _reads(units.parse_tolerance)),
    **dict.fromkeys(("running", "stopped", "state"), _is_state),
    **dict.fromkeys(("inactive", "weekday"), is_switch),
    "hazard": lambda cell: units.fold(str(cell)) in ("constant", "sawtooth"),
    "period": _either(is_number, is_frequency),
    "usage": _either(is_number, _reads(lambda cell: parse_usage(str(cell)))),
    "months": months_in,
    "on": _reads(parse_weekdays),
    "season": _reads(parse_season),
    "due_from": _reads(parse_due_from),
}
"""For each key that not just any text will do for, whether a cell can be its value."""
