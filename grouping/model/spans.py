"""Stretches of the calendar: blackouts and planned shutdowns."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from grouping.model import limits
from grouping.model.times import DUST_HOURS

Interval = tuple[float, float]


@dataclass(frozen=True)
class Span:
    """A stretch of time, such as a blackout or a shutdown."""

    start_hours: float
    """When it first begins."""
    end_hours: float
    """When it first ends."""
    every_hours: float | None = None
    """It repeats at this interval, from start to start. None is once."""
    name: str = ""
    """A label for the user."""


def expand(spans: Iterable[Span], until: float) -> list[Interval]:
    """The disjoint intervals from time 0 on. Repeats that start after `until` are left out."""
    intervals: list[Interval] = []
    for span in spans:
        step = span.every_hours or 0.0
        first = max(0, math.floor(-span.end_hours / step)) if step else 0
        last = max(first, math.floor((until - span.start_hours) / step)) if step else 0
        limits.enforce(
            len(intervals) + last - first + 1, limits.CALENDAR_SPANS, "blackouts or shutdowns"
        )
        intervals += [
            (max(0.0, span.start_hours + k * step), span.end_hours + k * step)
            for k in range(first, last + 1)
            if span.end_hours + k * step > DUST_HOURS
        ]
    return merge(intervals)


def merge(intervals: Iterable[Interval]) -> list[Interval]:
    """Join intervals that overlap or touch."""
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1] + DUST_HOURS:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


def overlapping(intervals: Sequence[Interval], start: float, end: float) -> Sequence[Interval]:
    """Those of the sorted, disjoint `intervals` that reach strictly inside (start, end)."""
    if not intervals:
        return intervals
    first = bisect.bisect_right(intervals, start, key=lambda interval: interval[1])
    last = bisect.bisect_left(intervals, end, key=lambda interval: interval[0])
    return intervals[first:last]


def subtract(intervals: Iterable[Interval], holes: Sequence[Interval]) -> list[Interval]:
    """What is left of `intervals` outside the sorted, disjoint `holes`, but for slivers."""
    left: list[Interval] = []
    for start, end in intervals:
        for hole_start, hole_end in overlapping(holes, start, end):
            if hole_start > start + DUST_HOURS:
                left.append((start, hole_start))
            start = hole_end
        if start + DUST_HOURS < end:
            left.append((start, end))
    return left
