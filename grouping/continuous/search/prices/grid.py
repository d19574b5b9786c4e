"""Sorts every possible stop into a kind: the bucket of time in which it ends, and its size."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays, to_ticks
from grouping.engine.arrays import ranges
from grouping.engine.kernel import Ints
from grouping.model.times import EQUAL_HOURS

SLACK = to_ticks(3 * EQUAL_HOURS)
"""Widens every window, so that neither rounding to ticks nor equal times can shut a plan out."""
COARSE_SIZES = (0, 0.12, 0.25, 0.5, 1, 1.5)
FINE_SIZES = (0, 0.4, 0.6, 0.8, 1, 1.1, 1.2, 1.35, 1.5, 1.7, 2, 2.3, 2.7, 3.2, 3.8, 4.5, 5.5, 7)
"""The first edges of the sizes, in longest tasks."""
_GROWTH = 3


class Grid(NamedTuple):
    """Times are in ticks. A stop's size goes by its downtime, which leaves shutdowns out."""

    ends_from: Ints
    ends_to: Ints
    """By bucket."""
    starts_from: Ints
    """By bucket and size: no such stop starts earlier."""
    sizes: Ints
    """The edges of the sizes, from 0. The longest task is one of them."""


def stop_sizes(first_edges: tuple[float, ...], longest: int, most: int) -> Ints:
    """Edges that reach `most`, the downtime of the longest stop that matters."""
    sizes = [int(edge * longest) for edge in first_edges if edge <= 1 or edge * longest < most]
    while sizes[-1] < most:
        sizes.append(min(most, _GROWTH * sizes[-1]))
    return np.array(sizes)


def lay_grid(line: LineArrays, sizes: Ints, width: int, until: int) -> Grid:
    """Cut the time between the blackouts into buckets no wider than `width`."""
    opens, closes = np.minimum(line.open_spans[line.open_spans[:, 0] < until], until).T
    counts = -((opens - closes) // width)
    place, span = ranges(0, counts)
    step = -((opens - closes) // counts)[span]
    ends_from = np.minimum(opens[span] + place * step, closes[span])
    ends_to = np.minimum(ends_from + step, closes[span])
    starts = _earliest_at(line, _running_time(line, ends_from)[:, None] - sizes[1:])
    return Grid(ends_from, ends_to, np.maximum(starts, opens[span, None]), sizes)


def idle_between(line: LineArrays, starts: Ints, ends: Ints) -> Ints:
    """How much of each of these spans lies in shutdowns."""
    return ends - starts - (_running_time(line, ends) - _running_time(line, starts))


def _running_time(line: LineArrays, times: Ints) -> Ints:
    """The clock that stands still during shutdowns."""
    starts, totals = line.idle.T
    last = np.searchsorted(starts, times, side="right") - 1
    before = np.append(0, totals[:-1])[last]
    return times - np.minimum(totals[last], before + times - starts[last])


def _earliest_at(line: LineArrays, readings: Ints) -> Ints:
    """The first times at which `_running_time` has these readings."""
    starts, totals = line.idle.T
    return readings + totals[np.searchsorted(_running_time(line, starts), readings) - 1]
