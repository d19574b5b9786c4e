"""Failure records as arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from risk.errors import ModelError

Array = NDArray[np.float64]


class Records(NamedTuple):
    """Each is so many `units` that were watched from age `entry`, and worked at age `lower`.

    Those that `failed` had done so by age `time`. For the others the two ages are equal.
    """

    time: Array
    failed: NDArray[np.bool_]
    units: Array
    entry: Array
    lower: Array

    @property
    def failures(self) -> int:
        return int(self.units[self.failed].sum())

    @property
    def censored(self) -> int:
        return int(self.units[~self.failed].sum())

    @property
    def is_interval(self) -> NDArray[np.bool_]:
        """Where the age at failure is known only to lie between two ages."""
        return self.lower < self.time

    @property
    def informative(self) -> Records:
        return self.where((self.units > 0) & (self.time > self.entry))

    def where(self, chosen: NDArray[Any]) -> Records:
        return Records._make(column[chosen] for column in self)

    def only_failing(self, chosen: NDArray[np.bool_]) -> Records:
        """For one of several failure modes: a unit lost to another is known only to have worked."""
        time = np.where(chosen, self.time, self.lower)
        return self._replace(time=time, failed=self.failed & chosen)


def checked_records(
    time: ArrayLike,
    failed: ArrayLike = True,
    count: ArrayLike = 1,
    entry: ArrayLike = 0.0,
    lower: ArrayLike | None = None,
) -> Records:
    columns = (time, failed, count, entry, time if lower is None else lower)
    try:
        arrays = np.broadcast_arrays(*(np.asarray(c, dtype=float).ravel() for c in columns))
    except (TypeError, ValueError):
        names = "count and entry" if lower is None else "count, entry and lower"
        raise ModelError(f"time, failed, {names} must be numbers, as many of each") from None
    return _checked(*arrays)


def _checked(time: Array, failed: Array, count: Array, entry: Array, lower: Array) -> Records:
    is_whole = (count >= 0) & (count < 1e15) & (count == np.floor(count))
    rules = {
        "time must be a finite number, 0 or more": (time >= 0) & (time < 1e300),
        "failed must be 0 or 1": (failed == 0) | (failed == 1),
        "count must be a whole number, 0 or more": is_whole,
        "entry must be from 0 to time": (entry >= 0) & (entry <= time),
        "a failure's time must be after its entry": (failed == 0) | (count == 0) | (time > entry),
        "lower must be from 0 to time": (failed == 0) | ((lower >= 0) & (lower <= time)),
    }
    for rule, holds in rules.items():
        if not holds.all():
            raise ModelError(f"record {np.argmin(holds) + 1}: {rule}")
    # A unit that came under watch was working then.
    lower = np.where(failed == 1, np.maximum(lower, entry), time)
    return Records(time, failed == 1, count, entry, lower)
