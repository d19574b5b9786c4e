"""Gives the columns of a task list their keys and units."""

import copy
from collections.abc import Sequence

from grouping.files.tables.cells import is_date, is_frequency, is_unit, meters_in
from grouping.files.tables.columns import CHOSEN, GUESSED, Column, Columns
from grouping.files.tables.forms import Hint
from grouping.files.tables.headings import names_a_frequency
from grouping.files.tables.mapping import propose, take_known
from grouping.files.tables.table import Table
from grouping.files.task_lists.form import FORM, TICK
from grouping.files.task_lists.hints import HINTS, LIMITS, METERS, may_tell_apart
from grouping.files.task_lists.unit_columns import (
    apply_given_units,
    attach_units,
    name_unit_columns,
    restates,
)
from grouping.model.errors import Choice
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.fields import quote
from grouping.values.units import is_number, is_switch


def map_columns(table: Table, hints: Sequence[Hint] = HINTS) -> None:
    columns, line = table.columns, table.options.columns.get("line")
    if line and columns.named(line):  # It may name or describe the tasks too, so it comes last.
        table.options = table.options.answered(columns.choice("", "line"))
    take_known(table)
    for column in table.columns.of(TICK):
        column.unit = column.titles[0]
    propose(table, hints)
    attach_units(table)
    propose(table, LIMITS)
    _settle_periods(table)
    _propose_names(table)
    name_unit_columns(table.columns)
    apply_given_units(table, columns.of("period"))
    _propose_readings(table)
    apply_given_units(table, (c for c in columns if c.key not in (None, TICK, "period")))
    _doubt_fractions(table)
    for column in columns.named(line or "")[:1]:
        if column.key:
            columns.append(column := copy.copy(column))
        column.use("line", CHOSEN)


def likely_columns(key: str, columns: Columns) -> list[Column]:
    """The unused ones whose cells would do, and whose headings speak of nothing else."""
    free = [column for column in columns.unused if column.share(FORM.by_key[key].cell) > 0.9]
    if key == "id":
        return list(filter(columns.are_unique, free))
    if key == "duration":
        return [
            column
            for column in free
            if column.says("DURATION TIME") and not column.says("METER LAST")
        ]
    return [c for c in free if c.says("PERIOD LIMIT") or c.mostly(is_frequency) or not c.has_topic]


def is_ours(column: Column) -> bool:
    """Our own files write calendar hours under these headings."""
    return column.heading.lower() in ("period", "period_hours")


def _settle_periods(table: Table) -> None:
    """Several are each a limit only where their units tell them apart."""
    periods = [column for column in table.columns.of("period") if column.rank != CHOSEN]
    if any(names_a_frequency(column.heading) for column in periods):
        row = table.columns.headings[0].number
        table.faults.append(f"row {row} holds a task: put a row of headings above it")
    plain = [c for c in periods if not (c.unit or c.unit_columns or c.says("METER")) and c.counts]
    words = next((column for column in plain if column.only(is_unit)), None)
    for column in plain[1:]:
        column.rank = GUESSED
    for numbers in (column for column in plain if words and column.only(is_number)):
        assert words
        if restates(numbers, words):
            numbers.use(None)
            continue
        label = f"{quote(numbers.name)} counts the {quote(words.name)}: 2, weekly is 2 weeks"
        both = Choice(label, {"columns": {"period": numbers.name, "period_unit": words.name}})
        choices = table.columns.offers("period", [both, *(c.read_as("period") for c in plain)])
        table.faults.append(
            words.doubt(f"and {numbers.label} may each be period", "two-columns", choices)
        )


def _propose_names(table: Table) -> None:
    columns = table.columns
    named = [column for column in columns.of("id", "name", "description") if column.counts]
    known = [*named, *columns.of("asset")]
    if named and not columns.are_unique(*known, *filter(may_tell_apart, columns.unused)):
        propose(table, [Hint("id", "ID", cells=_holds_codes)])
    if named:  # A work list of bare codes tells nobody what to do.
        propose(
            table, [Hint("description", "description", "ASSET PLACE CLASS CRAFT", lacking="name")]
        )
    elif not (known and columns.are_unique(*known)):
        texts = sorted(filter(_holds_texts, columns.unused), key=_merit_as_name, reverse=True)
        is_a_list = columns.of("period", "months", TICK) and not known
        propose(table, [Hint("name", "" if is_a_list else "NAME")], texts[:1])


def _holds_codes(column: Column) -> bool:
    numbers_steps = column.only(is_number) and min(column.numbers, default=0) <= 10
    return len(column.counts) == len(column.cells) and not numbers_steps


def _holds_texts(column: Column) -> bool:
    is_worded = column.mostly(lambda x: not (is_number(x) or is_date(x) or is_switch(x)))
    return is_worded and 2 * column.filled > len(column.cells) and not FORM.fits(column, "period")


def _merit_as_name(column: Column) -> tuple[bool, bool, int, int]:
    return (
        not column.says("PLACE"),
        column.says("NAME"),
        len(column.counts),
        len(str(column.sample)),
    )


def _propose_readings(table: Table) -> None:
    """Beside a limit on a meter, numbers under "Last done" may be its readings."""
    limits = list(filter(_is_metered, table.columns.of("period", TICK)))
    dated = [c for c in table.columns.of("last_done", "next_due") if c.rank != CHOSEN]
    if all(map(is_ours, limits)):
        dated = [column for column in dated if not column.heading.startswith(str(column.key))]
    propose(table, METERS if limits else (), [*table.columns.unused, *dated])


def _is_metered(column: Column) -> bool:
    cells = (cell for one in (column, *column.unit_columns) for cell in one.sample)
    return column.says("METER") or any(map(meters_in, (column.unit, *cells)))


def _doubt_fractions(table: Table) -> None:
    """A spreadsheet may have lost the format that showed 0.2 as 20%."""
    for column in table.columns.of(*TOLERANCE_KEYS):
        is_given = {column.key, column.name} & table.options.units.keys()
        if column.unit == "%" and not is_given and 0 < column.largest < 1:
            choices = [
                Choice(f"0.2 is {share}", {"units": {column.key: unit}})
                for unit, share in (("fraction", "20%"), ("%", "0.2%"))
            ]
            rest = f"holds only numbers below 1, such as {column.largest:g}"
            table.faults.append(column.doubt(rest, "fraction-or-per-cent", choices))
