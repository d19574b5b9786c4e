"""A broken rule, and how times read in a message."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData


@dataclass(frozen=True)
class Violation:
    """One broken rule."""

    rule: str
    """Its code: "blackout", "crew", "executions", "incompatible", "pin", "running" or "window".

    Or "stop", for one that does not fit its jobs. Without shifts also "common_start" and "lone";
    with them "after", "first_due", "load_limit", "never_down_together", "once_a_day" and "shift".
    """
    message: str
    """What is wrong, in words for the user."""
    activities: tuple[str, ...]
    """The ids of the tasks involved."""
    at_hours: float
    """When it happens."""

    def to_dict(self) -> dict[str, Any]:
        """Its fields as JSON values."""
        return asdict(self) | {"activities": list(self.activities)}


def describe_time(instance: InstanceData, hours: float) -> str:
    """A time for a message: a date where the instance has one."""
    date = instance.date_at(hours)
    return f"{round(hours, 3):.10g} h" if date is None else f"{date:%Y-%m-%d %H:%M}"


def describe_day(instance: InstanceData, day: int) -> str:
    """A day of a calendar instance, such as "Mon 2027-01-04"."""
    return f"{instance.date_at(24.0 * day):%a %Y-%m-%d}"


def describe_line(name: str | None) -> str:
    return f"line {name}" if name else "the line"


def describe_span(instance: InstanceData, start: float, end: float) -> str:
    return f"{describe_time(instance, start)} to {describe_time(instance, end)}"
