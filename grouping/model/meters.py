"""What a task list says of a task that falls due by use."""

from __future__ import annotations

from typing import NamedTuple


class Trigger(NamedTuple):
    """One of a task's limits, of which the first to be reached makes it due."""

    period_hours: float
    """The calendar time that the limit lasts. Infinite for a due date that the list states."""
    due_hours: float | None
    """When it is reached, by the list alone."""
    is_undated: bool = False
    """`due_hours` counts from a reading without a date, and so from the day of planning."""
    amount: float | None = None
    """On a meter: its use between two jobs."""
    due_reading: float | None = None
    reading: float | None = None
    read_hours: float | None = None
