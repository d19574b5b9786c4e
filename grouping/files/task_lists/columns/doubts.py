"""Doubts about whole columns: one that is missing or there twice, or whose unit is unclear."""

from __future__ import annotations

from collections.abc import Iterator

from grouping.files.columns import CHOSEN, TICK, Column, Columns
from grouping.files.keys.activity import TOLERANCE_KEYS
from grouping.files.options import KEYS_OF_SEVERAL_COLUMNS, ReadOptions
from grouping.files.task_lists.columns.headings import names_a_frequency
from grouping.files.task_lists.columns.hints import topics_of
from grouping.files.task_lists.columns.judging import Judged
from grouping.files.task_lists.columns.profiles import (
    TESTS,
    Profiles,
    is_frequency,
    is_time,
    is_unit,
)
from grouping.files.values.fields import quote
from grouping.files.values.units import is_number
from grouping.problem.errors import Choice, Doubt

_MOST_OFFERED = 5
_HINTS = {"id": "name", "period": "limit", "duration": "time"}


def column_faults(judged: Judged, options: ReadOptions) -> Iterator[str]:
    """Until these are settled, the rows' faults may be only their consequences."""
    columns, profiles = judged.columns, judged.profiles
    for key, wanted in options.columns.items():
        if wanted and not columns.named(wanted):
            yield no_such_column(key, wanted, columns, profiles)
    for name in options.skip_where:
        if name not in ("id", "period") and not (columns.of(name) or columns.named(name)):
            yield f"there is no column {quote(name)} by which to leave rows out; {columns.listed}"
    if any(names_a_frequency(column.heading) for column in columns.of("period")):
        yield f"row {columns.rows[0].number} holds a task: put a row of headings above it"
    yield from judged.doubts
    yield from _rivals(columns, profiles)
    yield from _fractions(columns, options)


def candidates(key: str, columns: Columns, profiles: Profiles) -> list[Choice]:
    """Every column for a key. The likely ones are unused, and their cells would do."""

    def unlikeliness(column: Column) -> tuple[bool, bool]:
        has_units = profiles[column.index].mostly(is_time if key == "duration" else is_frequency)
        return not has_units, not topics_of(column.heading) & {key, _HINTS.get(key)}

    free = [c for c in columns.of(None) if profiles[c.index].share(TESTS.get(key, str)) > 0.9]
    if key == "id":
        free = [column for column in free if profiles.are_unique(column.index)]
    else:  # Numbers under a heading that speaks of something else are no likely answer.
        free = [c for c in free if not (topics_of(c.heading) and all(unlikeliness(c)))]
    return columns.offers(
        key, [c.read_as(key) for c in sorted(free, key=unlikeliness)[:_MOST_OFFERED]]
    )


def no_such_column(key: str, wanted: str, columns: Columns, profiles: Profiles) -> Doubt:
    sentence = f"there is no column {quote(wanted)} for the {key}; {columns.listed}"
    return Doubt(sentence, "no-such-column", candidates(key, columns, profiles), column=wanted)


def _rivals(columns: Columns, profiles: Profiles) -> Iterator[Doubt]:
    for key in dict.fromkeys(c.key for c in columns if c.key not in (None, TICK)):
        rivals = columns.of(key)
        if key == "period":
            rivals = _alike_limits(rivals, profiles)
        elif key in KEYS_OF_SEVERAL_COLUMNS or str(key).endswith("_unit"):
            continue
        if len(rivals) < 2:
            continue
        choices = [column.read_as(str(key)) for column in rivals[:_MOST_OFFERED]]
        if key == "period":
            choices = [*_as_count_and_unit(rivals, profiles), *choices]
            choices.append(columns.also_as(rivals[0], key, "each is a limit, and the first counts"))
        choices = columns.offers(str(key), choices)
        yield rivals[0].doubt(f"and {rivals[1].label} may each be {key}", "two-columns", choices)


def _alike_limits(limits: list[Column], profiles: Profiles) -> list[Column]:
    """Those that no unit tells apart, if some row gives them different values."""
    plain = [c for c in limits if c.rank != CHOSEN and not c.unit_indices]
    alike = [c for c in plain if c.unit.strip("?") == plain[0].unit.strip("?")]
    alike = [c for c in alike if "meter" not in topics_of(c.heading)]
    filled = set().union(*(profiles[column.index].counts for column in alike))
    rows = zip(*(profiles[column.index].cells for column in alike), strict=True)
    is_worded = all(profiles[column.index].mostly(is_frequency) for column in alike)
    if is_worded and any(topics_of(column.heading) & {"limit", "time"} for column in alike):
        return []
    return alike if any(len(filled.intersection(row)) > 1 for row in rows) else []


def _as_count_and_unit(rivals: list[Column], profiles: Profiles) -> Iterator[Choice]:
    counts = [column for column in rivals if profiles[column.index].mostly(is_number)]
    units = [column for column in rivals if profiles[column.index].only(is_unit)]
    if counts and units:
        label = f"{quote(counts[0].name)} counts the {quote(units[0].name)}: 2, weekly is 2 weeks"
        yield Choice(label, {"columns": {"period": counts[0].name, "period_unit": units[0].name}})


def _fractions(columns: Columns, options: ReadOptions) -> Iterator[Doubt]:
    """A spreadsheet may have lost the format that showed 0.2 as 20%."""
    for column in columns.of(*TOLERANCE_KEYS):
        is_given = {column.key, column.name} & options.units.keys()
        if column.unit == "%" and not is_given and 0 < column.largest < 1:
            choices = [
                Choice(f"0.2 is {share}", {"units": {column.key: unit}})
                for unit, share in (("fraction", "20%"), ("%", "0.2%"))
            ]
            rest = f"holds only numbers below 1, such as {column.largest:g}"
            yield column.doubt(rest, "fraction-or-per-cent", choices)
