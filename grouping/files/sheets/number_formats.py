"""Excel's number formats, such as `"PM-"000` or `[<1]0" min";0" h"`, in XLSX and XLS."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from grouping.files.sheets.cell_values import (
    FIRST_REAL_YEAR,
    clock_cell,
    date_cell,
    number_cell,
    share_cell,
    text_cell,
)
from grouping.files.sheets.sheet import Defect, Flaw
from grouping.values.units import DAY, format_number

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
LOCAL_FORMATS = {
    **dict.fromkeys((14, *range(27, 32), *range(34, 37), *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((32, 33), "h:mm"),
    # Thai.
    **dict.fromkeys((*range(71, 75), 81), "yyyy-mm-dd"),
    **{
        75: "h:mm",
        76: "h:mm:ss",
        77: "yyyy-mm-dd h:mm",
        78: "mm:ss",
        79: "[h]:mm:ss",
        80: "mm:ss.0",
    },
    **dict.fromkeys((67, 68), "0%"),
}
"""By id, the built-in formats whose look depends on the computer that opens the file."""

_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|.', re.IGNORECASE
)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *(-?\d*\.?\d+)\]")
_COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
_TIME_CODE = re.compile(r"y+|m+|d+|h+|s+|\[(?:h+|m+|s+)\]")
_LENGTH = re.compile(r"(?:dd? ?)?(?:h+ ?(?:mm? ?)?(?:s+)?|(?:mm? )?s+)?")
"""Days and a clock, with no weekday, month or year. An "m" is minutes only beside "h" or "s"."""
_DIGITS = ("0", "#", "?")
_LONGEST_FORMAT = 255
_MONTHS = "January February March April May June July August September October November December"
_WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"


class _Token(NamedTuple):
    code: str
    """In lower case. Empty for text that is shown as it is."""
    text: str


class NumberFormat:
    """Gives a stored value the meaning that it has on the screen."""

    def __init__(self, code: str, epoch: datetime = EPOCH_1900) -> None:
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code[:_LONGEST_FORMAT] or "General"):
            parts.append([]) if token == ";" else parts[-1].append(token)
        sections = [_Section(part, epoch) for part in parts]
        self._for_text = next((s for s in sections if "@" in s.codes and s.has_words), None)
        self._sections = [section for section in sections[:3] if "@" not in section.codes]
        self._is_general = len(sections) == 1 and sections[0].tokens == [("general", "General")]
        self.changes_text = self._for_text is not None

    def text(self, text: str) -> object:
        tokens = self._for_text.tokens if self._for_text and text else [_Token("@", "")]
        return text_cell("".join(text if code == "@" else words for code, words in tokens))

    def number(self, number: float) -> object:
        if self._is_general or not self._sections or not abs(number) < 1e15:
            return number
        section = self._section_for(number)
        # The section for negative numbers brings its own sign.
        has_sign = section is not self._sections[0] and section.condition is None
        return section.value(number, "-" if number < 0 and not has_sign else "")

    def _section_for(self, number: float) -> _Section:
        """Without conditions, they are for positive numbers, negative ones and zero."""
        by_sign = (number > 0 or (number == 0 and len(self._sections) < 3), number < 0)
        for section, fits in zip(self._sections, by_sign, strict=False):
            if section.condition(number) if section.condition else fits:
                return section
        return self._sections[-1]


class _Section:
    """The part of a format between two semicolons."""

    def __init__(self, tokens: list[str], epoch: datetime) -> None:
        self.epoch = epoch
        self.condition = next(map(_condition, filter(None, map(_CONDITION.match, tokens))), None)
        self.tokens = [_token(token) for token in tokens]
        self.codes = [token.code for token in self.tokens if token.code]
        self.has_words = any(not code and text.strip() for code, text in self.tokens)
        # Zeros after seconds are their decimals. Any other digit makes "0.0 h" a number.
        ahead = re.split(r"s\]?\.", "".join(self.codes))[0]
        is_number = "general" in self.codes or any(digit in ahead for digit in _DIGITS)
        self.digits = _Digits(self.tokens) if is_number else None
        self.times = [] if is_number else list(filter(_TIME_CODE.fullmatch, self.codes))

    def value(self, number: float, sign: str) -> object:
        if self.times:
            return self._time(number)
        if self.digits is None:
            return number_cell(number, "".join(token.text for token in self.tokens))
        if "%" in self.codes:
            return share_cell(number)
        return number_cell(number, sign + self.digits.text(abs(number)))

    def _time(self, days: float) -> object:
        letters = {code[0] for code in self.times}
        shows_clock = bool(letters & {"h", "s", "["})
        is_length = _LENGTH.fullmatch(" ".join(self.times)) and (shows_clock or self.has_words)
        is_early = days < (datetime(FIRST_REAL_YEAR, 1, 1) - self.epoch).days
        if "[" in letters or (is_length and is_early):
            return clock_cell(days * DAY)
        if is_early:
            return Flaw(Defect.DATE_1900)
        if days >= (datetime.max - self.epoch).days:
            return Flaw(Defect.ERROR, "a number too large for its date format")
        moment = self.epoch + timedelta(milliseconds=round(days * 86_400_000))
        shown = "" if shows_clock else "".join(_date_part(moment, t) for t in self.tokens)
        return date_cell(moment, shown.strip(), shows_clock)


class _Digits:
    """The places that a section has for the digits of a number."""

    def __init__(self, tokens: list[_Token]) -> None:
        codes = [token.code for token in tokens]
        places = [i for i, code in enumerate(codes) if code in (*_DIGITS, "general")]
        self.texts = ["" if token.code == "," else token.text for token in tokens]
        self.span = slice(places[0], places[-1] + 1)
        # Nobody writes a name as a power or a fraction, so those keep their plain digits.
        self.is_plain = re.search(r"general|e[+-]|[?#]/", "".join(codes)) is not None
        self.point = min(codes.index(".") if "." in codes else len(codes), self.span.stop)
        self.whole = [place for place in places if place < self.point]
        self.decimals = [place for place in places if place > self.point]
        self.least_whole = codes[: self.point].count("0")
        self.least_decimals = codes[self.point :].count("0")
        self.is_grouped = "," in codes[places[0] : max(self.whole, default=0)]
        is_one_run = set(codes[self.span]) == {"0"} and self.point == self.span.stop
        ends = (self.texts[: places[0]], self.texts[self.span.stop :])
        self.around = ["".join(end) for end in ends] if is_one_run else None

    def text(self, number: float) -> str:
        if self.around and isinstance(number, int):  # As most ids are, of which there are many.
            return str(number or "").zfill(self.least_whole).join(self.around)
        texts = self.texts.copy()
        if self.is_plain:
            texts[self.span] = [format_number(number)]
            return "".join(texts)
        before, after = _rounded(number, len(self.decimals))
        before, after = before.zfill(self.least_whole), after.ljust(self.least_decimals, "0")
        if self.is_grouped:
            before = re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", before)
        for place in reversed(self.whole):  # The first place takes all that are left.
            cut = 0 if place == self.whole[0] else -1
            before, texts[place] = before[:cut], before[cut:]
        for digit, place in enumerate(self.decimals):
            texts[place] = after[digit : digit + 1]
        texts.insert(self.point, before)
        return "".join(texts)


def _token(written: str) -> _Token:
    if written[0] == '"':
        return _Token("", written.strip('"'))
    if len(written) > 1 and written[0] in "\\_*":  # The last two only make room.
        return _Token("", written[1] if written[0] == "\\" else "")
    if written[0] == "[" and not _TIME_CODE.fullmatch(written.lower()):
        currency = re.match(r"\[\$([^-\]]*)", written)
        return _Token("", currency[1] if currency else "")
    return _Token(written.lower(), written)


def _condition(match: re.Match[str]) -> Callable[[float], bool]:
    compare, limit = _COMPARISONS[match[1]], float(match[2])
    return lambda number: compare(number, limit)


def _rounded(number: float, decimals: int) -> tuple[str, str]:
    """The digits before and after the point, without idle zeros. Halves go up, as in Excel."""
    if isinstance(number, int):
        return str(number or ""), ""
    step = Decimal(1).scaleb(-min(decimals, 12))
    rounded = Decimal(f"{number:.15g}").quantize(step, ROUND_HALF_UP)
    before, _, after = f"{rounded:f}".partition(".")
    return before.lstrip("0"), after.rstrip("0")


def _date_part(moment: datetime, token: _Token) -> str:
    letter, length = token.code[:1], len(token.code)
    if letter == "y":
        return str(moment.year)[-2 if length <= 2 else 0 :]
    if letter not in ("m", "d"):
        return token.text
    if length <= 2:
        return str(moment.month if letter == "m" else moment.day).zfill(length)
    names, at = (_MONTHS, moment.month - 1) if letter == "m" else (_WEEKDAYS, moment.weekday())
    return names.split()[at][: 3 if length == 3 else None]
