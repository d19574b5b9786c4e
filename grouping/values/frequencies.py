"""Frequencies in the words and codes of maintenance systems."""

from __future__ import annotations

import math
import re

from grouping.model.errors import InputError
from grouping.values.fields import quote
from grouping.values.units import (
    DAY,
    HOUR,
    MONTH,
    WEEK,
    YEAR,
    fold,
    format_time,
    is_number,
    parse_number,
    parse_time,
    unit_hours,
)

_WORD_LISTS = {
    HOUR: "hourly",
    DAY: "daily nightly diario diaria quotidien quotidienne taglich",
    WEEK: "weekly wkly semanal hebdomadaire wochentlich",
    2 * WEEK: "fortnightly",
    MONTH / 2: "semimonthly halfmonthly",
    MONTH: "monthly mthly mensual mensal mensuel mensuelle monatlich",
    2 * MONTH: "bimestral bimestriel",
    3 * MONTH: "quarterly qtrly trimestral trimestriel trimestrielle vierteljahrlich",
    4 * MONTH: "cuatrimestral",
    6 * MONTH: "halfyearly halfyear semiannual semiannually semiyearly sa semestral semestriel "
    "semestrielle halbjahrlich",
    YEAR: "a yearly annual annually annum anual annuel annuelle jahrlich",
    2 * YEAR: "biennial biennially bienal",
    3 * YEAR: "triennial triennially trienal",
    5 * YEAR: "quinquennial",
}
_WORDS = {word: hours for hours, words in _WORD_LISTS.items() for word in words.split()}
_TWO_MEANINGS = {
    r"bi(?:weekly|wkly)|bw": ("2 weeks", "3.5 days"),
    r"bimonthly|bimensual|bm": ("2 months", "0.5 months"),
    r"bi(?:annual(?:ly)?|yearly|anual)": ("6 months", "2 years"),
    r"triweekly": ("3 weeks", "56 h"),
    r"trimonthly": ("3 months", "10 days"),
    r"triannual(?:ly)?": ("4 months", "3 years"),
    r"quincenal": ("2 weeks", "15 days"),
}
ONCE = "once"
_ONCE_WORDS = (
    *(ONCE, "onceonly", "onceoff", "oneoff", "onetime", "onetimeonly", "nonrecurring"),
    *("nonrepeating", "doesnotrepeat", "einmalig", "unavez", "unefois", "umavez"),
)
_COUNT_NAMES = "one two three four five six seven eight nine ten eleven twelve"
_COUNTS = {word: str(count) for count, word in enumerate(_COUNT_NAMES.split(), start=1)} | {
    "other": "2",
    "once": "1 times",
    "twice": "2 times",
}
_EVERY = re.compile(r"^(?:(?:1 times )?(?:every|each|per)|cada|alle|tous les|toutes les) ")
_TIMES_PER = re.compile(
    r"([\d.]+) ?(?:(?:x|times?)(?: ?/ ?| (?:an? |per |every )?)|/ ?| per )(\D.*)"
)
_COUNTED_WORD = re.compile(r"([\d.,]+) ?-? ?([a-z][a-z -]*)")
_ORDINAL = re.compile(r"^(?:(\d+)(?:nd|rd|th)|second|third)(?= (?:day|week|month|year)$)")
_PLAIN_TIME = re.compile(r"[\d.]+ (?:h|days|weeks)")
_CODE_FIRST = re.compile(r"([dwmy])-?(\d\d?|[1-9]\d\d)")  # "M001" is a machine.


class TwoMeanings(InputError):
    """A word such as "biweekly", which people use for two different periods."""

    meanings: tuple[str, ...] = ()


def word_hours(word: str, m: float | None = MONTH) -> float | None:
    """The hours in "monthly", "Half-yearly", "weeks" or "Q"; None for anything else."""
    return _WORDS.get(re.sub(r"[ .-]", "", fold(word))) or unit_hours(word, m)


def says_once(value: object) -> bool:
    return isinstance(value, str) and re.sub(r"[ ._-]", "", fold(value[:40])) in _ONCE_WORDS


def parse_period(value: object) -> float:
    """A task's frequency, or `math.inf` for a one-off job."""
    return math.inf if says_once(value) else parse_frequency(value)


def format_period(hours: float) -> str:
    return ONCE if hours == math.inf else format_time(hours)


def parse_frequency(
    value: object,
    unit: float | None = None,
    *,
    m: float | None = MONTH,
) -> float:
    """Hours between executions in "Quarterly", "2 Yearly", "3M", "twice a year" or any time."""
    if not isinstance(value, str) or is_number(value) or _PLAIN_TIME.fullmatch(value):
        return parse_time(value, unit)
    text = re.sub(r"[a-z]+", lambda word: _COUNTS.get(word[0], word[0]), fold(value[:200]))
    text = _EVERY.sub("", text).replace("calendar ", "")
    text = _ORDINAL.sub(lambda n: n[1] or ("2" if n[0] == "second" else "3"), text)
    for pattern, (one, other) in _TWO_MEANINGS.items():
        if re.fullmatch(pattern, re.sub(r"[ -]", "", text)):
            error = TwoMeanings(f"{quote(value)} has two meanings, every {one} or every {other}")
            error.meanings = (one, other)
            raise error
    if hours := word_hours(text, m):
        return hours
    if (parts := _TIMES_PER.fullmatch(text)) and (hours := word_hours(parts[2], m)):
        times = parse_number(parts[1])
        return hours / times if times else 0.0
    if (parts := _COUNTED_WORD.fullmatch(text)) and (hours := word_hours(parts[2], m)):
        return parse_time(parts[1], hours)
    if (parts := _CODE_FIRST.fullmatch(text)) and (hours := word_hours(parts[1], m)):
        return parse_time(parts[2], hours)
    try:
        return parse_time(text, m=m)
    except InputError:
        return parse_time(value, m=m)  # Its message quotes what was written.
