"""A job whose start is fixed."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Pin:
    """Fixes the start of one job."""

    activity: str
    """The task's id."""
    number: int
    """Which of its jobs after time 0, counted from 1."""
    start_hours: float
    """When that job starts."""
    due_hours: float | None = None
    """With fixed dates: the job is still owed for this date, which comes before the first due."""
