"""What a plan rests on beside the list and the record. It travels in the plan's files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from grouping.model.pin import Pin


class Series(NamedTuple):
    """The due dates of a task for which the list stated none."""

    activity: str
    first_due_hours: float
    counted_from_hours: float


class UnderWay(NamedTuple):
    """A job that had begun, and was not yet due to end, when the plan was made."""

    activity: str
    start_hours: float
    due_hours: float | None


class Edit(NamedTuple):
    """A job that the planner put there in a work list. It stays through later replans."""

    activity: str
    start_hours: float


PARTS: Mapping[str, Any] = {"series": Series, "under_way": UnderWay, "edits": Edit, "pins": Pin}
"""The lists of a basis, each with the class of its items."""
TIMES = ("list_start_hours", "end_hours")


@dataclass(frozen=True, kw_only=True)
class Basis:
    """Times are hours from the plan's start."""

    start: datetime | None = None
    list_start_hours: float | None = None
    """Where the list was read from an earlier start."""
    end_hours: float | None = None
    """Where the horizon was not the list's."""
    series: tuple[Series, ...] = ()
    under_way: tuple[UnderWay, ...] = ()
    edits: tuple[Edit, ...] = ()
    pins: tuple[Pin, ...] = ()
    """Those of the planner, and those without which a job would break a rule."""
    dues: Mapping[tuple[str, float], float] = field(default_factory=dict)
    """By task and start, the date that each job was planned for. The files have it by the job."""
    slipped: frozenset[str] = field(default=frozenset(), compare=False)
    """While a replan is solved: the tasks whose first jobs may be late if there is no room."""

    def items(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each item of each list, as JSON values."""
        for key in PARTS:
            for item in getattr(self, key):
                yield key, vars(item).copy() if isinstance(item, Pin) else item._asdict()

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {key: getattr(self, key) for key in TIMES}
        document |= {key: [] for key in PARTS}
        for key, item in self.items():
            document[key].append(item)
        return document
