"""Checks the options for a task list: those that cannot be used, and those that mislead."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from grouping.files.options import ReadOptions
from grouping.files.tables.cells import STATES, is_period, is_unit, meters_in, state_in
from grouping.files.tables.phrases import split_phrase
from grouping.files.task_lists.form import COLUMN_KEYS
from grouping.files.task_lists.rows.tolerances import sides_of
from grouping.files.task_lists.rows.usage import given_rates
from grouping.model.errors import Choice, InputError
from grouping.model.record import EVENTS
from grouping.values.dates import parse_date
from grouping.values.fields import attempt, quote, suggestion
from grouping.values.frequencies import parse_frequency
from grouping.values.meters import parse_limits
from grouping.values.units import MINUTE, fold, parse_time

_OTHER_MEANINGS = ("yes", "no", "cancelled", "preventive", "failure", "other", *EVENTS)
"""For a statutory column, and for the words of a record that is read with the same options."""


def option_faults(options: ReadOptions, keys: Collection[str] = COLUMN_KEYS) -> Iterator[str]:
    for key in options.columns:
        if key not in keys:
            yield f"columns: unknown key {quote(key)}{suggestion(key, keys)}"
    for key, unit in options.units.items():
        if unit not in ("", "fraction") and not is_unit(unit):
            yield (
                f"the unit {quote(unit)} for {quote(key)} is unknown: use min, h, days, weeks, "
                "months, years, a meter such as km, % or fraction"
            )
    for word, meaning in options.meanings.items():
        if fold(meaning) not in (*STATES, *_OTHER_MEANINGS):
            frequency = split_phrase(meaning).frequency
            yield from _faults(f"the meaning of {quote(word)}: ", parse_limits, frequency)
    for name, tolerance in options.class_tolerances.items():
        yield from _faults(f"the tolerance of {quote(name)}: ", sides_of, tolerance)
    yield from _faults("", list, given_rates(options))
    yield from _faults("the default duration ", _check_duration, options.default_duration)


def option_warnings(options: ReadOptions, met: Collection[str]) -> Iterator[str]:
    """Of options that do nothing, or overrule the file. `met` holds its places and classes."""
    for place in dict.fromkeys(rate.place for rate in given_rates(options)):
        if place and place not in met:
            yield f"the usage of {quote(place)} is not used: no task with a meter is there"
    for name in options.class_tolerances:
        if name not in met:
            yield f"the tolerance of {quote(name)} is not used: no task is of that class"
    for word, meaning in options.meanings.items():
        is_plain = isinstance(attempt(parse_frequency, word), float) and not meters_in(word)
        if (is_plain and is_period(word)) or state_in(word) is not None:
            yield f"{quote(word)} has a meaning of its own, but is read as {quote(meaning)}"


def check_choice(choice: Choice) -> None:
    """Refuse a value that was typed for a choice, while it can still be asked for again."""
    if faults := list(option_faults(ReadOptions().answered(choice))):
        raise InputError(*faults)
    if "start" in choice.settings:
        parse_date(choice.settings["start"])


def _check_duration(value: str | None) -> None:
    if value is not None and parse_time(value, m=MINUTE) <= 0:
        raise InputError(f"{quote(value)} is not above 0")


def _faults(prefix: str, parse: Callable[..., object], value: object) -> Iterator[str]:
    if isinstance(error := attempt(parse, value), InputError):
        yield from (prefix + cause for cause in error.causes)
