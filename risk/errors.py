"""The error that a bad failure model or bad data raises, and the checks behind it."""

from __future__ import annotations

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

LARGEST = 1e300


class ModelError(ValueError):
    """A model or data that cannot be used. The message names the value at fault."""


def require_positive(name: str, value: Any) -> None:
    if not (_is_number(value) and value > 0):
        raise ModelError(f"{name} must be positive and finite, not {_shown(value)}")


def require_not_negative(name: str, value: Any) -> None:
    if not (_is_number(value) and value >= 0):
        raise ModelError(f"{name} must be 0 or more and finite, not {_shown(value)}")


def require_finite(name: str, value: Any) -> None:
    if not _is_number(value):
        raise ModelError(f"{name} must be a finite number, not {_shown(value)}")


def require_fraction(name: str, value: Any) -> None:
    if not (_is_number(value) and 0 <= value <= 1):
        raise ModelError(f"{name} must be from 0 to 1, not {_shown(value)}")


def require_share(name: str, value: Any) -> None:
    if not (_is_number(value) and 0 < value < 1):
        raise ModelError(f"{name} must be above 0% and below 100%, not {_shown(value)}")


def require_whole(name: str, value: Any, least: int, limit: int) -> None:
    if (
        not isinstance(value, Integral)
        or isinstance(value, bool)
        or not least <= int(value) <= limit
    ):
        raise ModelError(
            f"{name} must be a whole number from {least} to the limit of {limit:,}, not {value!r}"
        )


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ModelError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _is_number(value: Any) -> bool:
    # NaN fails the comparison too.
    return isinstance(value, Real) and not isinstance(value, bool) and _is_moderate(value)


def _is_moderate(value: Any) -> bool:
    return bool(-LARGEST < value < LARGEST)


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else repr(value)
