"""Lengths of time, when two times are the same, and which were stated."""

import calendar
import math
from datetime import date

DAY_HOURS = 24.0
HOURS_PER_WEEK = 168.0
MONTH_HOURS = 365.25 / 12 * DAY_HOURS
EQUAL_HOURS = 1e-3
"""Times this close are the same time: to the checker, to every reader of a plan, and in a pin."""
DUST_HOURS = 1e-6
"""What rounding can add to a time that is meant exactly. The engines use no more leeway."""
MINUTE_HOURS = 1 / 60
"""What a time may lose when a person or a spreadsheet writes it."""


class Unstated(float):
    """Hours that are a default or were worked out, as against the same number stated."""


class PeriodAfterLastDone(Unstated):
    """Without shifts, how a task holds its `last_done` where it states no due time."""


def months_after(first: date, months: int) -> date:
    """The same day of a later month, or the last day of a shorter one."""
    year, month = divmod(first.year * 12 + first.month - 1 + months, 12)
    day = first.day if first.day <= 28 else min(first.day, calendar.monthrange(year, month + 1)[1])
    return date(year, month + 1, day)


def whole_months(hours: float) -> int:
    """The calendar months that a length of time stands for; 0 if it is no whole number of them."""
    months = round(hours / MONTH_HOURS)
    return months if abs(hours - months * MONTH_HOURS) < 1e-6 else 0


def whole_days(hours: float) -> int:
    """Rounded down."""
    return math.floor(hours / DAY_HOURS + 1e-9)
