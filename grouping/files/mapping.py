"""The one question that stands between a guess about a table and acting on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from grouping.files.columns import Column, Columns
from grouping.files.options import AND, ReadOptions
from grouping.files.values.fields import quote
from grouping.problem.errors import Choice, Doubt
from grouping.results.scoring import name_some

ROWS_SHOWN = 3


class Guess(NamedTuple):
    """Something that changes the result, and that the file does not settle."""

    subject: str
    meaning: str
    """What it is taken for. With `subject`, this is what saved answers remember."""
    words: str
    choices: Sequence[Choice]
    """The other ways to take it."""


def taken_for(key: str, column: Column, columns: Columns, likely: Sequence[Choice] = ()) -> Guess:
    others = AND.join(other.name for other in columns.of(key) if other.index != column.index)
    unused = Choice(f"{quote(column.name)} is not used", {"columns": {key: others}})
    words = f"{quote(column.name)} is read as {key}"
    return Guess(column.name, key, words, columns.offers(key, [*likely, unused]))


def left_unused(column: Column, columns: Columns, keys: Sequence[str]) -> Guess:
    """For a column that looks as if it gave one of these keys."""
    words = f"{quote(column.name)} is not used, but may be {' or '.join(keys[:2])}"
    offers = (c for key in keys for c in columns.offers(key, [columns.also_as(column, key)]))
    return Guess(column.name, "", words, list(offers))


def mapping_doubts(
    guesses: Iterable[Guess],
    columns: Iterable[Column],
    understood: Mapping[int, Mapping[str, object]],
    options: ReadOptions,
    sheet: str,
) -> Iterator[Doubt]:
    """The question, unless all is accepted. `understood` has the first rows, by their numbers."""
    if options.accept is True:
        return
    named = [(f"{guess.subject}={guess.meaning}", guess) for guess in guesses]
    named = [(name, guess) for name, guess in named if name not in (options.accept or ())]
    if not (unsure := dict(named)):
        return
    others = [choice for _, guess in named for choice in guess.choices]
    choices = {repr(c.options): c for c in sorted(others, key=lambda choice: choice.likely)}
    used = [f"{quote(column.name)}: {column.key}" for column in columns if column.key]
    unused = [quote(column.name) for column in columns if column.heading and not column.key]
    details = [
        f"columns: {', '.join(used)}",
        *[f"not used: {name_some(unused, 30)}"] * bool(unused),
    ]
    for number, values in understood.items():
        details.append(
            f"row {number}: " + ", ".join(f"{key} {cell}" for key, cell in values.items())
        )
    yield Doubt(
        f"please confirm: {'; '.join(guess.words for guess in unsure.values())}",
        "mapping",
        [
            Choice("yes, read it so", {"accept": list(unsure)}),
            *sorted(choices.values(), key=lambda choice: not choice.likely),
        ],
        sheet=sheet,
        details=details,
    )
