"""The error that a bad failure model or bad data raises, and the checks behind it."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, Self

LARGEST = 1e300


class ModelError(ValueError):
    """A model or data that cannot be used. The message names the value at fault."""


class BadValue(str):
    """A sentence that keeps its parts, so that a reader can show the value as it was typed."""

    key: str
    wanted: str
    shown: str

    def __new__(cls, key: str, wanted: str, shown: str) -> Self:
        sentence = super().__new__(cls, f"{key} must be {wanted}, not {shown}")
        sentence.key, sentence.wanted, sentence.shown = key, wanted, shown
        return sentence

    def __getnewargs__(self) -> tuple[str, str, str]:  # type: ignore[override]
        return self.key, self.wanted, self.shown


def require_positive(name: str, value: Any) -> None:
    if not (_is_number(value) and value > 0):
        raise ModelError(BadValue(name, "positive and finite", _shown(value)))


def require_not_negative(name: str, value: Any) -> None:
    if not (_is_number(value) and value >= 0):
        raise ModelError(BadValue(name, "0 or more and finite", _shown(value)))


def require_finite(name: str, value: Any) -> None:
    if not _is_number(value):
        raise ModelError(BadValue(name, "a finite number", _shown(value)))


def require_fraction(name: str, value: Any) -> None:
    if not (_is_number(value) and 0 <= value <= 1):
        raise ModelError(BadValue(name, "from 0 to 1", _shown(value)))


def require_share(name: str, value: Any) -> None:
    if not (_is_number(value) and 0 < value < 1):
        raise ModelError(BadValue(name, "above 0% and below 100%", _shown(value)))


def require_whole(name: str, value: Any, least: int, limit: int) -> None:
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not (is_whole and least <= value <= limit):
        wanted = f"a whole number from {least} to the limit of {limit:,}"
        raise ModelError(BadValue(name, wanted, repr(value)))


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ModelError(BadValue(name, f"one of {', '.join(choices)}", repr(value)))


def _is_number(value: Any) -> bool:
    # Nearly all are floats, and asking `Real` is slow.
    is_real = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    return is_real and bool(-LARGEST < value < LARGEST)  # NaN fails the comparison too.


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else repr(value)
