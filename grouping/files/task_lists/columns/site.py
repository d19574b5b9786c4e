"""The columns of a task list that only a site with shifts reads: line, covers, season and more."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Iterator

from grouping.files.columns import GUESSED, Column
from grouping.files.keys.activity import CALENDAR_KEYS
from grouping.files.keys.scope import line_key
from grouping.files.keys.working_time import EXAMPLE_SHIFT, parse_due_from
from grouping.files.options import ReadOptions
from grouping.files.task_lists.cells import is_blank
from grouping.files.task_lists.columns.doubts import no_such_column
from grouping.files.task_lists.columns.hints import (
    due_rule_if_yes,
    names_a_place,
    site_key,
    topics_of,
)
from grouping.files.task_lists.columns.judging import Judged
from grouping.files.task_lists.columns.profiles import TESTS, Profile, is_unit, number_in
from grouping.files.values.fields import name_in, parse_entries, quote
from grouping.files.values.units import fold, is_switch
from grouping.problem.errors import Choice, Doubt

EVERY_LINE = ("all", "all lines")
_NAME_IN_LIST = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?=[,;\n]|$)|([^,;\n]+)')
_LONGEST_CHANCE_COUNT = 5


def without_site_columns(options: ReadOptions) -> ReadOptions:
    """The options by which the other columns are found, so that one may also be the line."""
    columns = {key: name for key, name in options.columns.items() if key not in CALENDAR_KEYS}
    return dataclasses.replace(options, columns=columns)


def find_site_columns(judged: Judged, options: ReadOptions, faults: list[str]) -> dict[str, Column]:
    """By key. Unless the user says so, a column that has another use is never taken."""
    found = {}
    columns, profiles = judged.columns, judged.profiles
    free = sorted(columns.of(None), key=lambda column: site_key(column.heading) or ("", 0))
    for key in CALENDAR_KEYS:
        if (wanted := options.columns.get(key)) is None:
            named = [c for c in free if _holds(key, c, profiles[c.index])]
            named = named or [c for c in free if _shows(key, c, profiles[c.index])]
            if named and not site_key(named[0].heading):
                named = [dataclasses.replace(named[0], rank=GUESSED)]
        elif not (named := columns.named(wanted)) and wanted:
            faults.append(no_such_column(key, wanted, columns, profiles))
        if named:
            found[key] = named[0]
    return found


def _holds(key: str, column: Column, cells: Profile) -> bool:
    """Whether a column is headed for the key, and its cells bear that out."""
    named, rank = site_key(column.heading) or ("", 0)
    if named != key or column.heading == key:
        return named == key
    if key == "line":
        return not _numbers_rows(cells)
    if key == "until":  # It may hold "Forever" and "Until", with the date in another column.
        return not cells.filled or cells.share(TESTS[key]) > 0
    is_plain = key not in ("due_from", "season", "on") or rank == 0
    return is_plain or not cells.filled or cells.share(TESTS[key]) >= 0.5


def _numbers_rows(cells: Profile) -> bool:
    """Whether it counts on from 1, for long or again and again, as the lines of a document do."""
    steps = set(itertools.pairwise([0, *(number_in(cell) or -1 for cell in cells.cells)]))
    is_counting = all(after in (1, before + 1) for before, after in steps)
    return is_counting and any(
        after > _LONGEST_CHANCE_COUNT or after < before for before, after in steps
    )


def _shows(key: str, column: Column, cells: Profile) -> bool:
    """Whether the cells leave no doubt, whatever the heading."""
    if key == "due_from" and cells.only(is_switch):
        return due_rule_if_yes(column.heading) is not None
    if site_key(column.heading) or topics_of(column.heading) & {"record", "last", "aside"}:
        return False
    if key == "on":  # "MON" alone is a month.
        return cells.only(TESTS[key]) and not cells.only(is_unit)
    is_rule = key == "due_from" and cells.only(TESTS[key])
    return is_rule and "completion" in map(parse_due_from, cells.sample)


def line_advice(judged: Judged) -> Iterator[Doubt]:
    """For a list without a line column: the columns that could serve as one."""
    places = [
        column
        for column in judged.columns
        if column.key in (None, "asset")
        and names_a_place(column.heading)
        and len(judged.profiles[column.index].counts) > 1
    ]
    choices = [c.read_as("line", f"each {quote(c.name)} can stop on its own") for c in places[:3]]
    if choices:
        yield Doubt(
            "no column gives the line, so every task stops the whole site", "no-line", choices
        )


def shifts_advice() -> Doubt:
    """For a spreadsheet that is solved without shifts: what they would give."""
    gain = "work in working hours only, and due dates that keep to the calendar"
    shifts = Choice(gain, settings={"shifts": EXAMPLE_SHIFT}, needs="the site's shifts")
    return Doubt("This plans one line round the clock.", "no-shifts", (shifts,))


def several_lines(column: Column, cells: Profile) -> Iterator[Doubt]:
    """For a list without shifts, which can only be planned as one line."""
    if len(lines := {line_key(name) for cell in cells.counts for name in names_in(cell)}) > 1:
        choices = (
            Choice(
                "each stops on its own",
                settings={"shifts": EXAMPLE_SHIFT},
                needs="the site's shifts",
            ),
            Choice("they are one line, worked round the clock", {"columns": {"line": ""}}),
        )
        yield column.doubt(f"names {len(lines)} lines, which need shifts", "several-lines", choices)


def names_in(cell: object) -> list[str]:
    """The names in "A, B". One that holds a comma is in double quotes."""
    text = name_in(cell)
    parts = _NAME_IN_LIST.findall(text)
    return [name for quoted, bare in parts if (name := quoted.replace('""', '"') or bare.strip())]


def cell_of_names(names: object) -> str:
    """The text that `names_in` reads back as these names."""

    def written(name: str) -> str:
        is_plain = not (is_blank(name) or fold(name) in EVERY_LINE or re.search(r'[,;\n"]', name))
        return name if is_plain and name == name.strip() else '"' + name.replace('"', '""') + '"'

    return ", ".join(map(written, parse_entries(names)))
