"""Beside a limit on a meter, which columns are its readings."""

from __future__ import annotations

from grouping.files.columns import CHOSEN, GUESSED, TICK, Column, Columns
from grouping.files.options import ReadOptions
from grouping.files.task_lists.columns.hints import hinting_words, is_bare_unit, topics_of, unit_in
from grouping.files.task_lists.columns.limits import counted_by, is_ours
from grouping.files.task_lists.columns.profiles import Profile, Profiles, is_date
from grouping.files.values.meters import CALENDAR, PLAIN_HOURS, meter_named

_BY_TOPIC = {
    "since": "used",
    "remaining": "remaining",
    "current": "reading",
    "last": "last_reading",
    "next": "next_reading",
}
_NO_READING = {"record", "date", "window", "period", "start", "id", "labour", "limit"}
_ANY_READING = {"last", "meter", "reading", "odometer", "counter", "value"}


def judge_readings(columns: Columns, profiles: Profiles, options: ReadOptions) -> None:
    limits = [c for c in columns.of("period", TICK) if counted_by(c, profiles) != {CALENDAR}]
    if not limits and not options.usage and options.running_hours_per_day is None:
        for column in columns.of("usage", "reading_date"):
            columns.change(column, key=column.key if column.rank == CHOSEN else None)
    for column in columns.of(None, "last_done", "next_due") if limits else ():
        cells = profiles[column.index]
        key = _reading_key(column, cells)
        is_own = column.heading.startswith(str(column.key)) and all(map(is_ours, limits))
        if key is None or key in options.columns or column.rank == CHOSEN or is_own:
            continue
        columns.change(column, key=key, rank=GUESSED, unit=unit_in(column.heading).strip("?"))
    lasts = columns.of("last_reading")
    if len(lasts) == 2 and not columns.of("reading") and "reading" not in options.columns:
        # Beside "Reading at last service", the "Last reading" is the current one.
        plain = [c for c in lasts if set(hinting_words(c.heading).split()) <= _ANY_READING]
        if len(plain) == 1 and plain[0].rank != CHOSEN:
            columns.change(plain[0], key="reading")


def _reading_key(column: Column, cells: Profile) -> str | None:
    topics, unit = topics_of(column.heading), unit_in(column.heading).strip("?")
    if not cells.fits("reading") or cells.share(is_date):
        return None
    if "first" in hinting_words(column.heading).split() and meter_named(unit):
        return "remaining"  # The first limit of a new machine.
    if topics & _NO_READING:
        return None
    if (unit and not meter_named(unit)) or "ago" in hinting_words(column.heading).split():
        return None
    names_a_meter = "meter" in topics or meter_named(unit) not in (None, PLAIN_HOURS)
    # "Actual hours" and "Planned hours" are those of the work.
    if topics & {"aside", "estimate", "duration"} and not (names_a_meter or column.key):
        return None
    if not (unit or names_a_meter or column.key):
        return None
    key = next((key for topic, key in _BY_TOPIC.items() if topic in topics), None)
    if key == "reading" and "total" in hinting_words(column.heading) and not names_a_meter:
        return None
    return key or ("reading" if names_a_meter or is_bare_unit(column.heading) else None)
