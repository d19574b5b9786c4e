"""Days of the month, such as "2nd Tue", "last Fri", "15th" and "last day"."""

from __future__ import annotations

import calendar
from collections.abc import Iterable
from datetime import date

from grouping.timing.calendar.shifts import WEEKDAYS

LAST = -1


def month_day_name(place: int, weekday: int | None) -> str:
    """The `place`-th of that weekday, or of all days."""
    day = "" if weekday is None else WEEKDAYS[weekday][:3]
    if place == LAST:
        return f"last {day or 'day'}"
    endings = {} if 10 < place < 14 else {1: "st", 2: "nd", 3: "rd"}
    return f"{place}{endings.get(place % 10, 'th')} {day}".strip()


MONTH_DAYS: dict[object, tuple[int, int | None]] = {
    month_day_name(place, weekday): (place, weekday)
    for weekday in (None, *range(7))
    for place in (*range(1, 32 if weekday is None else 5), LAST)
}
"""By name. There is no fifth weekday, since most months lack it."""


def dates_in_month(names: Iterable[object], month: date) -> list[date]:
    """In order. The 31st of a shorter month is its last day."""
    first_weekday, length = calendar.monthrange(month.year, month.month)
    found = set()
    for place, weekday in map(MONTH_DAYS.__getitem__, names):
        days = range(1, length + 1)
        if weekday is not None:
            days = days[(weekday - first_weekday) % 7 :: 7]
        found.add(days[LAST if place == LAST else min(place, len(days)) - 1])
    return [month.replace(day=day) for day in sorted(found)]
