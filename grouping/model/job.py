"""A job in its place, and the stop of one line."""

from __future__ import annotations

from typing import NamedTuple

from grouping.model.activity import Activity


class Job(NamedTuple):
    """One doing of an activity. `finish` includes any pauses."""

    activity: Activity
    start: float
    finish: float
    day: int
    last_day: int


class LineStop(NamedTuple):
    line: str
    start: float
    end: float
    jobs: list[Job]
