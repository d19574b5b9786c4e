"""Which columns limit the time between jobs, beside those that a known heading names."""

from __future__ import annotations

import itertools
import re

from grouping.files.columns import CHOSEN, GUESSED, TICK, Column, Columns
from grouping.files.options import ReadOptions
from grouping.files.task_lists.columns.hints import hinting_words, is_bare_unit, topics_of, unit_in
from grouping.files.task_lists.columns.profiles import (
    Profile,
    Profiles,
    is_period,
    is_unit,
    meters_in,
    number_in,
)
from grouping.files.task_lists.columns.units import restates
from grouping.files.values.frequencies import word_hours
from grouping.files.values.meters import CALENDAR, HOURS, PLAIN_HOURS, meter_named
from grouping.files.values.units import DAY, is_number, is_switch

_LONGEST_LIKELY_JOB_HOURS = 50
_NO_LIMIT = {"record", "aside", "window", "last", "current", "since", "remaining", "start"}
_NOUNS = {"hourly": "h", "daily": "days", "weekly": "weeks", "monthly": "months", "yearly": "years"}
_ROUND_AMOUNT = re.compile(r"[05] ?[^\W\d]")
_SOME_METER = "meter"


def judge_limits(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    """Add the limits under unknown headings, and drop the columns that only look like one."""
    for column in columns.of("duration"):
        if column.rank != CHOSEN and _is_how_often(column, profiles[column.index]):
            columns.change(column, key=None)
    if "period" in options.columns:
        return
    named = [c for c in columns.of("period") if profiles[c.index].fits("period")]
    for column in columns.of(None):
        cells = profiles[column.index]
        if not cells.fits("period") or not _may_be_a_limit(column, cells):
            continue
        column = columns.change(column, unit=unit_in(column.heading))
        if _is_further(column, named, profiles) if named else _is_first(column, columns, profiles):
            columns.change(column, key="period", rank=GUESSED)
    _by_cells_alone(columns, profiles)
    _drop_restatements(columns, profiles)
    _take_units_from_adverbs(columns, profiles)
    if any(profiles[column.index].fits("period") for column in columns.of("period")):
        for column in columns.of("period"):
            if not (
                profiles[column.index].fits("period") or column.unit_indices or column.has_unit
            ):
                columns.change(column, key=None)


def _is_first(column: Column, columns: Columns, profiles: Profiles) -> bool:
    """Whether it is a limit, in a list where no known heading names one."""
    has_other_periods = columns.of(TICK) or any(map(is_period, profiles.titles))
    is_bare = _is_bare(column, profiles[column.index]) and not has_other_periods
    return is_bare or _is_said(column, profiles) or _is_counted(column, profiles)


def _is_further(column: Column, named: list[Column], profiles: Profiles) -> bool:
    """Whether it is a limit beside the `named` ones, or a rival to be asked about."""
    cells = profiles[column.index]
    is_said, is_new = _is_said(column, profiles), _is_new(column, named, profiles)
    if is_said and (is_new or _may_count(column, named, profiles)):
        return "name" not in topics_of(column.heading)
    return (is_said or (is_new and _is_bare(column, cells))) and _fills_gaps(cells, named, profiles)


def _is_new(column: Column, named: list[Column], profiles: Profiles) -> bool:
    known = set().union(*(counted_by(other, profiles) for other in named))
    return not counted_by(column, profiles) <= known


def counted_by(column: Column, profiles: Profiles) -> set[str]:
    """The meters, and the calendar, that a column of limits counts on."""
    found = set(meters_in(column.unit))
    for index in (column.index, *column.unit_indices):
        found.update(meter for cell in profiles[index].sample for meter in meters_in(cell))
    if not found:
        return {_SOME_METER if "meter" in topics_of(column.heading) else CALENDAR}
    return {HOURS if meter == PLAIN_HOURS else meter for meter in found}


def is_ours(column: Column) -> bool:
    """Our own files write calendar hours under these headings."""
    return column.heading.lower() in ("period", "period_hours")


def _is_how_often(column: Column, cells: Profile) -> bool:
    """Under "Hours", 250 and 500 are hardly how long a job takes."""
    is_long = cells.mostly(lambda cell: (number_in(cell) or 0) >= _LONGEST_LIKELY_JOB_HOURS)
    return is_long and is_bare_unit(column.heading) and meter_named(column.unit) is not None


def _may_be_a_limit(column: Column, cells: Profile) -> bool:
    words, topics = hinting_words(column.heading).split(), topics_of(column.heading)
    if column.unit_indices and "period" in topics:  # "Due frequency number", with its unit beside.
        return not topics & _NO_LIMIT
    is_label = bool(topics & {"id", "class"}) and not cells.mostly(is_period)
    is_flag = cells.only(is_switch) and not cells.only(is_number)
    return not (topics & _NO_LIMIT or {"next", "due", "cost"} & set(words) or is_label or is_flag)


def _is_said(column: Column, profiles: Profiles) -> bool:
    """Whether a word of its heading calls it a limit. "Meter" may as well be a reading."""
    topics, cells = topics_of(column.heading), profiles[column.index]
    if hinting_words(column.heading) in ("meter", "usage"):
        return cells.mostly(is_period) and cells.only(lambda cell: _ROUND_AMOUNT.search(str(cell)))
    has_unit = column.has_unit or column.unit_indices or cells.mostly(is_period)
    return "period" in topics or ("limit" in topics and bool(has_unit))


def _is_bare(column: Column, cells: Profile) -> bool:
    """Headed by a unit alone. "Weeks" counts them, whereas "Week" and "Year" name one."""
    is_count = cells.is_round if meter_named(column.unit) else column.unit.endswith("s")
    is_a_gauge = re.search(r"(?:odo|hour ?)meter", hinting_words(column.heading))
    return is_bare_unit(column.heading) and is_count and not is_a_gauge


def _is_counted(column: Column, profiles: Profiles) -> bool:
    """Under a heading that says nothing, numbers beside a column of weeks and months."""

    def is_long(cell: object) -> bool:
        return is_unit(cell) and (word_hours(str(cell)) or DAY) >= DAY

    is_plain = not topics_of(column.heading) - {"limit", "meter", "usage"}
    return is_plain and any(profiles[index].share(is_long) for index in column.unit_indices)


def _may_count(column: Column, named: list[Column], profiles: Profiles) -> bool:
    """Whether bare numbers stand beside "weekly" and "monthly", which they may multiply."""
    is_bare = not (column.has_unit or column.unit_indices or "meter" in topics_of(column.heading))
    has_words = any(profiles[other.index].only(is_unit) for other in named)
    return is_bare and has_words and profiles[column.index].only(is_number)


def _drop_restatements(columns: Columns, profiles: Profiles) -> None:
    for numbers, words in itertools.permutations(columns.of("period"), 2):
        cells, is_bare = profiles[numbers.index], not (numbers.has_unit or numbers.unit_indices)
        if is_bare and cells.only(is_number) and restates(cells, profiles[words.index]):
            columns.change(numbers, key=None)


def _take_units_from_adverbs(columns: Columns, profiles: Profiles) -> None:
    """For "Weekly interval" and "Monthly interval", where each row fills only one."""
    found = {
        column: words[0]
        for column in columns.of("period")
        if (words := hinting_words(column.heading).split())[1:] == ["interval"]
        and is_unit(words[0])
        and not (column.has_unit or column.unit_indices)
    }
    rows = zip(*(profiles[column.index].cells for column in found), strict=True)
    if all(sum(bool(number_in(cell)) for cell in row) < 2 for row in set(rows)):
        for column, adverb in found.items():
            columns.change(column, unit=_NOUNS.get(adverb, ""))


def _fills_gaps(cells: Profile, named: list[Column], profiles: Profiles) -> bool:
    """Whether some task has this limit alone."""
    others = [profiles[column.index] for column in named]
    return any(
        cell in cells.counts and not any(other.cells[at] in other.counts for other in others)
        for at, cell in enumerate(cells.cells)
    )


def _by_cells_alone(columns: Columns, profiles: Profiles) -> None:
    """Where no heading speaks of the period, the only column of "monthly" and "2W" is it."""
    if any(profiles[c.index].fits(str(c.key)) for c in columns.of("period", TICK)):
        return
    found = [
        column
        for column in columns.of(None)
        if profiles[column.index].mostly(is_period)
        and 2 * profiles[column.index].filled >= len(profiles.sections)
        and _may_be_a_limit(column, profiles[column.index])
    ]
    if len(found) == 1:
        columns.change(found[0], key="period", rank=GUESSED)
