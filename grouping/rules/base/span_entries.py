"""Blackouts and shutdowns as a file or a flag gives them."""

from __future__ import annotations

import calendar
import itertools
import re
from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.spans import Span
from grouping.rules.base.scope import Scope
from grouping.timing.calendar.shifts import WEEKDAYS
from grouping.values.dates import looks_like_date, parse_clock, parse_date, parse_day_or_moment
from grouping.values.fields import Entry, Fields, parse_entries, parse_text, quote
from grouping.values.frequencies import parse_frequency
from grouping.values.timeline import Timeline, write_moment
from grouping.values.units import DAY, MONTH, WEEK, YEAR, format_number, format_time

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData

SPAN_KEYS = ("name", "start", "end", "duration", "every")
_MONTHLY_REPEATS_PAST_HORIZON = 2 * YEAR


def read_spans(key: str, value: object, scope: Scope) -> list[Span]:
    """The spans of the list `key`. Faulty entries are reported and left out."""
    entries, faults = parse_entries(value), scope.faults
    limits.enforce(len(entries), limits.CALENDAR_SPANS, key)
    spans: list[Span] = []
    for number, entry in enumerate(entries, start=1):
        label = f"{key} {quote(entry)}" if isinstance(entry, str) else f"{key} entry {number}"
        table = span_table(entry) if isinstance(entry, str) else entry
        if not isinstance(table, Mapping):
            faults.append(f"{label}: {quote(entry)} is not a table with start and end")
            continue
        fields = Fields(table, entry.place if isinstance(entry, Entry) else label, faults)
        spans += _read_entry(fields, scope.timeline, scope.reach_hours)
        limits.enforce(len(spans), limits.CALENDAR_SPANS, key)
    return spans


def span_table(phrase: str) -> dict[str, str]:
    """The table for "weekends", "2027-12-25" or "START..END every TIME"."""
    times, *every = re.split(r" every ", phrase, maxsplit=1, flags=re.IGNORECASE)
    ends = re.split(r"\.\.| to ", times, maxsplit=1)
    table = dict(zip(("start", "end"), map(str.strip, ends), strict=False))
    return table | ({"every": every[0]} if every else {})


def _read_entry(fields: Fields, timeline: Timeline, reach_hours: float) -> list[Span]:
    known_faults = len(fields.faults)
    name = fields.get("name", parse_text) or ""
    first = fields.table.get("start")
    if isinstance(first, str) and first.strip().lower() in ("weekend", "weekends"):
        fields.table = {"end": "sunday"} | fields.table | {"start": "saturday"}
        name, first = name or "weekends", "saturday"
    cycle = _in_cycle(first)
    is_whole_day = cycle[2] if cycle else looks_like_date(first) and not _has_clock(first)
    needs_end = "duration" not in fields and not is_whole_day
    fields.allow(SPAN_KEYS, ("start", "end") if needs_end else ("start",))
    if "end" in fields and "duration" in fields:
        fields.fault("give end or duration, not both")
    every = fields.get("every", _positive)
    length = fields.get("duration", _positive)
    if cycle:
        times = _cyclic_times(fields, timeline, cycle, length)
        every = every or cycle[1]
    else:
        times = _single_times(fields, timeline, length)
    if times is None or len(fields.faults) > known_faults:
        return []
    start, end = times
    if every is not None and end - start >= every:
        fields.fault(
            f"it lasts {format_time(end - start)}, so every {format_time(every)} never ends"
        )
        return []
    in_hours = str(fields.table.get("every")).endswith(" h")
    if every and every % MONTH == 0 and looks_like_date(first) and not in_hours:
        until = min(reach_hours, 100 * YEAR) + _MONTHLY_REPEATS_PAST_HORIZON
        starts = _monthly_starts(timeline, first, int(every / MONTH), until)
        return [Span(at, at + end - start, None, name) for at in starts if at + end - start > 0]
    return [Span(start, end, every, name)]


