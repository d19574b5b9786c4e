"""What in the reading of a task list's columns is a guess: a use, or the lack of one."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from grouping.files.columns import CHOSEN, Column, Columns
from grouping.files.keys.activity import TOLERANCE_KEYS
from grouping.files.mapping import Guess, left_unused, taken_for
from grouping.files.options import ReadOptions
from grouping.files.task_lists.cells import is_ticked, says_inactive, state_in
from grouping.files.task_lists.columns.hints import is_bare_unit, site_key, topics_of, unit_in
from grouping.files.task_lists.columns.profiles import (
    Profile,
    Profiles,
    is_date,
    is_period,
    is_unit,
)
from grouping.files.task_lists.vocabulary import READING_KEYS
from grouping.files.values.meters import PLAIN_HOURS, meter_named
from grouping.files.values.units import DAY, is_number, is_switch, unit_hours

_FEWEST_WEEK_COLUMNS = 10
_WEEK_HEADING = re.compile(r"(?i)(?:.* )?(?:w|wk|week|kw)? ?\d\d?")
_LEAST_READING = 1000
_TWINS = {
    "duration": "labour",
    "labour": "duration",
    "running": "stopped",
    "stopped": "running",
    "next_due": "last_done",
    "last_done": "next_due",
}
"""What a column of each key is most easily mistaken for."""


def guesses_in(
    columns: Columns,
    profiles: Profiles,
    options: ReadOptions,
    has_shifts: bool,
    used: Collection[int],
) -> Iterator[Guess]:
    """`used` holds the columns that have no key, and served all the same."""
    filled = [column for column in columns if profiles[column.index].filled]
    for column in filled:
        if (key := column.key) and not _is_known(column, options):
            twins = [column.read_as(_TWINS[key])] if key in _TWINS else []
            yield taken_for(key, column, columns, twins)
    unused = [column for column in filled if not column.key and column.index not in used]
    weeks = [c for c in unused if _WEEK_HEADING.fullmatch(c.heading) or is_date(c.heading)]
    if len(weeks) >= _FEWEST_WEEK_COLUMNS:
        yield Guess("weeks", "", f"the marks from {weeks[0].label} on are not used", ())
    for column in (column for column in unused if column.headed_as not in options.columns):
        possible = _possible_keys(column, profiles[column.index], columns, has_shifts)
        if keys := [key for key in dict.fromkeys(possible) if key not in options.columns]:
            yield left_unused(column, columns, keys)


def _is_known(column: Column, options: ReadOptions) -> bool:
    """A description changes no result."""
    said = column.heading, column.headed_as, *(site_key(column.heading) or ())
    is_its_unit = column.headed_as == "unit" and str(column.key).endswith("_unit")
    if column.rank == CHOSEN or column.key in (*options.columns, "description"):
        return True
    return is_its_unit or column.key in said


def _possible_keys(
    column: Column, cells: Profile, columns: Columns, has_shifts: bool
) -> Iterator[str]:
    topics, unit = topics_of(column.heading), unit_in(column.heading).strip("?")
    if "record" in topics or (cells.only(is_unit) and not cells.mostly(is_period)):
        return
    if named := site_key(column.heading):
        if has_shifts and cells.fits(named[0]) and not columns.of(named[0]):
            yield named[0]
        return
    if cells.mostly(is_date) or ("since" in topics and (unit_hours(unit) or 0) >= DAY):
        is_an_end = "end" in topics
        yield from ["until"] * has_shifts if is_an_end else ("next_due", "last_done")
        return
    if (known := column.headed_as) and known in _TWINS.keys() | TOLERANCE_KEYS:
        yield from [known] * (not columns.of(known, _TWINS.get(known, known)))  # Its cells are odd.
    yield from (key for key in ("months", *("on", "due_from") * has_shifts) if cells.fits(key))
    if cells.only(is_switch) and topics & {"stop", "state"}:
        yield from ("stopped", "running")
    if cells.share(lambda cell: state_in(cell) is not None) > 0.25 and "status" not in topics:
        yield "state"
    if cells.share(says_inactive):
        yield "active"
    if "law" in topics and cells.share(is_ticked):
        yield "statutory"
    if not topics & {"id", "aside", "people", "class"} and "cost" not in column.heading.lower():
        yield from (key for key in _figure_keys(column, cells, columns) if cells.fits(key))


def _figure_keys(column: Column, cells: Profile, columns: Columns) -> Iterator[str]:
    topics, unit = topics_of(column.heading), unit_in(column.heading).strip("?")
    if "window" in topics:
        yield from TOLERANCE_KEYS
    if topics & {"time", "duration"} and not columns.of("duration", "labour"):
        yield from ("duration", "labour")
    if topics & {"duration", "labour", "estimate", "stop"}:
        return
    is_metered = "meter" in topics or meter_named(unit) not in (None, PLAIN_HOURS)
    is_a_count = is_bare_unit(column.heading) and ((unit_hours(unit) or 0) >= DAY or cells.is_round)
    if is_metered or is_a_count or cells.mostly(is_period) or topics & {"period", "limit"}:
        yield "period"
    is_large = cells.mostly(is_number) and cells.largest >= _LEAST_READING
    if is_metered or (is_large and any(meter_named(other.unit) for other in columns.of("period"))):
        yield from READING_KEYS
