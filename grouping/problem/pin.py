"""A job whose start is fixed."""

from __future__ import annotations

from dataclasses import dataclass, field

from grouping.problem.later_fields import FORMAT_2


@dataclass(frozen=True)
class Pin:
    """Fixes the start of one job."""

    activity: str
    """The task's id."""
    number: int
    """Which of its jobs after time 0, counted from 1."""
    start_hours: float
    """When that job starts."""
    due_hours: float | None = field(default=None, metadata=FORMAT_2)
    """With fixed dates: the job is still owed for this date, which comes before the first due."""
