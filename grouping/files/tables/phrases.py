"""Cells that say when as well as how often: "every 2 weeks on Monday", "May, November"."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from grouping.model.errors import InputError
from grouping.rules.weekdays import parse_weekdays
from grouping.values.dates import month_named
from grouping.values.fields import attempt
from grouping.values.frequencies import word_hours
from grouping.values.units import fold

SECTION_WORDS = re.compile(r"(?i)\s*(?:tasks?|checks?|maintenance|services?|pms?|:)\s*$")
"""What follows the period in a title such as "Monthly checks"."""
_ON = re.compile(r"(.+?),? (?:on|at|in) (.+)|(.+?) \((.+)\)")
_PACKED = re.compile(r"(\w+)\|(\d+)(?:\|(.+))?")
"""The unit, the count and the day: "Weekly|6|Monday"."""
_BESIDE_A_FREQUENCY = re.compile(r"^pm[ _-]+|[ _-]+pm$")
_RULE_UNITS = {"daily": "days", "weekly": "weeks", "monthly": "months", "yearly": "years"}


class Phrase(NamedTuple):
    frequency: str
    weekdays: tuple[int, ...] = ()
    rest: str = ""
    """What else it says about the day, such as "the 15th"."""


@functools.lru_cache(maxsize=4096)
def split_phrase(written: str) -> Phrase:
    text = fold(written[:200])
    if "freq=" in text:
        return _recurrence_rule(text) or Phrase(written)
    if (packed := _PACKED.fullmatch(text)) and packed[1] in _RULE_UNITS:
        day = packed[3] or ""
        days = _weekdays(day.replace("|", ",")) if day[:1].isalpha() else ()
        return Phrase(f"{packed[2]} {_RULE_UNITS[packed[1]]}", days, "" if days else day)
    if (bare := _BESIDE_A_FREQUENCY.sub("", text)) != text and word_hours(bare):
        return Phrase(bare)
    # Short words are left alone: "MO" and "Mon" are months in many systems.
    if "day" in text and (days := _weekdays(text.removeprefix("every "))) and len(days) < 7:
        return Phrase("1 week", days)
    if parts := _ON.fullmatch(text):
        if days := _weekdays(parts[2] or parts[4]):
            return Phrase(parts[1] or parts[3], days)
        if parts[2] and re.fullmatch(
            r"(?:the |day )?(?:\d\d?\D*|(?:first|last|second|third) .*)", parts[2]
        ):
            return Phrase(parts[1], rest=parts[2])
    return Phrase(written)


def _weekdays(text: str) -> tuple[int, ...]:
    days = attempt(parse_weekdays, "Mon-Fri" if text in ("weekday", "weekdays") else text)
    return () if isinstance(days, InputError) else days


def _recurrence_rule(text: str) -> Phrase | None:
    """As in iCalendar: "FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,TH"."""
    parts = dict(re.findall(r"(\w+)=([^;]*)", text))
    unit, count = _RULE_UNITS.get(parts.pop("freq", "")), parts.pop("interval", "1")
    days = _weekdays(parts.get("byday", "?")) if unit in ("days", "weeks") else ()
    rest = {key: value for key, value in parts.items() if key not in ("wkst", "byday" * bool(days))}
    if unit is None or any("," in value for value in rest.values()):  # A list means more jobs.
        return None
    return Phrase(f"{count} {unit}", days, ";".join(map("=".join, rest.items())))


def months_in(cell: object) -> tuple[int, ...]:
    """The months in "May" or "Jan, Jul", with January as 1. Empty for anything else."""
    words = re.findall(r"[^\s,;/&+.]+", cell[:200].lower()) if isinstance(cell, str) else []
    months = [month_named(word) for word in words if word != "and"]
    return tuple(months) if all(months) else ()
