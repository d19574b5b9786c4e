"""Numbers, times, rates, tolerances and dates as people write them.

Each parser raises `InputError` with a sentence that begins with the value as it was written.
"""

from __future__ import annotations

import functools
import math
import re
import unicodedata

from grouping.model import limits
from grouping.model.errors import InputError
from grouping.model.times import DAY_HOURS, HOURS_PER_WEEK, MINUTE_HOURS, MONTH_HOURS
from grouping.values.fields import quote

MINUTE, HOUR, DAY = MINUTE_HOURS, 1.0, DAY_HOURS
WEEK, MONTH, YEAR = HOURS_PER_WEEK, MONTH_HOURS, 12 * MONTH_HOURS
_UNIT_WORDS = {
    1 / 3600: "sec secs second seconds",
    MINUTE: "min mins minute minutes minuto minutos minuten",
    HOUR: "h hr hrs hour hours hora horas heure heures std stunde stunden",
    DAY: "d dy day days dia dias jour jours tag tage",
    WEEK: "w wk wks week weeks sem semana semanas semaine semaines wch woche wochen",
    2 * WEEK: "fortnight fortnights",
    MONTH: "mo mos mon mth mths month months mes meses mois monat monate",
    3 * MONTH: "q qtr quarter quarters",
    YEAR: "y yr yrs year years ano anos an ans jhr jahr jahre",
}
_UNITS = {word: hours for hours, words in _UNIT_WORDS.items() for word in words.split()}
UNIT_WORDS = tuple(_UNITS)
_UNIT_ADVICE = "use min, h, days, weeks, months or years"

_NUMBER = (
    r"(?:\d+ )?\d+/\d+|(?:\d{1,3}(?:[ ']\d{3})+(?!\d)|\d+|(?=[.,]\d))(?:[.,]\d+)*\.?(?:e[+-]?\d+)?"
)
_TERM = re.compile(rf"({_NUMBER}) ?-? ?([^\W\d]+)(?:\(s\))?\.?(?: and | )?")
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?)?)?"
)
_ISO_8601 = re.compile(r"p((?:[\d.]+[ymwd])*)(?:t((?:[\d.]+[hms])+))?")
_LONGEST_VALUE = 100
_YES = {"true", "yes", "y", "1", "x", "✓", "✔", "si", "oui", "ja", "wahr", "vrai", "verdadero"}
_NO = {"false", "no", "n", "0", "non", "nein", "falsch", "faux", "falso"}


@functools.lru_cache(maxsize=1 << 14)
def fold(text: str) -> str:
    """Text for comparison: lower case, no accents, plain digits and single spaces."""
    if text.isascii():
        return " ".join(text.lower().split())
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    letters = unicodedata.normalize("NFKD", spaced).translate(
        {0x2044: "/", 0x2212: "-", 0x2010: "-", 0x2013: "-", 0x2019: "'"}
    )
    kept = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(kept.casefold().split())


def unit_hours(word: str, m: float | None = None) -> float | None:
    """The hours in one of a unit, or None. `m` says whether "m" is a minute or a month."""
    word = fold(word).removesuffix("(s)").rstrip(".")
    return m if word == "m" else _UNITS.get(word)


