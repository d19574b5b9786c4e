"""Decides what each column holds, by its cells as well as its heading."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from grouping.files.columns import CHOSEN, GUESSED, TICK, Column, Columns
from grouping.files.keys.activity import DATE_KEYS
from grouping.files.options import KEYS_OF_SEVERAL_COLUMNS, ReadOptions
from grouping.files.sheets.sheet import Row, column_letter
from grouping.files.task_lists.cells import says_inactive, state_in
from grouping.files.task_lists.columns.guesses import guess_keys, guess_names
from grouping.files.task_lists.columns.hints import topics_of
from grouping.files.task_lists.columns.limits import judge_limits
from grouping.files.task_lists.columns.meters import judge_readings
from grouping.files.task_lists.columns.profiles import (
    TESTS,
    Profile,
    Profiles,
    is_count,
    is_date,
    is_frequency,
    is_period,
    is_time,
    is_unit,
)
from grouping.files.task_lists.columns.units import (
    apply_given_units,
    find_unit_columns,
    name_unit_columns,
)
from grouping.files.task_lists.vocabulary import STATE_KEYS
from grouping.files.values.units import HOUR, MINUTE, fold, is_number, is_switch, unit_hours

_ASKED_ABOUT = ("period", "duration", "labour", *STATE_KEYS)
"""A column of any other key is passed over if none of its cells fits, as "Hazard" or "Cost" may."""
_TIME_OF_DAY = re.compile(r"(?:0?[5-9]|1\d|2[0-3]):\d\d(?::00)?|\d\d?:\d\d ?[ap]\.?m\.?")


class Judged:
    """One sheet's columns with their keys and units, and the doubts that remain."""

    def __init__(self, headings: Columns, rows: Sequence[Row], options: ReadOptions) -> None:
        width = max((len(row.cells) for row in rows), default=0)
        unheaded = (Column(i, "", None, name=column_letter(i)) for i in range(len(headings), width))
        self.headed = len(headings)
        self.columns = columns = Columns(headings.rows, [*headings, *unheaded])
        self.profiles = profiles = Profiles(rows, headings.rows)
        for column in columns:
            if column.key and column.rank != CHOSEN:
                key = _by_cells(column, profiles[column.index], columns)
                columns.change(column, key=None if key in options.columns else key)
        guess_keys(columns, profiles, options)
        find_unit_columns(columns, profiles, options)
        judge_limits(columns, profiles, options)
        _join_hours_and_minutes(columns, profiles)
        _keep_the_best(columns, profiles, options)
        guess_names(columns, profiles, options)
        name_unit_columns(columns)
        self.doubts = list(apply_given_units(columns, options))
        judge_readings(columns, profiles, options)
        uses = Counter(column.key for column in columns)
        for column in columns:
            numbers = [n for n in profiles[column.index].numbers if n > 0] if column.key else []
            extremes = {"smallest": min(numbers, default=0.0), "largest": max(numbers, default=0.0)}
            columns.change(column, is_alone=uses[column.key] == 1, **extremes)


def _by_cells(column: Column, cells: Profile, columns: Columns) -> str | None:
    """The key of a known heading, which the cells may show to mean something else."""
    key, heading, topics = str(column.key), fold(column.heading), topics_of(column.heading)
    if column.heading == key or not cells.filled:
        return key
    is_mark = cells.only(is_switch) and not cells.only(is_number)
    if key.endswith("_unit") and cells.mostly(lambda cell: is_time(cell) or is_period(cell)):
        return key if cells.mostly(is_unit) else key.removesuffix("_unit")  # "Cycle/Unit": "3 MON".
    if key == "id" and cells.only(is_frequency) and not columns.of("period", TICK):
        return None if columns.of("name", "description") else key
    if key == "period" and is_mark and "recurs" in topics:
        return "active"
    if key == "name" and heading == "work" and cells.mostly(is_number):
        return "labour"
    if key == "completed" and cells.mostly(is_date):
        return "last_done"
    if key == "craft" and column.rank and cells.mostly(is_number) and "crew" in heading:
        return "people"
    if key == "counter":
        return _counter_or_not(column, cells, columns)
    if key == "active" and cells.mostly(lambda cell: state_in(cell) is not None):
        # How the machine is now says nothing of the task, but a schedule may be "Running" too.
        return key if cells.share(says_inactive) else None
    if key == "duration" and "stop" in topics:
        is_flag = cells.only(is_switch) and not column.has_unit
        has_digits = cells.mostly(lambda cell: any(map(str.isdigit, str(cell))))
        return key if has_digits and not is_flag else "stopped"
    if key in ("duration", "stopped") and heading in ("time", "shutdown", "line stop"):
        is_clock = cells.only(lambda cell: _TIME_OF_DAY.fullmatch(fold(str(cell))))
        return None if is_clock or (key == "stopped" and cells.mostly(is_time)) else key
    if key in ("period", "duration") and cells.mostly(is_date):
        return None
    if key in DATE_KEYS and cells.share(lambda cell: re.search(r"\d", str(cell))):
        return key  # A reading, or a date that is mistyped.
    if key in TESTS and key not in _ASKED_ABOUT and not cells.share(TESTS[key]):
        return None
    return key


