"""The due rule of continuous time. The kernels take it as offsets."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from grouping.model.activity import Activity

Hours = TypeVar("Hours")
"""A number, or an expression of the model."""


REACH_SHARE = 0.2
"""A job meets a due date from this share of the period before it, or from its window's opening."""


def due_after(activity: Activity, renewed: Hours) -> Hours:
    """When an activity next falls due, given the end of the stop that held it."""
    return renewed + activity.period_hours  # type: ignore[operator, return-value]


def renewal_before(activity: Activity, due: float) -> float:
    """The stop end that makes an activity fall due at this time."""
    return due - activity.period_hours


def cycle_hours(activity: Activity, restart_hours: float = 0.0) -> float:
    """From one due time to the next, if it is done when due and by itself."""
    return due_after(activity, activity.duration_hours + restart_hours)