def _positive(value: object) -> float:
    hours = parse_frequency(value, m=None)
    if not 0 < hours <= limits.HOURS:
        raise InputError(f"must be a positive time, not {quote(value)}")
    return hours


def _has_clock(value: object) -> bool:
    return isinstance(value, datetime) or (isinstance(value, str) and ":" in value)


def _single_times(
    fields: Fields, timeline: Timeline, length: float | None
) -> tuple[float, float] | None:
    def end_of(value: object) -> float:
        """A day without a time of day is included whole."""
        is_day = looks_like_date(value) and not isinstance(
            parse_day_or_moment(value, timeline.order), datetime
        )
        return timeline.hours(value) + (DAY if is_day else 0.0)

    start, end = fields.get("start", timeline.hours), fields.get("end", end_of)
    if start is None or ("end" in fields and end is None):
        return None
    if end is not None and end <= start:
        written = [quote(fields.table[key]) for key in ("end", "start")]
        fields.fault("end {} must be after start {}".format(*written))
    return start, start + (length or DAY) if end is None else end


def _in_cycle(value: object) -> tuple[float, float, bool] | None:
    """For "Fri 18:00", "Sunday" or "22:00": hours into the week or day, its length, whole day."""
    if isinstance(value, time):
        return _hours_of(value), DAY, False
    if not isinstance(value, str):
        return None
    text = value.strip().lower().replace("24:00", "0:00") if " " not in value else value.lower()
    if clock := parse_clock(text):
        return _hours_of(clock), DAY, False
    word, _, rest = text.strip().partition(" ")
    clock = parse_clock(rest.replace("24:00", "0:00") or "0:00")
    for index, weekday in enumerate(map(str.lower, WEEKDAYS)):
        if len(word) >= 3 and f"{weekday}s".startswith(word) and clock:
            return (index + ("24:00" in rest)) * DAY + _hours_of(clock), WEEK, not rest
    return None


def _hours_of(clock: time) -> float:
    return clock.hour + clock.minute / 60 + clock.second / 3600


def _cyclic_times(
    fields: Fields, timeline: Timeline, cycle: tuple[float, float, bool], length: float | None
) -> tuple[float, float] | None:
    offset, cycle_hours, _ = cycle

    def length_until(value: object) -> float:
        end = _in_cycle(value)
        if end is None or end[1] > cycle_hours:
            raise InputError(f"{quote(value)} must be a weekday or a time of day, as start is")
        return (end[0] + (DAY if end[2] else 0.0) - offset) % end[1] or end[1]

    length = fields.get("end", length_until) or length or DAY
    origin = fields.get("start", timeline.origin)
    if origin is None:
        return None
    start = (offset - origin.weekday() * DAY - _hours_of(origin.time())) % cycle_hours
    if start + length > cycle_hours:  # The one before is still going on at time 0.
        start -= cycle_hours
    return start, start + length


def _monthly_starts(timeline: Timeline, written: object, months: int, until: float) -> list[float]:
    """Repeats on the same day of the month, which no fixed number of hours gives."""
    first = parse_date(written, timeline.order)
    last = timeline.origin(written) + timedelta(hours=until)
    starts = []
    for index in itertools.count(first.year * 12 + first.month - 1, months):
        year, month = index // 12, index % 12 + 1
        if (year, month) > (last.year, last.month):
            break
        day = min(first.day, calendar.monthrange(year, month)[1])
        starts.append(timeline.hours_to(first.replace(year, month, day), written))
    return starts


def write_spans(spans: Iterable[Span], instance: InstanceData) -> list[dict[str, str]]:
    tables = (
        {
            "name": span.name,
            "start": write_moment(span.start_hours, instance),
            "end": write_moment(span.end_hours, instance, is_end=True),
            "every": _fixed_length(span.every_hours) if span.every_hours else "",
        }
        for span in spans
    )
    return [{key: value for key, value in table.items() if value} for table in tables]


def _fixed_length(hours: float) -> str:
    """In hours where whole months would be read as the same day of each month."""
    return f"{format_number(hours)} h" if hours % MONTH == 0 else format_time(hours)
