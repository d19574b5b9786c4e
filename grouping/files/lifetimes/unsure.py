"""What in the reading of a history, a table of ages or a record is a guess."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from grouping.files.columns import Column, Columns
from grouping.files.lifetimes.columns import MOST, Found, is_figure, others_of
from grouping.files.lifetimes.table import Table
from grouping.files.lifetimes.vocabulary import (
    name_and_unit,
    rank_of,
)
from grouping.files.lifetimes.words import (
    Status,
    status_in,
    switch_in,
)
from grouping.files.mapping import ROWS_SHOWN, Guess, left_unused, mapping_doubts, taken_for
from grouping.files.values.fields import attempt, quote
from grouping.files.values.words import words_of
from grouping.problem.errors import InputError

T = TypeVar("T")
_AGE_HINTS = {
    "count": {"count", "number", "frequency", "freq", "weight", "n"},
    "entry": {"entry", "start", "truncation", "truncated"},
}
_PARTS = {"component", "components", "part", "parts", "subsystem", "system", "assembly", "item"}


def guesses_in(table: Table, found: Found) -> Iterator[Guess]:
    """The columns that only their cells gave a key, and the unused ones that may matter."""
    given, columns = table.options.columns, _keyed(table, found)
    for key, own in found.items():
        for column in own if key not in given else ():
            if rank_of(column.heading, key) is None or (key == "asset" and column is not own[0]):
                yield taken_for(key, column, columns)
    for column in filter(table.sample, others_of(table, found)):
        if keys := [key for key in _possible_keys(table, column, found) if key not in given]:
            yield left_unused(column, columns, keys)


def confirmed(table: Table, found: Found, guesses: list[Guess], read: Callable[[], T]) -> T:
    """What `read` gives, once the guesses are accepted. Its faults may follow from them."""
    result = attempt(read)
    rows = {
        row.number: {key: quote(row.at(columns[0].index)) for key, columns in found.items()}
        for row in table.rows[:ROWS_SHOWN]
    }
    doubts = [*mapping_doubts(guesses, _keyed(table, found), rows, table.options, table.sheet.name)]
    if doubts or isinstance(result, InputError):
        raise InputError(*doubts, *(result.causes if isinstance(result, InputError) else ()))
    return result


def _keyed(table: Table, found: Found) -> Columns:
    keys = {column.index: key for key, own in found.items() for column in own}
    return Columns([table.heading], [replace(c, key=keys.get(c.index)) for c in table.columns])


def _possible_keys(table: Table, column: Column, found: Found) -> Iterator[str]:
    words, are_figures = set(words_of(column.heading).split()), table.share(column, is_figure) > 0.5
    if "date" not in found and "meter" not in found:
        name = name_and_unit(column.heading)[0]
        for key, hints in _AGE_HINTS.items() if are_figures else ():
            if key not in found and (
                words & hints or difflib.get_close_matches(name, [key], 1, 0.78)
            ):
                yield key
        return
    if "status" not in found and may_be_status(table, column):
        yield "status"
    if "component" not in found and words & _PARTS and not are_figures:
        yield "component"
    if "meter" not in found and are_figures and rank_of(column.heading, "meter") in (0, 1):
        yield "meter"


def may_be_status(table: Table, column: Column) -> bool:
    """Whether it would leave some orders out. "No" counts only under a heading such as "Done"."""
    unfinished = {Status.CANCELLED, Status.OPEN}.intersection(map(status_in, table.sample(column)))
    is_worded = table.share(column, lambda cell: status_in(cell) and switch_in(cell) is None) > MOST
    return bool(unfinished) and (is_worded or status_in(column.heading) is not None)
