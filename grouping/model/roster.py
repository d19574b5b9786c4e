"""A crew's size on some days."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime


@dataclass(frozen=True)
class RosterEntry:
    """On these days a crew has another size, as for leave or a contractor."""

    craft: str
    """As in `Instance.crews`."""
    people: int
    """Its size on those days, which may be 0."""
    start: date | None = None
    """The first day. None is from the start of the plan."""
    end: date | None = None
    """The last day. None is for good."""
    on: tuple[int, ...] = ()
    """Only these weekdays, with Monday as 0."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "on", tuple(sorted(set(self.on))))
        for name in ("start", "end"):
            if isinstance(moment := getattr(self, name), datetime):
                object.__setattr__(self, name, moment.date())

    def _holds_on(self, day: date) -> bool:
        is_within = (self.start or day) <= day <= (self.end or day)
        return is_within and (not self.on or day.weekday() in self.on)
