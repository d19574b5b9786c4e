"""The value of a cell, from what is stored in it and what it shows."""

from __future__ import annotations

import functools
import re
from datetime import date, datetime, time

from grouping.files.sheets.sheet import Defect, Flaw
from grouping.values.frequencies import word_hours
from grouping.values.meters import meter_named
from grouping.values.shown import shown_date, shown_number
from grouping.values.units import fold, format_number

FIRST_REAL_YEAR = 1905
"""Day numbers begin in 1900 or 1904, so an earlier date is a small number in a date's format."""

# As Excel and LibreOffice write them in English, German, French, Spanish, Portuguese, Italian and
# Dutch. They reach us as text from CSV, and from cells that were pasted as values.
_ERROR = re.compile(
    r"#(?:N/[AD]|N/DISP|NV|N/B|(?:NAME|NOM|NOME|NAAM|¿NOMBRE)\?|GETTING_DATA|¡?(?:DIV/0|REF|VALUE"
    r"|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR|BEZUG|WERT|ZAHL|VALEUR|NOMBRE"
    r"|NUL|VALOR|NULO|NÚM|RIF|VALORE|VERW|WAARDE|GETAL|DEEL/0|LEEG)!)|(?:Err|Fehler):\s?5\d\d"
)
_AROUND_DIGITS = re.compile(r"(\D*)(\d(?:.*\d)?)(\D*)", re.DOTALL)
_PLAIN_DIGITS = re.compile(r"\d+(?:\.\d\d?)?")


def text_cell(text: str) -> str | Flaw:
    text = text.strip()
    return Flaw(Defect.ERROR, text) if text[:1] in "#EF" and _ERROR.fullmatch(text) else text


def number_cell(number: float, shown: str) -> object:
    """The number, with the unit that its format adds. The rounding of a format is not taken."""
    shown = shown.strip()
    parts = _AROUND_DIGITS.fullmatch(shown)
    if not parts:  # A word in place of the number counts, but not a dash for 0.
        return text_cell(shown) if any(map(str.isalpha, shown)) else number
    before, digits, after = parts.groups()
    if _is_unit(after):
        if not _PLAIN_DIGITS.fullmatch(digits) or float(digits) != abs(number):
            digits, before = format_number(abs(number)), before.rstrip(".,")
        sign = "-" if number < 0 else ""
        return sign + f"{before.strip('-−(')}{digits}{after}".rstrip(")" if sign else "")
    return number if shown == format_number(number) else shown_number(number, shown)


def share_cell(fraction: float) -> str:
    return f"{fraction * 100:.13g}%"


def clock_cell(hours: float) -> str:
    """A time of day or a length of time, as "36:00"."""
    minutes, seconds = divmod(round(abs(hours) * 3600), 60)
    sign = "-" if hours < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def date_cell(moment: datetime, shown: str, shows_clock: bool) -> date | Flaw:
    if moment.year < FIRST_REAL_YEAR:
        return Flaw(Defect.DATE_1900)
    if shows_clock or moment.time() != time():
        return moment
    day = moment.date()
    return day if shown in ("", day.isoformat()) else shown_date(day, shown)


@functools.lru_cache(maxsize=256)
def _is_unit(words: str) -> bool:
    word = fold(words).strip("- ").removesuffix(")" if "(" not in words else "")
    return word == "%" or bool(word and (word_hours(word) or meter_named(word)))
