"""Cells that say when as well as how often: "every 2 weeks on Monday", "May, November"."""

from __future__ import annotations

import functools
import itertools
import re
from typing import NamedTuple

from grouping.model.errors import InputError
from grouping.rules.month_days import names_month_days, parse_month_days
from grouping.rules.weekdays import parse_weekdays
from grouping.values.dates import month_named
from grouping.values.fields import attempt
from grouping.values.frequencies import TwoMeanings, parse_frequency, word_hours
from grouping.values.units import WEEK, fold

SECTION_WORDS = re.compile(
    r"(?i)\s*(?:tasks?|checks?|maintenance|services?|pms?|jobs?|repairs?|:)\s*$"
)
"""What follows the period in a title such as "Monthly checks"."""
_ON = re.compile(r"(.+?),? (?:on|at|in) (.+)|(.+?) \((.+)\)")
_BESIDE = re.compile(r"(.+?)(?:[,:]| -)? ((?:the )?(?:first|second|third|fourth|last|\d+\w\w)\b.*)")
"""The frequency and the day: "Monthly, 1st Monday"."""
_DAY_FIRST = re.compile(r"(.+?),? (?:(?:of|in) )?((?:every|each) .+|(?:the )?quarter|\w+ly)")
"""The day and the frequency: "last Friday of every quarter"."""
_OF_MONTHS = re.compile(r"(.+?) (?:of|in) (.+)")
_PACKED = re.compile(r"([a-z]+?ly)(?:by(?:weekday|date))?\|(\d+)(?:\|(.+))?")
"""The unit, the count and the day: "Weekly|6|Monday", "MonthlyByWeekday|1|First_Mon"."""
_BESIDE_A_FREQUENCY = re.compile(r"^pm[ _-]+|[ _-]+pm$")
_LAST = re.compile(r"-1(?!\d)")
_RULE_UNITS = {"daily": "days", "weekly": "weeks", "monthly": "months", "yearly": "years"}


class Phrase(NamedTuple):
    frequency: str
    days: tuple[int | str, ...] = ()
    """Weekdays or days of the month, as `Activity.on` has them."""
    rest: str = ""
    """What else it says about the day, such as "the first working day"."""
    months: tuple[int, ...] = ()


@functools.lru_cache(maxsize=4096)
def split_phrase(written: str) -> Phrase:
    text = fold(written[:200])
    if "freq=" in text:
        return _recurrence_rule(text) or Phrase(written)
    if (packed := _PACKED.fullmatch(text)) and packed[1] in _RULE_UNITS:
        day = (packed[3] or "").replace("|", ",")
        days = _weekdays(day) or (_month_days(_numbered(day)) if packed[1] == "monthly" else ())
        return Phrase(f"{packed[2]} {_RULE_UNITS[packed[1]]}", days, "" if days else day)
    if (bare := _BESIDE_A_FREQUENCY.sub("", text)) != text and word_hours(bare):
        return Phrase(bare)
    # Short words are left alone: "MO" and "Mon" are months in many systems.
    if "day" in text and (days := _weekdays(text.removeprefix("every "))) and len(days) < 7:
        return Phrase("1 week", days)
    if names_month_days(text) and (phrase := _with_month_days(text)):
        return phrase
    if parts := _ON.fullmatch(text):
        if days := _weekdays(parts[2] or parts[4]):
            return Phrase(parts[1] or parts[3], days)
        if parts[2] and re.fullmatch(
            r"(?:the |day )?(?:\d\d?\D*|(?:first|last|second|third) .*)", parts[2]
        ):
            return Phrase(parts[1], rest=parts[2])
    return Phrase(written)


def _with_month_days(text: str) -> Phrase | None:
    # "Every second Monday" is a fortnight to most, and "every 3rd day" is three days.
    is_monthly = "month" in text or not re.match(
        r"(?:every|each) (?!first|1st|last)|\S+ day$", text
    )
    if is_monthly and " " in text and (alone := _days_of_months("1 month", text)):
        gaps = {(b - a) % 12 or 12 for a, b in itertools.pairwise(alone.months * 2)} or {1}
        return alone._replace(frequency=f"{gaps.pop()} months") if len(gaps) == 1 else None
    readings = []
    if parts := _ON.fullmatch(text):
        readings.append((parts[1] or parts[3], parts[2] or parts[4]))
    if parts := _BESIDE.fullmatch(text):
        readings.append((parts[1], parts[2]))
    if parts := _DAY_FIRST.fullmatch(text):
        readings.append((parts[2].removeprefix("the "), parts[1]))
    named = (_days_of_months(*reading) for reading in readings if _is_in_months(reading[0]))
    return next(filter(None, named), None)


def _days_of_months(frequency: str, text: str) -> Phrase | None:
    """From "the last Friday", or "the last Friday of March"."""
    parts = _OF_MONTHS.fullmatch(text)
    months = months_in(parts[2]) if parts else ()
    days = _month_days(parts[1] if parts and months else text)
    return Phrase(frequency, days, months=months) if days else None


def _is_in_months(frequency: str) -> bool:
    hours = attempt(parse_frequency, frequency)
    return isinstance(hours, TwoMeanings) or (isinstance(hours, float) and hours > WEEK)


def _weekdays(text: str) -> tuple[int | str, ...]:
    days = attempt(parse_weekdays, "Mon-Fri" if text in ("weekday", "weekdays") else text)
    return () if isinstance(days, InputError) else days


def _month_days(text: str) -> tuple[int | str, ...]:
    days = attempt(parse_month_days, text)
    return () if isinstance(days, InputError) else tuple(reversed(days))


def _numbered(text: str) -> str:
    """In words, from "15", "-1" or "2tu"."""
    return re.sub(
        r"\+?(\d+)(?=(?:mo|tu|we|th|fr|sa|su)?(?:,|$))", r"\1. ", _LAST.sub("last ", text)
    )


def _recurrence_rule(text: str) -> Phrase | None:
    """As in iCalendar: "FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,TH", "FREQ=MONTHLY;BYDAY=-1FR"."""
    parts = dict(re.findall(r"(\w+)=([^;]*)", text))
    unit, count = _RULE_UNITS.get(parts.pop("freq", "")), parts.pop("interval", "1")
    if unit in ("days", "weeks"):
        days, used = _weekdays(parts.get("byday", "?")), {"byday"}
    else:
        used = parts.keys() & {"bysetpos", "byday", "bymonthday"}
        said = "".join(parts[key] for key in sorted(used, reverse=True))
        is_plain = unit == "months" and (len(used) == 1 or ("bysetpos" in used and "," not in said))
        days = _month_days(_numbered(said)) if is_plain else ()
    rest = {k: value for k, value in parts.items() if k != "wkst" and not (days and k in used)}
    if unit is None or any("," in value for value in rest.values()):  # A list means more jobs.
        return None
    return Phrase(f"{count} {unit}", days, ";".join(map("=".join, rest.items())))


def months_in(cell: object) -> tuple[int, ...]:
    """The months in "May" or "Jan, Jul", with January as 1. Empty for anything else."""
    words = re.findall(r"[^\s,;/&+.]+", cell[:200].lower()) if isinstance(cell, str) else []
    months = [month_named(word) for word in words if word != "and"]
    return tuple(months) if all(months) else ()
