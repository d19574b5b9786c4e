"""Meters: running hours, distance and counts, their limits and how fast they advance."""

from __future__ import annotations

import functools
import math
import re
from typing import NamedTuple

from grouping.model.errors import InputError
from grouping.values.fields import quote
from grouping.values.frequencies import parse_frequency, says_once, word_hours
from grouping.values.units import DAY, HOUR, fold, is_number, parse_number, parse_time
from grouping.values.words import words_of

CALENDAR = ""
HOURS = "hours"
PLAIN_HOURS = "h"
"""Hours that are not said to be running hours, and so may be those of the calendar."""
DISTANCE = "distance"
"""An odometer that does not say what it counts in."""

_HOUR_WORD = r"(?:h|hrs?|hours?|horas?|heures?|std|stunden)"
_METERS = {
    HOURS: rf"(?:run(?:ning)?|operat\w+|oper|op|engine|eng|machine|meter|flight|flying|flt|airframe"
    rf"|motor|apu) ?{_HOUR_WORD}|{_HOUR_WORD} (?:run|of operation|de (?:marcha|operacion|marche))"
    r"|[rofe] ?h|smu|smh|bh|betriebsstunden|horometro|hour ?meter|run ?time|hobbs",
    "km": r"kms?|kilomet(?:er|re|ro)s?|kilometraje|kilometrage",
    "miles": r"mi|miles?|mileage",
    DISTANCE: r"odometer|odom?|distance",
    "cycles": r"cycles|cyc|cy|f ?c|flight cycles?|ciclos|zyklen",
    "landings": r"landings?|ldgs?",
    **{name: name for name in ("starts", "strokes", "shots", "batches", "revolutions")},
    "pieces": r"pieces|pcs|units produced",
    "tonnes": r"tonnes?|tons?",
    "litres": r"lit(?:re|er)s?",
    "gallons": r"gal|gallons?",
}
METER_NAMES = tuple(name for name in _METERS if name != DISTANCE)
_PATTERNS = {name: re.compile(rf"\b(?:{words})\b") for name, words in _METERS.items()}
_BESIDE_A_METER = re.compile(rf"meter|reading|s|{_HOUR_WORD}")
_KILOMETRES = {"km": 1.0, "miles": 1.609344}
_WHICHEVER = re.compile(r"[ ,(]*\b(?:whichever|w/?e (?:comes|occurs))\b.*")
_BETWEEN_LIMITS = re.compile(r"(?<=[a-z.]) ?(?:[,;/|]| or | (?=\d)) ?(?:or )?")
_AMOUNT = re.compile(r"(?:every |each )?([\d.,' ]*\d)(k(?= ))? ?-? ?([a-z][a-z_ ./()-]*)")
_GLOSSED = re.compile(r"([^()]+?) ?\(([^()]+)\)|(\w+) [-:=] (.+)")
_USAGE = re.compile(r"(.+?)(?: per | an? | ?/ ?)([^/]+)")


class Limit(NamedTuple):
    """So much of a meter, or so many hours of the calendar."""

    amount: float
    meter: str = CALENDAR


@functools.lru_cache(maxsize=4096)
def meter_named(text: str) -> str | None:
    """The meter of a unit such as "FH", "OPERATING_HOURS" or "ODOM-KM"."""
    words = words_of(text)
    if word_hours(words) == HOUR:
        return PLAIN_HOURS
    if words in ("cycle", "cycle s"):
        return "cycles"
    meter, rest = split_meter(words)
    is_all = all(_BESIDE_A_METER.fullmatch(word) or split_meter(word)[0] for word in rest.split())
    return meter if is_all else None


def split_meter(words: str) -> tuple[str | None, str]:
    """The meter that some plain words name, and the other words."""
    for name, pattern in _PATTERNS.items():
        if pattern.search(words):
            return name, " ".join(pattern.sub(" ", words).split())
    return None, words


def ratio(meter: str, other: str) -> float | None:
    """How many of `other` one of `meter` is. None if they count different things."""
    pair = {meter, other}
    if pair <= _KILOMETRES.keys():
        return _KILOMETRES[meter] / _KILOMETRES[other]
    is_same = len(pair) == 1 or pair == {HOURS, PLAIN_HOURS} or pair <= {DISTANCE, *_KILOMETRES}
    return 1.0 if is_same else None


def parse_amount(text: str) -> Limit | None:
    """What "12500 h" or "10k km" is on a meter. None for any other text."""
    parts = _AMOUNT.fullmatch(fold(text[:200]))
    if not parts or not is_number(parts[1]) or not (meter := meter_named(parts[3])):
        return None
    return Limit(parse_number(parts[1]) * (1000 if parts[2] else 1), meter)


@functools.lru_cache(maxsize=4096)
def parse_limits(written: str) -> tuple[Limit, ...]:
    """The limits in "monthly", "600 FH" or "4800 H, 365 D, whichever comes first"."""
    if says_once(written):
        return (Limit(math.inf),)
    text = re.sub(r"\bevery (?=\d)", "", _WHICHEVER.sub("", fold(written[:200])))
    several = _readable(_BETWEEN_LIMITS.split(text))
    # "1 day 12 h" is one time, but nobody adds a day or more in hours to a larger unit.
    if any(limit.meter and limit.amount >= DAY for limit in several):
        return several
    if found := _readable([text]) or several:
        return found
    if gloss := _GLOSSED.fullmatch(text):  # As in "Quarterly (3M)" or "Q - Quarterly".
        both = _readable([part for part in gloss.groups() if part])
        if both and both[0].meter == both[1].meter and 0.9 < both[0].amount / both[1].amount < 1.1:
            return both[:1]
    return (Limit(parse_frequency(written)),)


def _readable(parts: list[str]) -> tuple[Limit, ...]:
    try:
        return tuple(parse_amount(part) or Limit(parse_frequency(part)) for part in parts)
    except InputError:
        return ()


def parse_usage(text: str) -> Limit:
    """A day's use in "120 per day" or "80 h/week". Its meter is "" where none is named."""
    if parts := _USAGE.fullmatch(fold(text[:200])):
        used = Limit(parse_number(parts[1])) if is_number(parts[1]) else parse_amount(parts[1])
        hours = parse_time(parts[2]) if parts[2][0].isdigit() else word_hours(parts[2])
        if used and hours and used.amount > 0 and hours > 0:
            return used._replace(amount=used.amount * (DAY / hours))
    raise InputError(f'{quote(text)} is not a usage above 0, such as "120 per day"')
