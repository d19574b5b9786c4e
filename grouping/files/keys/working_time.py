"""Shifts, holidays, seasons and weekdays as a file or a flag gives them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from datetime import date, time, timedelta
from typing import Any

from grouping.files.keys.scope import Scope
from grouping.files.keys.spans import span_table
from grouping.files.values.dates import MONTHS, looks_like_date, month_named, parse_date
from grouping.files.values.fields import (
    Entry,
    Fields,
    parse_choice,
    parse_entries,
    parse_text,
    quote,
)
from grouping.files.values.frequencies import parse_frequency
from grouping.files.values.units import DAY, YEAR, fold, is_number, parse_count, parse_time
from grouping.problem import limits
from grouping.problem.calendar.public_holidays import public_holidays
from grouping.problem.calendar.shifts import WEEKDAYS, week_of, weekdays_in
from grouping.problem.calendar.working_days import months_after
from grouping.problem.errors import Choice, InputError

EXAMPLE_SHIFT = "Mon-Fri 06:00-16:00"
NEEDS_SHIFTS = f"only a site with shifts has that; give shifts, such as {EXAMPLE_SHIFT!r}"
SHIFT_KEYS = ("days", "start", "end")
HOLIDAY_KEYS = ("name", "start", "end", "every", "country")
_DUE_RULES = {
    "schedule": re.compile(
        r"fixed(?: interval| dates?| schedule)?|scheduled(?: date)?|due date|regular interval"
        r"|.*\b(?:from|on) (?:the )?(?:plan(?:ned)?|due|target|start|scheduled?) date"
    ),
    "completion": re.compile(
        r"floating(?: interval| schedule)?|complet(?:ed|ion) date"
        r"|.*\b(?:after|from|on|upon) (?:the )?(?:completion(?: date)?|last (?:done|work order))"
    ),
}
_AFTER_A_SHIFT = re.compile(r"(?<=\d\d) *[,;\n]\s*")
_BETWEEN_HOLIDAYS = re.compile(r"[;\n]|,(?! ?\d{4}(?![\d/-]|\.\d))")  # Not in "Jan 4, 2027".
_LONGEST_HOLIDAY_DAYS = 366


def shifts_choice(label: str) -> Choice:
    return Choice(label, settings={"shifts": EXAMPLE_SHIFT}, needs="the site's shifts")


def read_shifts(value: object, scope: Scope) -> list[str]:
    """Faulty shifts give way to a stand-in, so that the rest is still read as a site."""
    shifts: list[str] = []
    faults, known_faults = scope.faults, len(scope.faults)
    places = {}
    for entry in parse_entries(value):
        if isinstance(entry, Mapping):
            place = entry.place if isinstance(entry, Entry) else "shifts"
            fields = Fields(entry, place, faults)
            fields.allow(SHIFT_KEYS, ("days",))
            days, *clocks = (fields.get(key, parse_text) or "" for key in SHIFT_KEYS)
            # A spreadsheet shows the midnight that ends a whole day as 0:00.
            clocks = ["0:00", "24:00"] if clocks == ["0:00", "0:00"] else clocks
            entry = (
                f"{days} {'-'.join(c.zfill(5) if c else c for c in clocks)}"
                if any(clocks)
                else days
            )
            places[repr(entry)] = place
        days = ""  # In "Mon-Fri 06:00-14:00, 14:00-22:00" they hold for both.
        for part in _AFTER_A_SHIFT.split(entry if isinstance(entry, str) else quote(entry)):
            shifts.append(days + part if part[:1].isdigit() else part)
            days = re.split(r"\d", shifts[-1], maxsplit=1)[0]
    try:
        week_of(shifts)
    except InputError as error:
        for cause in error.causes:
            where = " and ".join(dict.fromkeys(p for text, p in places.items() if text in cause))
            faults.append(f"{where or 'shifts'}{cause.removeprefix('shifts')}")
    if not shifts:
        faults.append(f"shifts is empty: give one such as {EXAMPLE_SHIFT!r}, or leave the key out")
    return shifts if len(faults) == known_faults else [EXAMPLE_SHIFT]


def shift_table(shift: str) -> dict[str, str]:
    parts = re.fullmatch(r"(.+) (\d\d:\d\d)-(\d\d:\d\d)", shift)
    return dict(zip(SHIFT_KEYS, parts.groups(), strict=True)) if parts else {"days": shift}


def read_holidays(value: object, scope: Scope) -> list[date | str]:
    """Spans and yearly repeats become their dates."""
    entries: list[Any] = []
    for entry in parse_entries(value):
        is_several = isinstance(entry, str) and not looks_like_date(entry)
        entries += filter(str.strip, _BETWEEN_HOLIDAYS.split(entry)) if is_several else [entry]
    holidays: list[date | str] = []
    for entry in entries:
        table = span_table(entry) if isinstance(entry, str) else entry
        table = table if isinstance(table, Mapping) else {"start": entry}
        fields = Fields(
            table, entry.place if isinstance(entry, Entry) else "holidays", scope.faults
        )
        fields.allow(HOLIDAY_KEYS, () if "country" in fields else ("start",))
        holidays += _holidays_of(fields, scope)
        limits.enforce(len(holidays), limits.CALENDAR_SPANS, "holidays")
    return holidays


def _holidays_of(fields: Fields, scope: Scope) -> Iterator[date | str]:
    def day(value: object) -> date:
        moment = parse_date(value, scope.timeline.order)
        if moment.time() != time():
            raise InputError(f"{quote(value)} has a time of day, and a holiday is a whole day")
        return moment.date()

    start = fields.table.get("start")
    is_code = isinstance(start, str) and start[:1].isalpha() and not looks_like_date(start)
    if is_code and fields.table.keys() <= {"name", "start"}:
        fields.table = {"country": start}
    origin = scope.timeline.origin("holidays")
    if (code := fields.get("country", parse_text)) is not None:
        try:
            public_holidays(code.strip(), origin.year)
            yield code.strip()
        except InputError as error:
            fields.fault(str(error).removeprefix("holidays: "))
    first, last = fields.get("start", day), fields.get("end", day)
    every = fields.get("every", parse_frequency)
    if first is None:
        return
    length = ((last or first) - first).days + 1
    if not 0 < length <= _LONGEST_HOLIDAY_DAYS:
        fields.fault(f"end {last} must be on or after start {first}, and within a year of it")
    elif every not in (None, YEAR):
        fields.fault(f"every must be 'year', not {quote(fields.table['every'])}")
    else:
        last_year = origin.year + 2 + int(min(scope.reach_hours / YEAR, 2 * limits.CALENDAR_YEARS))
        repeats = range(max(0, origin.year - 1 - first.year), last_year - first.year + 1)
        for years in repeats if every else (0,):
            yield from (months_after(first, 12 * years) + timedelta(n) for n in range(length))


def parse_days(value: object) -> int:
    """Whole days in 14 or "2 weeks"."""
    days = parse_time(value, DAY) / DAY
    if not days.is_integer():
        raise InputError(f"{quote(value)} is not a whole number of days")
    return int(days)


def parse_due_from(value: object) -> str:
    text = fold(str(value)[:100])
    named = (rule for rule, words in _DUE_RULES.items() if words.fullmatch(text))
    return next(named, None) or parse_choice(*_DUE_RULES)(value)


def parse_season(value: object) -> tuple[int, int] | None:
    """The first and last month in "Apr..Sep"; None for "all year"."""
    text = fold(value[:100]) if isinstance(value, str) else ""
    if text in ("all", "all year", "any", "year round", "year-round"):
        return None
    ends = re.split(r" ?(?:\.\.+|-|\bto\b) ?", text) if text else parse_entries(value)
    months = [parse_count(end) if is_number(end) else month_named(fold(str(end))) for end in ends]
    if not 1 <= len(months) <= 2 or not set(months) <= set(range(1, 13)):
        raise InputError(f"{quote(value)} is not whole months such as 'Apr..Sep' or 'Nov..Feb'")
    return months[0], months[-1]


def season_text(season: tuple[int, int]) -> str:
    return "..".join(MONTHS[month - 1] for month in season)


def parse_weekdays(value: object) -> tuple[int, ...]:
    """From ["Mon", "Wed"], "Mon Wed" or "Mon-Fri", with Monday as 0."""
    days: list[int] = []
    for entry in parse_entries(value):
        text = parse_text(entry)[:200]
        is_spaced = re.fullmatch(r"[a-z.\s]+", text.lower()) and not re.search(
            r"\.\.|\b(?:to|and|every)\b", text.lower()
        )
        days += weekdays_in(", ".join(text.split()) if is_spaced else text)
    return tuple(days)


def weekday_names(days: tuple[int, ...]) -> list[str]:
    return [WEEKDAYS[day][:3] for day in days]
