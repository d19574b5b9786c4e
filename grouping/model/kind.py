"""The two kinds of time."""

from __future__ import annotations

from enum import Enum


class Kind(Enum):
    """Each value is the format of that kind's instances and plans."""

    CONTINUOUS = 1
    CALENDAR = 2

    @classmethod
    def of(cls, has_shifts: object) -> Kind:
        return cls.CALENDAR if has_shifts else cls.CONTINUOUS


NEWEST_FORMAT = max(kind.value for kind in Kind)