def _counter_or_not(column: Column, cells: Profile, columns: Columns) -> str:
    if not cells.mostly(lambda cell: is_number(cell) or len(str(cell)) == 1):
        return "name" if fold(column.heading) == "item" else "id"
    before = [c for c in columns if column.index - 2 <= c.index < column.index]
    follows_work = any(c.key in ("labour", "duration") for c in before)
    is_crew = fold(column.heading) == "number" and cells.only(is_count) and cells.largest < 20
    return "people" if follows_work and is_crew else "counter"


def _join_hours_and_minutes(columns: Columns, profiles: Profiles) -> None:
    """Whole hours, with the minutes beyond them in the next column."""
    for hours, minutes in itertools.pairwise(columns.of("duration")):
        sizes = unit_hours(hours.unit), unit_hours(minutes.unit)
        is_pair = minutes.index == hours.index + 1 and hours.rank == minutes.rank != CHOSEN
        is_whole = profiles[hours.index].only(is_count) and profiles[minutes.index].only(is_count)
        if (
            sizes == (HOUR, MINUTE)
            and is_pair
            and is_whole
            and profiles[minutes.index].largest < 60
        ):
            columns.change(minutes, key="minutes")


def _keep_the_best(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    """Of the columns for one key, those of the best rank among the ones that can serve."""
    assets = [column.index for column in columns.of("asset")]

    def order(column: Column) -> tuple[bool, bool, bool, int, bool]:
        fits = profiles[column.index].fits(str(column.key))
        is_unique = column.key == "id" and profiles.are_unique(column.index, *assets)
        is_a_start = "start" in topics_of(column.heading)  # The last completion counts first.
        return column.rank != CHOSEN, not fits, not is_unique, column.rank, is_a_start

    names = columns.of("name")
    for key in {c.key for c in columns} - {None, TICK, "unit", *KEYS_OF_SEVERAL_COLUMNS}:
        if len(rivals := columns.of(key)) > 1:
            best = min(map(order, rivals))
            kept = [column for column in rivals if order(column) == best]
            is_same = len({tuple(profiles[column.index].cells) for column in kept}) == 1
            kept = kept[:1] if is_same or (key == "craft" and kept[0].rank == GUESSED) else kept
            for column in rivals:
                columns.change(column, key=key if column in kept else None)
    for column in sorted(columns.of(*STATE_KEYS), key=order)[1:]:
        columns.change(column, key=None)
    titles = [c for c in columns.of(None) if fold(c.heading) == "title" and len(names) > 1]
    if titles and not columns.of("description") and "description" not in options.columns:
        columns.change(titles[0], key="description")
    for column in columns.of("first_due") if columns.of("next_due") else ():
        if column.heading != "first_due" and column.rank != CHOSEN and not columns.of("starts"):
            columns.change(column, key="starts")
    for column in columns.of("id") if names else ():
        cells = profiles[column.index]
        numbers_steps = cells.only(is_count) and not profiles.are_unique(column.index, *assets)
        if column.rank != CHOSEN and numbers_steps and cells.largest < 100:
            columns.change(column, key=None if columns.of("counter") else "counter")
