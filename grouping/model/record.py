"""What happened: the work done, the dates skipped, the failures and the meters' readings."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, get_args

from grouping.model.errors import InputError

Event = Literal["done", "skipped", "failed", "reading"]
EVENTS: tuple[Event, ...] = get_args(Event)


@dataclass(frozen=True)
class Entry:
    """One thing that happened to a task.

    Raises:
        InputError: A value is of the wrong kind or out of range, or a reading has no value.
    """

    task: str
    """The task's id."""
    date: dt.date
    """When the work ended. A `datetime` gives the time of day too."""
    event: Event = "done"
    """"done"; "skipped", which closes a due date and renews nothing; "failed"; or "reading"."""
    _: KW_ONLY
    due: dt.date | None = None
    """The due date that it answers. None goes by its date."""
    hours: float | None = None
    """The time that it took."""
    reading: float | None = None
    """The task's meter then."""
    note: str = ""
    """Free text."""
    _columns: tuple[tuple[str, object], ...] = field(default=(), repr=False)
    """The planner's own headings and cells, which are kept when the record is written again."""
    _place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.task, str) or not self.task.strip():
            raise InputError(f"task must be some text, not {self.task!r}")
        for name, when in (("date", self.date), ("due", self.due or dt.date.min)):
            if not isinstance(when, dt.date) or getattr(when, "tzinfo", None):
                raise InputError(f"{name} must be a date, in local time, not {when!r}")
        if self.event not in EVENTS:
            raise InputError(f"event must be one of {', '.join(EVENTS)}, not {self.event!r}")
        for name, value in (("hours", self.hours), ("reading", self.reading)):
            if value is not None and not (isinstance(value, int | float) and 0 <= value < math.inf):
                raise InputError(f"{name} must be a number, 0 or more, not {value!r}")
        if self.event == "reading" and self.reading is None:
            raise InputError("reading is missing")


@dataclass(frozen=True, init=False)
class Record:
    """The entries of a site. `record + other` has those of both.

    Args:
        entries: In any order. Equal ones count once.
    """

    entries: tuple[Entry, ...]
    """In order of time."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        ordered = sorted(
            dict.fromkeys(entries), key=lambda e: (e.date.isoformat(), e.task, e.event)
        )
        object.__setattr__(self, "entries", tuple(ordered))

    def __add__(self, other: Record) -> Record:
        if not (self.entries and other.entries):
            return self if self.entries else other
        return Record((*self.entries, *other.entries))
