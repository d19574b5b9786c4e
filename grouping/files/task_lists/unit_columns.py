"""Columns of units, the numbers that each belongs to, and the units that the user gives."""

from collections.abc import Iterable

from grouping.files.tables.cells import is_unit, meters_in, number_in
from grouping.files.tables.columns import CHOSEN, GUESSED, Column, Columns
from grouping.files.tables.table import Table
from grouping.files.task_lists.form import NAMING_KEYS, READING_KEYS
from grouping.model.errors import Choice
from grouping.rules.tolerance import TOLERANCE_KEYS
from grouping.values.fields import quote
from grouping.values.frequencies import word_hours
from grouping.values.meters import meter_named
from grouping.values.units import DAY, HOUR, is_number, is_switch, unit_hours

_OWNERS = {"tolerance_unit": TOLERANCE_KEYS, "duration_unit": ("duration", "labour")}


def attach_units(table: Table) -> None:
    """Those that say whose units they are choose first."""
    columns = table.columns
    for units in sorted(filter(_holds_units, columns), key=lambda c: not _named_owners(c)):
        able = [c for c in columns if c is not units and _may_own(c, units, table)]
        owners = [max(able, key=lambda column: _affinity(column, units))] if able else []
        if units.key == "tolerance_unit":
            owners = columns.of(*TOLERANCE_KEYS)
        elif units.says("METER") and not owners:  # For the rows that have no unit of time.
            owners = [column for column in columns.of("period") if column.unit_columns][:1]
        for owner in owners:
            owner.unit_columns.append(units)
        is_known = units.key == "unit" or _named_owners(units)
        if owners:
            units.use("unit", units.rank if is_known else GUESSED)
        elif is_known and units.mostly(_is_adverb) and "period" not in table.options.columns:
            units.use("period")
        elif is_known:
            units.use(None)


def name_unit_columns(columns: Columns) -> None:
    """Once it is settled which numbers are used."""
    owners = {units: c.key for c in columns if c.key for units in c.unit_columns}
    for units in columns.of("unit"):
        owner = owners.get(units, "").removeprefix("early_").removeprefix("late_")
        units.key = f"{owner}_unit" if owner else None


def restates(numbers: Column, adverbs: Column) -> bool:
    """Whether the numbers say the same as "monthly" and "yearly", in some unit or as a rate."""
    pairs = _pairs(numbers, adverbs)
    ratios = [hours / count for count, hours in pairs], [hours * count for count, hours in pairs]
    is_telling = len({hours for _, hours in pairs}) > 1
    return is_telling and any(max(found) < 1.15 * min(found) for found in ratios)


def apply_given_units(table: Table, to: Iterable[Column]) -> None:
    """A key's unit is for its columns that state none. Only a heading's replaces what it states."""
    columns, given = table.columns, table.options.units
    by_heading = {
        c: unit for name, unit in given.items() if not columns.of(name) for c in columns.named(name)
    }
    lacking = {column.key for column in columns if not column.unit}
    for column in to:
        if not (unit := by_heading.get(column, given.get(str(column.key)))):
            continue
        if column.key == "usage" and "per " not in column.unit:
            column.unit = f"{column.unit} {unit}".strip()
        elif column in by_heading or not column.unit or _refines(unit, column):
            column.unit = unit
        elif column.key not in lacking:
            keep = Choice(f"they are {column.unit}", {"units": {str(column.key): ""}})
            rest = f"states {quote(column.unit)}, but {quote(unit)} is given as its unit"
            table.faults.append(column.doubt(rest, "unit-conflict", (keep, column.in_unit(unit))))


def _refines(unit: str, column: Column) -> bool:
    return (
        (word_hours(unit) or unit) == (word_hours(column.unit) or column.unit)
        or {unit, column.unit} == {"%", "fraction"}
        or (meter_named(unit), meter_named(column.unit)) == ("hours", "h")
        or column.key in ("usage", *READING_KEYS)
    )


def _named_owners(units: Column) -> tuple[str, ...]:
    key = str(units.key)
    return _OWNERS.get(key, (key.removesuffix("_unit"),)) if key.endswith("_unit") else ()


def _holds_units(column: Column) -> bool:
    if column.key == "unit" or _named_owners(column):
        return True
    if column.rank == CHOSEN or column.key not in (None, "period", *NAMING_KEYS):
        return False
    least = 0.5 if column.key == "period" or column.says("PERIOD METER") else 0.9
    return column.share(is_unit) > least and not column.only(is_switch) and not column.says("CLASS")


def _may_own(column: Column, units: Column, table: Table) -> bool:
    if column.unit_columns or not column.share(is_number):
        return False
    if column.key in _named_owners(units):
        return True
    if f"{column.key}_unit" in table.options.columns or (column.unit and units.key != "unit"):
        return False
    if units.mostly(_is_adverb) and units.key != "unit" and not _counts_them(column, units):
        return False
    sizes = [word_hours(cell, DAY) or DAY for cell in units.sample if is_unit(cell)] or [DAY]
    if column.key in ("duration", "labour"):
        meters = {meter for cell in units.sample for meter in meters_in(cell)} - {"h"}
        return max(sizes) <= DAY and not meters and not _named_owners(units)
    if column.key == "period":
        return min(sizes) >= HOUR and "%" not in units.counts and not _named_owners(units)
    is_beside = abs(column.index - units.index) == 1
    if column.key:
        return column.key in TOLERANCE_KEYS and is_beside
    is_limit = column.says("PERIOD LIMIT")
    if units.key in NAMING_KEYS:
        return is_beside and is_limit
    follows = column.index > units.index and not (is_limit or units.key == "period")
    return (is_beside and not follows) or bool(_shared_words(column, units))


def _affinity(column: Column, units: Column) -> tuple[object, ...]:
    """By name, by the words of their headings, and then by place. Units mostly follow."""
    distance = abs(column.index - units.index + 0.25)
    is_meant = bool(column.key) or column.has_topic
    return (
        column.key in _named_owners(units),
        not column.unit,
        len(_shared_words(column, units)),
        is_meant and distance < 2,
        bool(column.key) or column.says("PERIOD LIMIT"),
        -distance,
    )


def _shared_words(one: Column, other: Column) -> set[str]:
    return set(one.parsed.words.split()) & set(other.parsed.words.split())


def _is_adverb(cell: object) -> bool:
    """Such as "monthly", which needs no number."""
    return word_hours(str(cell)) is not None and unit_hours(str(cell), DAY) is None


def _counts_them(numbers: Column, adverbs: Column) -> bool:
    """Whether "2, weekly" is every second week. In "12, yearly" the number may be its months."""
    pairs = _pairs(numbers, adverbs)
    is_varied = len(pairs) > len({hours for _, hours in pairs}) or numbers.numbers == [1]
    is_said = len(pairs) > 1 and numbers.says("interval every multiplier")
    return numbers.says("PERIOD") and (is_varied or is_said) and not restates(numbers, adverbs)


def _pairs(numbers: Column, adverbs: Column) -> set[tuple[float, float]]:
    """The distinct counts above 0, each with the hours of the word in its row."""
    cells = set(zip(numbers.cells, adverbs.cells, strict=True))
    pairs = ((number_in(number), word_hours(str(adverb))) for number, adverb in cells)
    return {(count, hours) for count, hours in pairs if count and count > 0 and hours}
