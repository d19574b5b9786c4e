"""The ranges of values. Messages use the keys of the instance file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from grouping.model import limits
from risk.errors import BadValue

SHORTEST_HOURS = 0.01


class Range(NamedTuple):
    holds: Callable[[Any], bool]
    wanted: str
    show: Callable[[Any], str] = "{:g}".format


def is_whole(value: object) -> bool:
    return type(value) is int or isinstance(value, Integral)


_hours = "{:g} h".format
_LONGEST = f"the limit of {limits.HOURS:,} h"
TIME = Range(lambda x: abs(x) <= limits.HOURS, f"a time within {_LONGEST}", _hours)
LENGTH = Range(
    lambda x: SHORTEST_HOURS <= x <= limits.HOURS,
    f"a positive time, from {SHORTEST_HOURS} h up to {_LONGEST}",
    _hours,
)
WAIT = Range(lambda x: 0 <= x <= limits.HOURS, f"a time from 0 up to {_LONGEST}", _hours)
SCALE = Range(lambda x: x > 0, "a positive time", _hours)
FRACTION = Range(lambda x: 0 <= x < 1, "at least 0% and below 100%", lambda x: f"{x * 100:g}%")
POSITIVE = Range(lambda x: x > 0, "a positive number")
MONEY = Range(lambda x: 0 <= x <= 1e15, "a number from 0 to 1e15")
COUNT = Range(lambda x: is_whole(x) and x >= 0, "a whole number, 0 or more")
CREW = Range(lambda x: is_whole(x) and 0 <= x <= 1e6, "a whole number, 0 or more")
HEADS = Range(lambda x: is_whole(x) and 1 <= x <= 1e6, "a whole number, 1 or more")


def faults_of(holder: object, ranges: Mapping[str, Range]) -> Iterator[str]:
    for name, allowed in ranges.items():
        value = getattr(holder, name)
        # Nearly all values are plain and in range, and a long list has many.
        is_plain = value is not None and type(value) in (int, float) and abs(value) < 1e300
        if value is not None and not (is_plain and allowed.holds(value)):
            key = name.removesuffix("_hours").removesuffix("_per_hour").removesuffix("_days")
            yield from faults_in(key, value, allowed)


def faults_in(key: str, value: Any, allowed: Range) -> Iterator[str]:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number:
        yield BadValue(key, allowed.wanted, repr(value))
    elif not -1e300 < value < 1e300:  # NaN fails this too.
        yield BadValue(key, allowed.wanted, str(value))
    elif not allowed.holds(value):
        yield BadValue(key, allowed.wanted, allowed.show(value))
