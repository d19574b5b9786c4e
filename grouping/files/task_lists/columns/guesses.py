"""Keys for the columns whose headings are unknown, where a hint and the cells agree."""

from __future__ import annotations

import difflib

from grouping.files.columns import GUESSED, TICK, Column, Columns
from grouping.files.keys.working_time import parse_weekdays
from grouping.files.options import KEYS_OF_SEVERAL_COLUMNS, ReadOptions
from grouping.files.task_lists.cells import is_ticked, says_inactive, state_in
from grouping.files.task_lists.columns.hints import (
    hinting_words,
    may_tell_apart,
    site_key,
    topics_of,
    unit_in,
    usage_unit,
)
from grouping.files.task_lists.columns.profiles import (
    Profile,
    Profiles,
    is_date,
    is_day_number,
    is_period,
    is_time,
)
from grouping.files.task_lists.phrases import months_in
from grouping.files.task_lists.vocabulary import OWN_KEYS, STATE_KEYS, TIME_KEYS, meaning_of
from grouping.files.values.fields import attempt
from grouping.files.values.meters import split_meter
from grouping.files.values.units import DAY, is_number, is_switch, unit_hours
from grouping.files.values.words import words_of

_FEWEST_MONTH_COLUMNS, _FEWEST_WEEKDAY_COLUMNS = 6, 5
_LARGEST_CREW = 50
_ABOUT_THE_TASK = {"is", "pm", "schedule", "task", "plan", "maintenance", "flag", "y", "n"}
_NOT_THE_WORK = {"aside", "period", "window", "last", "since", "remaining", "meter", "other"}
_SIDES = {
    "early_tolerance": {"before", "early", "ahead", "start", "minus"},
    "late_tolerance": {"after", "late", "end", "plus"},
}
_ALSO_GIVEN_BY = {"duration": "labour"} | dict.fromkeys(_SIDES, "tolerance")


