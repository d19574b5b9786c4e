"""Finds the heading row or rows of a task list, and what each heading says."""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from collections.abc import Sequence

from grouping.files.columns import CHOSEN, TICK, Column, Columns
from grouping.files.options import ReadOptions
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.task_lists.columns.hints import topics_of, unit_in, usage_unit
from grouping.files.task_lists.columns.profiles import is_frequency, is_period, is_time
from grouping.files.task_lists.phrases import months_in
from grouping.files.task_lists.vocabulary import NAMING_KEYS, meaning_of
from grouping.files.values.dates import looks_like_date
from grouping.files.values.fields import attempt
from grouping.files.values.frequencies import TwoMeanings, parse_frequency
from grouping.files.values.units import fold, is_number, unit_hours

_CONVINCING_SCORE = 2.0


def find_headings(head: Sequence[Row], options: ReadOptions) -> Columns | None:
    """The row, or pair of rows, that names the most keys; else the first that could be headings."""
    head = [row for row in head if row.number not in options.skip_rows]
    singles = [row for row in head if len(row.filled) > 1 and not _holds_data(row)]
    pairs = [pair for pair in itertools.pairwise(head) if _may_be_two_rows(*pair)]
    found = [_columns(rows, options) for rows in (*((row,) for row in singles), *pairs)]
    # Of equals the first wins, so one row beats two and the top of the sheet beats a repeat.
    best = max(found, key=lambda columns: round(score(columns), 3), default=None)
    if best and score(best) > _CONVINCING_SCORE and not any(map(_holds_values, best.rows)):
        return best
    widest = max((len(row.filled) for row in head), default=0)
    for row in singles:
        if 2 * len(row.filled) > widest and not _holds_values(row):
            is_above = not best or score(best) == 0 or row.number < best.rows[0].number
            is_a_task = best and any(map(_holds_values, best.rows))
            is_better = is_above and (not best or is_a_task or _hints(row) >= _hints(best.rows[-1]))
            if is_better and row is not head[-1]:
                return _columns([row], options)
    return best if best and score(best) > 0 else None


def score(columns: Columns) -> float:
    """How much of the sheet these headings explain."""
    known = [column for column in columns if column.key]
    if all(c.key == TICK and not c.unit.lower().endswith("ly") for c in known):
        return 0.0  # A row of data, such as "2W" and "1.5 h".
    kinds = {column.key for column in known if column.key not in NAMING_KEYS}
    return (
        len(kinds)
        + bool(columns.of(*NAMING_KEYS))
        + sum(0.1 + 0.1 * bool(c.unit and c.rank >= 0) for c in known)
    )


def _hints(row: Row) -> int:
    return len(frozenset().union(*(topics_of(str(cell)) for cell in row.filled)))


def _holds_data(row: Row) -> bool:
    """Headings may hold a few numbers, such as the weeks of a year planner, but not at the left."""
    return any(is_number(cell) or looks_like_date(cell) for cell in row.filled[:2])


def _holds_values(row: Row) -> bool:
    """Whether it holds what only a task would. A planner has many months or weeks, a task few."""
    values = [
        cell
        for cell in row.filled
        if is_number(cell) or looks_like_date(cell) or is_time(cell) or months_in(cell)
    ]
    ticks = sum(map(is_frequency, row.filled))
    return 0 < len(values) < 6 and (ticks < 2 or not all(map(is_period, values)))


def _may_be_two_rows(top: Row, below: Row) -> bool:
    """The lower row holds only parts of headings: units, frequencies and known words."""
    if any(not isinstance(cell, str) or is_number(cell) for cell in top.filled[:2] + below.filled):
        return False
    if not any(meaning_of(str(cell)).key for cell in (*top.filled, *below.filled)):
        return False
    if any(is_time(cell) and not is_period(cell) for cell in below.filled):
        return False
    for index, cell in enumerate(below.cells):
        under_a_name = meaning_of(str(top.at(index))).key in NAMING_KEYS
        is_part = cell in ("", top.at(index)) or meaning_of(cell).key or cell.startswith("(")
        if under_a_name and not is_part:
            return False
    return len(below.filled) > 1 or len(top.filled) > 1


def _columns(rows: Sequence[Row], options: ReadOptions) -> Columns:
    found = []
    group = ""
    for index in range(max(len(row.cells) for row in rows)):
        top, below = (" ".join(str(row.at(index)).split()) for row in (rows[0], rows[-1]))
        group = top or (group if below else "")  # A merged heading is only in its first cell.
        names = [below] if len(rows) == 1 or top == below else [f"{group} {below}", below, top]
        found.append(_column(index, [name.strip() for name in names if name]))
    columns = Columns(rows, found)
    uses = Counter(fold(column.heading) for column in columns)
    has_ticks = len(columns.of(TICK)) > 1
    for column in columns:
        is_unique = column.heading and uses[fold(column.heading)] == 1
        columns.change(column, name=column.heading if is_unique else column_letter(column.index))
        if column.key == TICK and not has_ticks:
            columns.change(column, **meaning_of(column.heading)._asdict())
    for column in columns:
        columns.change(column, headed_as=column.key)
    _choose(columns, options)
    return columns


def _choose(columns: Columns, options: ReadOptions) -> None:
    """Give each key the columns that the user names, and no others."""
    for column in columns:
        if column.key in options.columns:
            columns.change(column, key=None)
    for key, wanted in options.columns.items():
        for column in columns.named(wanted):
            unit = usage_unit(column.heading) or "" if key == "usage" else unit_in(column.heading)
            columns.change(column, key=key, rank=CHOSEN, unit=unit)


def _column(index: int, names: list[str]) -> Column:
    if not names:
        return Column(index, "", None)
    for name in names:
        meaning = meaning_of(name)
        if meaning.key and not (meaning.unit and names_a_frequency(names[min(1, len(names) - 1)])):
            return Column(index, names[0], *meaning)
        if names_a_frequency(name):
            return Column(index, names[0], TICK, 0, name)
    return Column(index, names[0], None)


@functools.lru_cache(maxsize=4096)
def names_a_frequency(heading: str) -> bool:
    if len(heading) > 1 and unit_hours(heading.strip("()[]")):
        return False
    hours = attempt(parse_frequency, heading)
    if isinstance(hours, float):
        return hours > 0
    return isinstance(hours, TwoMeanings) or (heading[:1].isdigit() and is_frequency(heading))
