"""An execution in its context, in either kind of time."""

from __future__ import annotations

from typing import NamedTuple

from grouping.model.activity import Activity


class Window(NamedTuple):
    """The allowed starts of one execution."""

    earliest: float
    latest: float
    may_move_alone: bool


class Visit(NamedTuple):
    """Work done while running counts as a stop of its own.

    On a calendar `due` and the window's ends are the 00:00 of their days.
    """

    activity: Activity
    number: int
    """Counted from 1 at time 0."""
    start: float
    finish: float
    due: float
    next_due: float
    window: Window
    overdue: bool
    renewed: float
    """When the component was last as good as new: the end of its previous stop."""
    stop: int | None
    """Index into the plan's stops, for the first line that it names; None for running work."""
    stop_start: float
    stop_end: float
    alone: bool
    day: int | None = None
    """On a calendar: its working day, counted from the start date."""
    days_late: int = 0
    """The days past the window of its due date, whether it is overdue, pinned or let be late."""

    @property
    def shift(self) -> float:
        """Negative when the component is taken out of service before it is due."""
        return (self.stop_start if self.day is None else 24.0 * self.day) - self.due

    @property
    def age(self) -> float:
        return max(0.0, self.stop_start - self.renewed)
