"""The names of a task's lines and crafts, and of several things in a sentence."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from grouping.model.activity import Activity

UNNAMED = ""
"""The line of the activities that name none, and the crew of those that name no craft."""


def lines_of(activity: Activity) -> Sequence[str]:
    """The lines that an activity belongs to. Running work stops none of them."""
    return activity.line or (UNNAMED,)


def lines_in(activities: Iterable[Activity]) -> Collection[str]:
    """Each once, in the order in which they are named."""
    return dict.fromkeys(name for activity in activities for name in lines_of(activity))


def needs_of(activity: Activity) -> Sequence[tuple[str, int]]:
    """Each craft that a job holds, with its people."""
    return activity.needs or ((activity.craft or UNNAMED, activity.people),)


def crafts_in(activities: Iterable[Activity]) -> Collection[str]:
    """Each once, in the order in which they are named."""
    return dict.fromkeys(craft for activity in activities for craft, _ in needs_of(activity))


def name_some(names: list[str], most: int = 6) -> str:
    """A list of names short enough for a sentence."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
