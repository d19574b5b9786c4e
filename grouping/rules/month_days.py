"""The days of its month on which a monthly task falls due. `on` names them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping.model.errors import InputError
from grouping.model.times import whole_months
from grouping.timing.calendar.month_days import LAST, MONTH_DAYS, month_day_name
from grouping.timing.calendar.shifts import weekdays_in
from grouping.values.fields import quote
from grouping.values.units import fold

if TYPE_CHECKING:
    from grouping.model.activity import Activity

_PLACES = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": LAST}
_PLACE = rf"(?:{'|'.join(_PLACES)}|\d\d?(?:st|nd|rd|th|\.))"
_PART = re.compile(rf"({_PLACE})(?: ([a-z.]+))?")
_FILLER = re.compile(r"\b(?:(?:of|in) (?:the |each |every |a )?month|on|the|every|each)\b")
_DAY_NUMBER = re.compile(r"\bday (\d\d?)\b")
_EXAMPLES = "'2nd Tue', 'last Fri', '15th' or 'last day'"


def names_month_days(text: str) -> bool:
    return bool(re.search(rf"\b{_PLACE}", _plain(text)))


def _plain(text: str) -> str:
    """Exports write "First_Mon" and "day 15"."""
    text = _DAY_NUMBER.sub(r"\1th day", fold(text).replace("_", " "))
    return re.sub(r"\b(?:end of (?:the )?month|month end)\b", "last day", text)


def parse_month_days(text: str) -> list[str]:
    """Their names, from such as "the second Tuesday of the month" or "1st and 3rd Mon"."""
    parts = re.split(r"[,;/&+]|\band\b", _FILLER.sub(" ", _plain(text)))
    names, word = [], "day"
    for part in reversed([" ".join(part.split()) for part in parts if part.strip()]):
        if not (found := _PART.fullmatch(part)):
            raise InputError(f"{quote(text)} is not a day of the month such as {_EXAMPLES}")
        place, word = _PLACES.get(found[1]) or int(found[1].rstrip("stndrh.")), found[2] or word
        try:
            weekdays = [None] if word == "day" else weekdays_in(word)
        except InputError:
            weekdays = []
        if len(weekdays) != 1:
            raise InputError(f"{quote(text)} is not a day of the month such as {_EXAMPLES}")
        names.append(month_day_name(place, weekdays[0]))
        if names[-1] not in MONTH_DAYS:
            last = month_day_name(LAST, weekdays[0])
            raise InputError(f"{quote(text)} is a day that months lack: the latest is {last!r}")
    return names


def month_day_faults(task: Activity) -> Iterator[str]:
    if not set(task.on) <= MONTH_DAYS.keys():
        yield f"on must be weekdays alone, or days such as {_EXAMPLES}, not {list(task.on)}"
    elif not whole_months(task.period_hours):
        yield "on names days of the month, so the period must be whole months, such as '1 month'"