def guess_keys(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    """All but limits, readings, units and names, which depend on the other columns."""
    _planner_columns(columns, profiles, options)
    for column in columns.of(None):
        cells, topics = profiles[column.index], topics_of(column.heading)
        is_passed_over = meaning_of(column.heading).key is not None and not cells.mostly(is_date)
        if not cells.filled or is_passed_over or site_key(column.heading) or "record" in topics:
            continue
        key = next(filter(None, (guess(column, cells) for guess in _GUESSES)), None)
        if (
            key == "months"
            and columns.of("period", TICK)
            and not topics & {"next", "date", "start"}
        ):
            key = key if {"month", "months", "when"} & _words(column) else None  # April is a name.
        is_given = options.columns.keys() & (STATE_KEYS if key in STATE_KEYS else {key})
        if key and not is_given and (key in KEYS_OF_SEVERAL_COLUMNS or not _is_named(key, columns)):
            unit = usage_unit(column.heading) if key == "usage" else unit_in(column.heading)
            is_timed = key in ("usage", "tolerance", *TIME_KEYS, *_SIDES)
            columns.change(column, key=key, rank=GUESSED, unit=unit if is_timed else "")


def _is_named(key: str, columns: Columns) -> bool:
    """A guess never competes with a known heading. Labour hours are known to serve as durations."""
    return any(column.rank < GUESSED for column in columns.of(key, _ALSO_GIVEN_BY.get(key, key)))


def _misspelt_key(column: Column, cells: Profile) -> str | None:
    words = words_of(column.heading.partition("(")[0]).replace(" ", "_")
    return next(filter(cells.fits, difflib.get_close_matches(words, OWN_KEYS, 1, 0.82)), None)


def _date_key(column: Column, cells: Profile) -> str | None:
    topics, words = topics_of(column.heading), _words(column)
    is_dated = topics & {"date", "last", "next"} and not (
        unit_in(column.heading) or topics & {"meter", "id"}
    )
    if not (
        cells.mostly(is_date) or ((is_dated or "date" in topics) and cells.only(is_day_number))
    ):
        return None
    if "meter" in topics or split_meter(hinting_words(column.heading))[0] not in (None, "starts"):
        return None if topics & {"next", "start"} else "reading_date"
    if topics & {"end", "aside", "window"} or "season" in words:
        return None
    if "last" in topics:
        return None if "next" in topics else "last_done"
    if "start" in topics and not words & {"next", "due", "planned", "scheduled", "target"}:
        return "starts"
    return "next_due" if "next" in topics else None


def _months_key(column: Column, cells: Profile) -> str | None:
    is_other = topics_of(column.heading) & {"last", "end"} or "season" in _words(column)
    return "months" if cells.fits("months") and not is_other else None


def _state_key(column: Column, cells: Profile) -> str | None:
    topics = topics_of(column.heading)
    if topics & {"status", "current"}:  # How the machine is now.
        return None
    if cells.mostly(lambda cell: state_in(cell) is not None):
        has_both = {True, False} <= set(map(state_in, cells.sample))
        return "state" if has_both or topics & {"state", "stop"} else None
    is_other = topics & {"time", "duration", "period", "recurs", "date", "aside", "end", "last"}
    if cells.only(is_switch) and "stop" in topics and not is_other:
        return "running" if _words(column) & {"no", "not", "non", "without"} else "stopped"
    is_allowed = _words(column) & {"while", "during", "can"} and _words(column) & {
        "running",
        "online",
        "operation",
    }
    return "running" if cells.only(is_switch) and is_allowed else None


def _switch_key(column: Column, cells: Profile) -> str | None:
    """Only where the heading says no more: "Repeat from completion" switches nothing off."""
    rest = " ".join(_words(column) - _ABOUT_THE_TASK)
    if not cells.only(is_switch) or " " in rest:
        return None
    if "inactive" in topics_of(rest):
        return "inactive"
    return "active" if "recurs" in topics_of(rest) and not cells.only(is_number) else None


def _status_key(column: Column, cells: Profile) -> str | None:
    """A cancelled work order does not end its task."""
    words = _words(column)
    is_of_one_job = "last" in topics_of(column.heading) or words & {"wo", "order"}
    is_status = words & {"status", "state"} and not is_of_one_job
    return "active" if is_status and cells.share(says_inactive) else None


def _window_key(column: Column, cells: Profile) -> str | None:
    """One side of it, in a stated unit: "Tolerance days before", "Window end (days)"."""
    topics, words = topics_of(column.heading), _words(column)
    if "window" not in topics or "aside" in topics or not cells.only(is_number):
        return None
    sides = [key for key, said in _SIDES.items() if words & said]
    is_days = (unit_hours(unit_in(column.heading)) or 0) >= DAY
    is_allowance = words & {"tolerance", "window", "grace", "slack", "float"}
    return sides[0] if len(sides) == 1 and is_days and is_allowance else None


def _usage_key(column: Column, cells: Profile) -> str | None:
    is_rate = usage_unit(column.heading) is not None and cells.fits("usage")
    return "usage" if is_rate and not topics_of(column.heading) & {"duration", "other"} else None


def _work_key(column: Column, cells: Profile) -> str | None:
    topics, words = topics_of(column.heading), _words(column)
    if (
        topics & _NOT_THE_WORK
        or words & {"next", "due"}
        or unit_in(column.heading).startswith("per ")
    ):
        return None
    if not topics and cells.only(lambda cell: is_time(cell) and not is_period(cell)):
        return "duration"
    if topics & {"time", "duration"} and cells.fits("duration"):
        if split_meter(hinting_words(column.heading))[0] or topics & {"start", "end", "stop"}:
            return None
        if (
            "labour" in topics or "total" in words
        ):  # Hours per person are the time that the job takes.
            return "duration" if "duration" in topics or words & {"per", "each"} else "labour"
        return "duration" if topics & {"duration", "estimate"} else None
    if "people" in topics and cells.fits("people") and cells.largest <= _LARGEST_CREW:
        return None if words & {"id", "code"} else "people"
    return "craft" if "craft" in topics and not cells.share(is_number) else None


def _words(column: Column) -> set[str]:
    return set(hinting_words(column.heading).split())


_GUESSES = (
    *(_misspelt_key, _date_key, _months_key, _status_key, _state_key),
    *(_switch_key, _window_key, _usage_key, _work_key),
)


def _planner_columns(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    """A run of columns headed by months or by weekdays, which hold marks."""
    free = columns.of(None)
    for key, named, fewest in (
        ("months", [c for c in free if month_of(c)], _FEWEST_MONTH_COLUMNS),
        ("weekday", [c for c in free if weekday_of(c) is not None], _FEWEST_WEEKDAY_COLUMNS),
    ):
        marks = [cell for c in named for cell in profiles[c.index].counts if is_ticked(cell)]
        if len(named) >= fewest and key not in options.columns and all(map(is_switch, marks)):
            for column in named:
                columns.change(column, key=key, rank=GUESSED)


def month_of(column: Column) -> int:
    """The month that heads a column, or 0."""
    return next(iter(months_in(column.heading.rpartition(" ")[2])), 0)


def weekday_of(column: Column) -> int | None:
    days = attempt(parse_weekdays, hinting_words(column.heading).rpartition(" ")[2] or "?")
    return days[0] if isinstance(days, tuple) and len(days) == 1 else None


def guess_names(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    """Where the known columns do not name each task: the one of text that best does."""
    known = [c.index for c in columns.of("id", "name", "description", "asset")]
    named = [c for c in columns.of("id", "name", "description") if profiles[c.index].filled]
    if named and not columns.of("id") and "id" not in options.columns:
        _guess_id(known, columns, profiles)
    has_bare_ids = named and columns.of("id") and not columns.of("name", "description")
    if has_bare_ids and "description" not in options.columns:
        _guess_description(columns, profiles)
    if named or "name" in options.columns or (known and profiles.are_unique(*known)):
        return

    def is_text(cell: object) -> bool:
        return not (is_number(cell) or is_date(cell) or is_switch(cell))

    def merit(column: Column) -> tuple[bool, bool, int]:
        topics = topics_of(column.heading)
        return "place" not in topics, "name" in topics, len(profiles[column.index].counts)

    rows = len(profiles.sections)
    texts = [
        column
        for column in columns.of(None)
        if profiles[column.index].mostly(is_text) and 2 * profiles[column.index].filled > rows
    ]
    texts = [column for column in texts if not profiles[column.index].fits("period")]
    best = max(texts, key=merit, default=None)
    is_a_list = columns.of("period", "months", TICK)
    if best and ("name" in topics_of(best.heading) or (is_a_list and not known)):
        columns.change(best, key="name", rank=GUESSED)


def _guess_description(columns: Columns, profiles: Profiles) -> None:
    """A work list of bare codes tells nobody what to do."""
    for column in columns.of(None):
        is_of_another = topics_of(column.heading) & {"asset", "place", "other", "class", "craft"}
        if "description" in _words(column) and not is_of_another and profiles[column.index].filled:
            columns.change(column, key="description", rank=GUESSED)
            return


def _guess_id(known: list[int], columns: Columns, profiles: Profiles) -> None:
    """Where names repeat even in one place: a column of codes that is filled and unique."""
    places = [column.index for column in columns.of(None) if may_tell_apart(column.heading)]
    if profiles.are_unique(*known, *places):
        return
    for column in columns.of(None):
        cells = profiles[column.index]
        is_unique = len(cells.counts) == len(cells.cells)
        numbers_steps = cells.only(is_number) and min(cells.numbers, default=0) <= 10
        if "id" in topics_of(column.heading) and is_unique and not numbers_steps:
            columns.change(column, key="id", rank=GUESSED)
            return
