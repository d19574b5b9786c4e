"""Columns of units, and the numbers that each belongs to."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.files.columns import CHOSEN, GUESSED, TICK, Column, Columns
from grouping.files.keys.activity import TOLERANCE_KEYS
from grouping.files.options import ReadOptions
from grouping.files.task_lists.columns.hints import hinting_words, topics_of, unit_in
from grouping.files.task_lists.columns.profiles import Profile, Profiles, is_unit, number_in
from grouping.files.task_lists.vocabulary import NAMING_KEYS, READING_KEYS, UNIT_OWNERS
from grouping.files.values.fields import quote
from grouping.files.values.frequencies import word_hours
from grouping.files.values.meters import meter_named
from grouping.files.values.units import (
    DAY,
    HOUR,
    MONTH,
    WEEK,
    YEAR,
    fold,
    is_number,
    is_switch,
    unit_hours,
)
from grouping.problem.errors import Choice, Doubt


def find_unit_columns(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    """Those that say whose unit they are choose first. All get the key "unit" for now."""
    named = columns.of(*(f"{key}_unit" for key in UNIT_OWNERS))
    for column in (*named, *columns.of("unit", None, "period", *NAMING_KEYS)):
        cells, is_said = profiles[column.index], column in named or column.key == "unit"
        holds_units = _holds_units(column, cells)
        owners = _owners(column, columns, profiles, options) if holds_units else []
        for owner in owners:
            is_rate = owner.key in ("period", None) and _is_rate(owner, column)
            columns.change(owner, unit_indices=(*owner.unit_indices, column.index), is_rate=is_rate)
        if owners:
            columns.change(column, key="unit")
        elif holds_units and column.key in ("period_unit", "unit") and cells.mostly(_is_adverb):
            is_taken = "period" in options.columns  # Otherwise "Monthly" is the whole period.
            columns.change(column, key=None if is_taken else "period", rank=GUESSED, unit="")
        elif is_said:
            columns.change(column, key=None)


def _is_rate(numbers: Column, units: Column) -> bool:
    return (
        "times" in hinting_words(numbers.heading).split() or hinting_words(units.heading) == "per"
    )


def _owners(
    column: Column, columns: Columns, profiles: Profiles, options: ReadOptions
) -> list[Column]:
    free = [other for other in columns if not other.unit_indices and other.index != column.index]
    if str(column.key).endswith("_unit"):
        found = _named_owners(column, free, profiles)
    elif not (found := _on_the_same_meter(column, free, profiles)):
        found = [other for other in _owner_by_place(column, free, profiles) if other][:1]
        found = [other for other in found if f"{other.key}_unit" not in options.columns]
    return found or [c for c in columns.of("period") if _fills_gaps(column, c, profiles)][:1]


def _on_the_same_meter(column: Column, free: list[Column], profiles: Profiles) -> list[Column]:
    """The unit under "Meter" is that of "Meter interval" and of each reading, wherever they are."""
    if "meter" not in topics_of(column.heading):
        return []
    found = [c for c in free if c.key is None and "meter" in topics_of(c.heading)]
    found = [c for c in found if profiles[c.index].mostly(is_number)]
    return found if any(topics_of(c.heading) & {"period", "limit"} for c in found) else []


def _fills_gaps(column: Column, owner: Column, profiles: Profiles) -> bool:
    """Whether it gives the unit where another column does not, as "Meter" beside "Time unit"."""
    if not owner.unit_indices or owner.has_unit:
        return False
    numbers, first, second = (
        profiles[i] for i in (owner.index, owner.unit_indices[0], column.index)
    )
    rows = zip(numbers.cells, first.cells, second.cells, strict=True)
    return any(
        n in numbers.counts and a not in first.counts and b in second.counts for n, a, b in rows
    )


def _is_adverb(cell: object) -> bool:
    """Such as "monthly", which needs no number."""
    return word_hours(str(cell)) is not None and unit_hours(str(cell), DAY) is None


def _holds_units(column: Column, cells: Profile) -> bool:
    if str(column.key).endswith("_unit"):  # Under "type" may stand "fixed" or "floating".
        return column.rank == CHOSEN or "type" not in fold(column.heading) or cells.mostly(is_unit)
    if column.rank == CHOSEN or cells.only(is_switch) or "class" in topics_of(column.heading):
        return False
    is_likely = column.key in ("unit", "period") or topics_of(column.heading) & {"period", "meter"}
    return cells.share(is_unit) > (0.5 if is_likely else 0.9)


def _named_owners(column: Column, free: list[Column], profiles: Profiles) -> list[Column]:
    key = str(column.key).removesuffix("_unit")
    keys = {"tolerance": TOLERANCE_KEYS, "duration": ("duration", "labour")}.get(key, (key,))
    found = [other for other in free if other.key in keys]
    if key == "tolerance":
        return found
    if key == "period" and not found:
        found = [c for c in free if c.key is None and "period" in topics_of(c.heading)]
        found = found or [c for c in free if c.key is None and abs(c.index - column.index) == 1]
        found = [other for other in found if profiles[other.index].mostly(is_number)]
    is_only_adverbs = profiles[column.index].mostly(_is_adverb)
    found = [c for c in found if profiles[c.index].share(is_number) or not is_only_adverbs] or [
        c for c in found if not profiles[c.index].filled
    ]

    def distance(other: Column) -> tuple[bool, bool, float]:
        return other.key != key, other.has_unit, abs(other.index - column.index + 0.25)

    return sorted(found, key=distance)[:1]


def _owner_by_place(
    column: Column, free: list[Column], profiles: Profiles
) -> Iterator[Column | None]:
    """The numbers beside it that lack a unit, else the only period or duration that does."""
    units = profiles[column.index]
    sizes = [word_hours(str(cell), DAY) or DAY for cell in units.counts if is_unit(cell)]
    is_meter = any(meter_named(str(cell)) not in (None, "h") for cell in units.counts)

    def may_own(other: Column) -> bool:
        cells = profiles[other.index]
        is_stated = other.has_unit or (other.key is None and unit_in(other.heading).strip("?"))
        if not cells.mostly(is_number) or (is_stated and column.key != "unit"):
            return False
        if units.mostly(_is_adverb) and not _counts_them(other, cells, column, units):
            return False
        if other.key in ("duration", "labour"):
            return max(sizes) <= DAY and not is_meter
        if other.key == "period":
            return min(sizes) >= HOUR and "%" not in units.counts
        is_named = column.key in NAMING_KEYS and not topics_of(other.heading) & {"period", "limit"}
        return other.key in TOLERANCE_KEYS or (other.key is None and not is_named)

    able = {other.index: other for other in free if may_own(other)}
    lacking = [c for c in able.values() if c.key in ("period", "duration") and not c.has_unit]
    left, right = able.get(column.index - 1), able.get(column.index + 1)
    if left and (left.key or column.key == "unit" or not lacking or topics_of(left.heading)):
        yield left
    if right and not right.has_unit:
        is_said = (
            right.key or column.key == "period" or topics_of(right.heading) & {"period", "limit"}
        )
        yield right if is_said else None
    yield lacking[0] if len(lacking) == 1 else left


def _counts_them(column: Column, numbers: Profile, words: Column, adverbs: Profile) -> bool:
    """Whether "2, weekly" is every second week. In "12, yearly" the number may be its months."""
    if words.key == "unit":
        return True
    if column.key != "period" and "period" not in topics_of(column.heading):
        return False
    pairs = _pairs(numbers, adverbs)
    is_varied = len(pairs) > len({hours for _, hours in pairs})
    is_said = {"interval", "every", "multiplier"} & set(hinting_words(column.heading).split())
    is_plain = len(pairs) > 1 and all(hours in (DAY, WEEK, MONTH, YEAR) for _, hours in pairs)
    if numbers.numbers == [1] or is_varied:
        return not restates(numbers, adverbs)
    return bool(is_said and is_plain) and not restates(numbers, adverbs)


def restates(numbers: Profile, adverbs: Profile) -> bool:
    """Whether the numbers say the same as "monthly" and "yearly", in some unit or as a rate."""
    pairs = _pairs(numbers, adverbs)
    ratios = [hours / count for count, hours in pairs], [hours * count for count, hours in pairs]
    is_telling = len({hours for _, hours in pairs}) > 1
    return is_telling and any(max(found) < 1.15 * min(found) for found in ratios)


def _pairs(numbers: Profile, adverbs: Profile) -> set[tuple[float, float]]:
    """The distinct counts above 0, each with the hours of the word in its row."""
    cells = set(zip(numbers.cells, adverbs.cells, strict=True))
    pairs = ((number_in(number), word_hours(str(adverb))) for number, adverb in cells)
    return {(count, hours) for count, hours in pairs if count and count > 0 and hours}


def name_unit_columns(columns: Columns) -> None:
    """Once it is settled which numbers are used."""
    owners = {i: column.key for column in columns for i in column.unit_indices if column.key}
    for column in columns.of("unit"):
        owner = owners.get(column.index, "").removeprefix("early_").removeprefix("late_")
        columns.change(column, key=f"{owner}_unit" if owner else None)


def apply_given_units(columns: Columns, options: ReadOptions) -> Iterator[Doubt]:
    """A key's unit is for its columns that state none. Only a heading's replaces what it states."""
    by_heading = {
        column.index: unit
        for name, unit in options.units.items()
        for column in (columns.named(name) if not columns.of(name) else ())
    }
    for column in columns:
        unit = by_heading.get(column.index, options.units.get(column.key or ""))
        if not unit or column.key in (None, TICK):
            continue
        is_same = (word_hours(unit) or unit) == (word_hours(column.unit) or column.unit)
        is_refined = {unit, column.unit} == {"%", "fraction"} or column.key in (
            "usage",
            *READING_KEYS,
        )
        is_refined = is_refined or (meter_named(unit), meter_named(column.unit)) == ("hours", "h")
        if column.index in by_heading or not column.has_unit or is_same or is_refined:
            meter = column.unit if column.key == "usage" and "per " not in column.unit else ""
            columns.change(column, unit=f"{meter} {unit}".strip())
        elif all(other.has_unit for other in columns.of(column.key)):
            keep = Choice(f"they are {column.unit}", {"units": {str(column.key): ""}})
            rest = f"states {quote(column.unit)}, but {quote(unit)} is given as its unit"
            yield column.doubt(rest, "unit-conflict", (keep, column.in_unit(unit)))
