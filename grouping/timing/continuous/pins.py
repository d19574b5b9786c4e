"""Pins as the engines take them.

A pin is often a written time, which obeys the rules only within `EQUAL_HOURS`. Taken literally,
one that lies a moment inside a blackout or another pinned job would leave no plan at all.
"""

from __future__ import annotations

import bisect
from collections.abc import Sequence

from grouping.model.instance_data import InstanceData
from grouping.model.pin import Pin
from grouping.model.times import EQUAL_HOURS
from grouping.timing.continuous.catch_up import release_hours
from grouping.timing.time import Time

_REACH_HOURS = 0.99 * EQUAL_HOURS


def exact_pins(time: Time) -> dict[tuple[str, int], float]:
    """Each pin's start, moved onto whatever it is equal to, by activity and number."""
    instance = time.instance
    if not instance.pins:
        return {}
    spans = (*time.blackout_intervals, *time.shutdown_intervals)
    edges = sorted({0.0, *(edge for span in spans for edge in span)})
    exact = {}
    for chain in _chains(instance):
        shift = _shift_onto_edges(instance, chain, edges)
        for pin, start in chain:
            nudge = min(max(start + shift - pin.start_hours, -_REACH_HOURS), _REACH_HOURS)
            exact[pin.activity, pin.number] = max(0.0, pin.start_hours + nudge)
    return exact


def _chains(instance: InstanceData) -> list[list[tuple[Pin, float]]]:
    """Sets of pins that begin with each other or where another ends, made to do so exactly."""
    chains: list[list[tuple[Pin, float]]] = []
    marks: list[tuple[float, int]] = []
    for pin in sorted(instance.pins, key=lambda pin: (pin.start_hours, pin.activity)):
        place = bisect.bisect_left(marks, (pin.start_hours - _REACH_HOURS,))
        if place < len(marks) and marks[place][0] <= pin.start_hours + _REACH_HOURS:
            start, chain = marks[place]
        else:
            start, chain = pin.start_hours, len(chains)
            chains.append([])
        chains[chain].append((pin, start))
        finish = start + instance.by_id[pin.activity].duration_hours
        for time in (start, finish, finish + instance.overhead_hours):
            bisect.insort(marks, (time, chain))
    return chains


def _shift_onto_edges(
    instance: InstanceData, chain: Sequence[tuple[Pin, float]], edges: Sequence[float]
) -> float:
    for pin, start in chain:
        activity = instance.by_id[pin.activity]
        down_to = start + activity.duration_hours + instance.overhead_after_hours
        for time in (
            () if activity.running else (start - release_hours(instance, activity), down_to)
        ):
            place = bisect.bisect_left(edges, time - _REACH_HOURS)
            if place < len(edges) and edges[place] <= time + _REACH_HOURS:
                return edges[place] - time
    return 0.0