def parse_number(value: object) -> float:
    """A finite number. "1,5" and "1.500" are 1.5 and "1,500" is refused."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e300 else math.nan
    else:
        signed = re.fullmatch(rf"([+-]?) ?({_NUMBER})", _words(value))
        number = _magnitude(signed[2], value) if signed else math.nan
        number = -number if signed and signed[1] == "-" else number
    if not math.isfinite(number):
        raise InputError(f"{quote(value)} is not a number")
    return number


def is_number(value: object) -> bool:
    """Whether the value is a bare number, with no unit."""
    if isinstance(value, str):
        return re.fullmatch(rf"[+-]? ?(?:{_NUMBER})", _words(value)) is not None
    return isinstance(value, int | float) and not isinstance(value, bool)


def parse_hours(value: object) -> float:
    """A number that is known to be hours."""
    hours = parse_number(value)
    if abs(hours) > limits.HOURS:
        raise InputError(f"{quote(value)} is over the limit of {limits.HOURS:,} h")
    return hours


def parse_count(value: object) -> int:
    """A whole number."""
    number = parse_number(value)
    if not number.is_integer():
        raise InputError(f"{quote(value)} is not a whole number")
    return int(number)


def parse_switch(value: object) -> bool:
    """True or false, also as yes or no."""
    if not is_switch(value):
        raise InputError(f"{quote(value)} is neither true nor false")
    return _switch_word(value) in _YES


def is_switch(value: object) -> bool:
    return _switch_word(value) in _YES | _NO


def parse_time(
    value: object,
    unit: float | None = None,
    *,
    m: float | None = None,
) -> float:
    """Hours in "15 h", "4.2 weeks", "1 h 30 min", "1:30" or "PT90M".

    `unit` gives the hours in one of a bare number, which is otherwise refused unless it is 0.
    `m` says whether "m" is a minute or a month. A month is 365.25 / 12 days.
    """
    if is_number(value):
        number = parse_number(value)
        if unit is None and number != 0:
            raise InputError(f'{quote(value)} needs a unit, as in "{number:g} h": {_UNIT_ADVICE}')
        return _scaled(number, unit or 0.0)
    text = _words(value)
    sign = -1.0 if text.startswith("-") else 1.0
    text = text.removeprefix("-").removeprefix("+").strip()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return sign * (days * DAY + hours + minutes / 60 + seconds / 3600)
    if iso := _ISO_8601.fullmatch(text):
        clock_part = (iso[2] or "").replace("m", "min").replace("s", "sec")
        text = iso[1].replace("m", "mo") + clock_part
    terms = list(_TERM.finditer(text))
    if not terms or sum(len(term[0]) for term in terms) != len(text):
        raise InputError(f'{quote(value)} is not a time such as "15 h" or "4.2 weeks"')
    total, previous = 0.0, math.inf
    for term in terms:
        size = unit_hours(term[2], MINUTE if previous == HOUR else m)
        if size is None and term[2] == "m":
            raise InputError(f"{quote(value)} may be minutes or months: write min or months")
        if size is None:
            raise InputError(f"{quote(value)} has the unknown unit {term[2]!r}: {_UNIT_ADVICE}")
        part = _scaled(_magnitude(term[1], value), size)
        if total and max(size, part) >= previous:
            raise InputError(f"{quote(value)} holds several times: give one")
        total, previous = total + part, size
    if not math.isfinite(total):
        raise InputError(f"{quote(value)} is not a finite time")
    return sign * total


def parse_duration(value: object) -> float:
    """A time in which "m" is a minute."""
    return parse_time(value, m=MINUTE)


def parse_rate(value: object) -> float:
    """The amount per hour in "50 per week" or "2000/h"."""
    if is_number(value) and parse_number(value) == 0:
        return 0.0
    parts = re.fullmatch(r"(.+?)(?: per | ?/ ?)(.+)", _words(value))
    if not parts:
        raise InputError(f'{quote(value)} is not a rate such as "50 per week"')
    try:
        amount = parse_money(parts[1])
        hours = unit_hours(parts[2]) or parse_time(parts[2] if parts[2][0].isdigit() else "")
    except InputError as error:
        raise InputError(
            f'{quote(value)} is not a rate such as "50 per week": give a plain number and '
            f"{_UNIT_ADVICE}"
        ) from error
    if hours <= 0:
        raise InputError(f"{quote(value)} is a rate over no time")
    return amount / hours


def parse_money(value: object) -> float:
    """A number, with or without a currency sign."""
    if isinstance(value, str):
        bare = "".join(c for c in value if unicodedata.category(c) != "Sc")
        bare = re.sub(r"^\s*[A-Z]{3}\b|\b[A-Z]{3}\s*$", "", bare).strip()
        value = bare if is_number(bare) else value
    return parse_number(value)


def parse_tolerance(value: object, period_hours: float | None = None) -> float:
    """The fraction in 0.1 or "10%". Given a period, a time such as "3 days" is taken too."""
    if is_number(value):
        return parse_number(value)
    text = re.sub(r"^(?:±|\+ ?/? ?-) ?", "", _words(value))
    if (share := re.fullmatch(r"(.+?) ?(?:%|per ?cent|pct)", text)) and is_number(share[1]):
        return parse_number(share[1]) / 100
    if period_hours is not None and _TERM.match(text.lstrip("-")):
        return parse_time(text) / period_hours
    wanted = '0.1 or "10%"' if period_hours is None else '0.1, "10%" or "3 days"'
    raise InputError(f"{quote(value)} is not a tolerance such as {wanted}")


def parse_share(value: object) -> float:
    """The fraction in 0.7 or "70%"."""
    try:
        return parse_tolerance(value)
    except InputError:
        raise InputError(f"{quote(value)} is not a share such as 0.7 or '70%'") from None


def format_time(hours: float) -> str:
    """The plainest text that `parse_time` reads back as exactly these hours."""
    for word, size, digits, least in (
        ("year", YEAR, 0, YEAR),
        ("week", WEEK, 0, WEEK),
        ("month", MONTH, 0, MONTH),
        ("day", DAY, 0, 3 * DAY),
        ("week", WEEK, 1, 2 * WEEK),
    ):
        count = round(hours / size, digits)
        if abs(hours) >= least and _scaled(count, size) == hours:
            return f"{format_number(count)} {word}{'' if count == 1 else 's'}"
    if round(hours, 2) != hours and _scaled(round(hours * 60), MINUTE) == hours:
        return f"{round(hours * 60)} min"
    return f"{format_number(hours)} h"


def format_rate(per_hour: float) -> str:
    """The plainest text that `parse_rate` reads back as exactly this rate."""
    for word, size in (("h", HOUR), ("day", DAY), ("week", WEEK), ("month", MONTH), ("year", YEAR)):
        if (amount := round(per_hour * size, 2)) / size == per_hour:
            return f"{format_number(amount)} per {word}"
    return f"{format_number(per_hour)} per h"


def format_number(number: float) -> str:
    """A number in full, without a needless ".0"."""
    return repr(float(number)).removesuffix(".0")


def _scaled(number: float, size: float) -> float:
    """`number` units in hours, free of binary noise: 4.2 weeks is 705.6 h."""
    if size == HOUR:
        return number
    return number / round(1 / size) if 0 < size < HOUR else round(number * size, 9)


def _switch_word(value: object) -> str:
    return fold(value if isinstance(value, str) else quote(value)).removesuffix(".0")


def _words(value: object) -> str:
    # The length bound keeps the patterns quick on any input.
    return fold(value) if isinstance(value, str) and len(value) <= _LONGEST_VALUE else ""


def _magnitude(digits: str, written: object) -> float:
    if fraction := re.fullmatch(r"(?:(\d+) )?(\d+)/(\d+)", digits):
        whole, above, below = (float(part or 0) for part in fraction.groups())
        return whole + above / below if below else math.nan
    digits, _, exponent = digits.replace(" ", "").replace("'", "").partition("e")
    marks = re.findall(r"[.,]", digits)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) and not exponent:
        raise InputError(
            f"{quote(written)} may have a decimal comma or a thousands separator: "
            f"write {digits.replace(',', '.')} or {digits.replace(',', '')}"
        )
    mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else "none"
    whole_part, _, decimals = digits.partition(mark)
    if not re.fullmatch(r"\d*|\d{1,3}(?:[.,]\d{2})*(?:[.,]\d{3})+", whole_part):
        raise InputError(f"{quote(written)} is not a number")
    return float(f"{re.sub('[.,]', '', whole_part) or 0}.{decimals or 0}e{exponent or 0}")


def short_time(hours: float) -> str:
    """As `format_time`, but rounded where that would be long."""
    text = format_time(hours)
    return text if len(text) <= 12 else f"{hours:.2f} h"
