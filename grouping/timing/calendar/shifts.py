"""Shifts as people write them, and the week of stretches that they make."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from grouping.model.errors import InputError
from grouping.model.spans import Interval

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
Week = tuple[Interval | None, ...]
"""Each weekday's stretch, in hours from its 00:00. It may close after 24."""

_DAY_MINUTES = 1440
_DAY_WORDS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri"}
_TO = r" ?(?:-|–|—|\.\.|\bto\b) ?"
_CLOCK = r"(\d\d?)[:.](\d\d)"
_SHIFT = re.compile(rf"(\D+?):? ?{_CLOCK}{_TO}{_CLOCK}")
_EXAMPLE = 'such as "Mon-Fri 06:00-16:00"'


def weekdays_in(text: str) -> list[int]:
    """The weekdays in "Mon-Fri" or "Mon, Wed", with Monday as 0."""
    words = " ".join(text.lower().split())
    days: list[int] = []
    for part in re.split(r" ?(?:[,;/&+]|\band\b) ?", _DAY_WORDS.get(words, words)):
        ends = [_weekday(word, text) for word in re.split(_TO, part, maxsplit=1)]
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return sorted(set(days))


def week_of(shifts: Sequence[str]) -> Week:
    """Raises one `InputError` with all that is wrong with the shifts."""
    faults: list[str] = []
    by_day: list[list[tuple[int, int, str]]] = [[] for _ in WEEKDAYS]
    for shift in shifts:
        try:
            days, opens, closes = _parse(shift)
        except InputError as error:
            faults += error.causes
            continue
        for day in days:
            by_day[day].append((opens, closes, shift))
    by_day = [sorted(day) for day in by_day]
    clashes: dict[tuple[str, str], str] = {}
    for day, own in enumerate(by_day):
        for (_, closes, one), (opens, _, other) in itertools.pairwise(own):
            if opens != closes:
                fault = "overlap" if opens < closes else "leave a gap"
                advice = "" if opens < closes else ": one day's shifts must touch, so join them"
                clashes.setdefault((one, other), f"{fault} on {WEEKDAYS[day]}{advice}")
        if own and own[-1][1] - own[0][0] > _DAY_MINUTES:
            clashes.setdefault((own[0][2], own[-1][2]), f"last over 24 h on {WEEKDAYS[day]}")
        if own and (after := by_day[(day + 1) % 7]) and own[-1][1] > after[0][0] + _DAY_MINUTES:
            clashes.setdefault((own[-1][2], after[0][2]), f"overlap on {WEEKDAYS[(day + 1) % 7]}")
    faults += [f"{one!r} and {other!r} {fault}" for (one, other), fault in clashes.items()]
    if faults:
        raise InputError(*(f"shifts: {fault}" for fault in faults))
    return tuple((own[0][0] / 60, own[-1][1] / 60) if own else None for own in by_day)


def _weekday(word: str, text: str) -> int:
    word = word.strip(" .")
    for day, name in enumerate(WEEKDAYS):
        if len(word) >= 2 and f"{name.lower()}s".startswith(word):
            return day
    raise InputError(f'{text.strip()!r} is not weekdays such as Mon-Fri or "Mon, Wed"')


def _parse(shift: str) -> tuple[list[int], int, int]:
    """The weekdays, and the minutes from 00:00 at which the shift opens and closes."""
    text = " ".join(shift[:200].split()) if isinstance(shift, str) else ""
    if not (parts := _SHIFT.fullmatch("daily 00:00-24:00" if text == "24/7" else text)):
        raise InputError(f"{shift!r} is not a shift {_EXAMPLE}")
    clocks = [(int(parts[at]), int(parts[at + 1])) for at in (2, 4)]
    opens, closes = (60 * hour + minute for hour, minute in clocks)
    if opens >= _DAY_MINUTES or closes > _DAY_MINUTES or any(m > 59 for _, m in clocks):
        raise InputError(f"{shift!r} has no valid times of day, {_EXAMPLE}")
    if opens == closes:
        raise InputError(
            f"{shift!r} is empty, as it closes when it opens; "
            "for a whole day write 00:00-24:00, or two shifts that touch"
        )
    return weekdays_in(parts[1]), opens, closes + _DAY_MINUTES * (closes < opens)
