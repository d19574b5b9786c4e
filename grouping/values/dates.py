"""Dates and times of day as people write them. All are local, with no time zone."""

from __future__ import annotations

import re
from datetime import date, datetime, time
from typing import Literal

from grouping.model.errors import Choice, Doubt, InputError
from grouping.values.fields import quote

DateOrder = Literal["day-first", "month-first"]

FIRST_YEAR, LAST_YEAR = 1950, 2500
_ORDERS = (
    Choice("03/04 is 3 April", {"date_order": "day-first"}),
    Choice("03/04 is 4 March", {"date_order": "month-first"}),
)
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH_NAMES = (
    "january enero ene janvier januar",
    "february febrero février februar",
    "march marzo mars märz mrz",
    "april abril avril",
    "may mayo mai",
    "june junio juin juni",
    "july julio juillet juli",
    "august agosto août",
    "september septiembre septembre",
    "october octubre octobre oktober",
    "november noviembre novembre",
    "december diciembre décembre dezember",
)
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap])?(?:\.?m\.?)?"
_WITH_CLOCK = re.compile(rf"(.+?)(?:,? at |,? |t)({_CLOCK}) ?(?:z|utc|[+-]\d\d(?::?\d\d)?)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_THEN_MONTH = re.compile(
    r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?:de |of )?(?P<month>[^\W\d]{3,})[-/., ]*(?:de )?"
    r"(?P<year>\d{4}|\d\d)"
)
_MONTH_THEN_DAY = re.compile(
    r"(?P<month>[^\W\d]{3,})[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{4}|\d\d)"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")


def parse_date(value: object, order: DateOrder | None = None) -> datetime:
    """The moment in "2027-01-04", "2027-01-04 06:00", "4 Jan 2027" or "04/01/2027".

    A day alone means its 00:00. A time zone is dropped and the clock time kept.
    """
    moment = parse_day_or_moment(value, order)
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def parse_day_or_moment(value: object, order: DateOrder | None = None) -> date:
    """A `datetime` where the value gives a time of day, else a `date`."""
    moment = value if isinstance(value, date) else _from_text(value, order)
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError(f"{quote(value)} is not between the years {FIRST_YEAR} and {LAST_YEAR}")
    return moment.replace(tzinfo=None) if isinstance(moment, datetime) else moment


def parse_clock(text: str) -> time | None:
    """The time of day in "18:00" or "6:00 PM", or None."""
    clock = re.fullmatch(_CLOCK, text.strip().lower())
    if not clock:
        return None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[5] and hour <= 12:
        hour = hour % 12 + (12 if clock[5] == "p" else 0)
    if hour > 23 or minute > 59 or second > 59:
        return None
    return time(hour, minute, second, int((clock[4] or "").ljust(6, "0")[:6]))


def looks_like_date(value: object) -> bool:
    """Whether the value is meant as a date, valid or not, rather than as a length of time."""
    if not isinstance(value, str):
        return isinstance(value, date)
    day = _split(value)[0]
    return bool(_YEAR_FIRST.fullmatch(day) or _YEAR_LAST.fullmatch(day) or _named_month(day))


def order_shown_by(value: object) -> DateOrder | None:
    """The only order in which a date such as "25/03/2026" can be read, if there is just one."""
    parts = _YEAR_LAST.fullmatch(_split(value)[0]) if isinstance(value, str) else None
    if not parts or (int(parts[1]) > 12) == (int(parts[3]) > 12):
        return None
    return "day-first" if int(parts[1]) > 12 else "month-first"


def format_date(moment: datetime) -> str:
    """ISO 8601 with a space, to the minute where that is exact."""
    whole_minute = not (moment.second or moment.microsecond)
    return moment.isoformat(" ", "minutes" if whole_minute else "auto")


def _split(value: str) -> tuple[str, str | None]:
    text = _WEEKDAY.sub("", " ".join(value[:100].lower().split()))
    timed = _WITH_CLOCK.fullmatch(text)
    return (timed[1], timed[2]) if timed else (text, None)


def _from_text(value: object, order: DateOrder | None) -> date:
    text, clock = _split(value) if isinstance(value, str) else ("", None)
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in parts.groups() if part)
    elif parts := _YEAR_LAST.fullmatch(text):
        day, month, year = int(parts[1]), int(parts[3]), int(parts[4])
        # Nobody puts the month first in a date with dots.
        order = order or order_shown_by(value) or ("day-first" if parts[2] == "." else None)
        if order is None and day != month and 1 <= day <= 12 and 1 <= month <= 12:
            sentence = f"{quote(value)} may be day-first or month-first"
            raise InputError(Doubt(sentence, "date-order", _ORDERS))
        day, month = (month, day) if order == "month-first" else (day, month)
    elif named := _named_month(text):
        year, month, day = named
    else:
        raise InputError(f'{quote(value)} is not a date such as 2027-01-04 or "2027-01-04 06:00"')
    if year < 100:
        year += 2000 if year < 70 else 1900
    time_of_day = parse_clock(clock or "00:00")
    if time_of_day is None:
        raise InputError(f"{quote(value)} has no valid time of day")
    try:
        found = date(year, month, day)
    except ValueError:
        reading = f", read {order}" if order and _YEAR_LAST.fullmatch(text) else ""
        raise InputError(f"{quote(value)} is not a day of the calendar{reading}") from None
    return datetime.combine(found, time_of_day) if clock else found


def _named_month(text: str) -> tuple[int, int, int] | None:
    parts = _DAY_THEN_MONTH.fullmatch(text) or _MONTH_THEN_DAY.fullmatch(text)
    month = month_named(parts["month"]) if parts else 0
    return (int(parts["year"]), month, int(parts["day"])) if parts and month else None


def month_named(word: str) -> int:
    """The month that a lower-case name or its first letters stand for; else 0."""
    for month, names in enumerate(_MONTH_NAMES, start=1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return month
    return 0
