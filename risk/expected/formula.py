"""A line's expected failures, from each wearer's curve over each of its intervals.

Nothing ages during another's repair, so each interval is shorter than its planned uptime by the
others' expected repairs. Those depend on the ages in turn, and a few rounds settle both.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from risk.expected import stress
from risk.expected.curves import COST, FAILURES, REPAIR_TIME, Curves
from risk.expected.timeline import Timeline
from risk.expected.wearers import Wearer, moments, wearers_of
from risk.simulation.estimates import Array
from risk.simulation.line import Line

_LEAST_SLICES, _MOST_SLICES = 4, 256
_MOST_ROUNDS, _SETTLED = 40, 1e-5
_GOLDEN = 0.6180339887498949


class Expectation(NamedTuple):
    """Arrays are by component."""

    failures: Array
    corrective_costs: Array
    repair_times: Array
    """What each one's repairs add to the planned outages."""
    preventive_costs: Array
    planned_uptime: float
    error: float
    """A cautious figure for the share by which failures and their cost may be off."""


def expect(line: Line, slices: int) -> Expectation:
    """`slices` is about how many pieces all the intervals together are cut into."""
    timeline, wearers = Timeline(line), list(wearers_of(line.components))
    if not wearers or timeline.uptime <= 0:
        nothing = np.zeros((3, len(line.components)))
        return Expectation(*nothing, timeline.preventive_costs, timeline.uptime, 0.0)
    cut = _Slices(timeline, wearers, slices)
    lengths = cut.width * cut.pace
    spans = np.zeros(len(wearers))
    np.maximum.at(spans, cut.wearer[:, 0], lengths.sum(axis=1))
    curves = Curves(wearers, spans)

    def gained(column: int, ages: Array) -> Array:
        return np.diff(curves.at(column, cut.wearer, cut.is_first, ages), prepend=0.0)

    free, change = np.ones_like(lengths), 0.0
    hidden = np.zeros_like(lengths)
    for done in range(_MOST_ROUNDS):
        ages = np.cumsum(lengths * free + hidden, axis=1)
        repairs = gained(REPAIR_TIME, ages)
        lost = repairs * cut.exposed
        if not done:
            has_failed = -np.expm1(-curves.at(FAILURES, cut.wearer, cut.is_first, ages))
        # The curves take all of an own repair out of the interval, even the part within a stop.
        hidden = (repairs - lost) * has_failed * (1 - cut.is_cut)
        # Unlike 1 less the others' share, this stays positive on a line that is mostly down.
        settled = free / (free + cut.others_share(lost))
        change = float(np.abs(settled - free).mean())
        free = settled if done < 3 else np.sqrt(free * settled)
        if done and change < _SETTLED:
            break
    totals = [
        np.bincount(cut.wearer[:, 0], each.sum(axis=1), len(wearers))
        for each in (gained(FAILURES, ages), gained(COST, ages), lost)
    ]
    errors = _errors(line, timeline, wearers, cut, totals[0], totals[2])
    errors[curves.is_cut] = np.inf
    stakes = (totals[0], totals[1] + line.downtime_cost * totals[2])
    error = max(float(np.minimum(errors, 1.0) @ s / s.sum()) if s.any() else 0.0 for s in stakes)
    owners = [wearer.owner for wearer in wearers]
    return Expectation(
        *(np.bincount(owners, each, len(line.components)) for each in totals),
        timeline.preventive_costs,
        timeline.uptime,
        np.inf if change > 100 * _SETTLED or _has_other_rules(line) else error,
    )


class _Slices:
    """A row for each interval of each wearer, and equally long slices along it."""

    def __init__(self, timeline: Timeline, wearers: list[Wearer], wanted: int) -> None:
        owners, intervals = np.array([wearer.owner for wearer in wearers]), timeline.intervals
        first, last = (np.searchsorted(intervals.component, owners, side) for side in _SIDES)
        wearer = np.repeat(np.arange(len(wearers)), last - first)
        row = np.arange(len(wearer)) - np.searchsorted(wearer, wearer) + first[wearer]
        count = min(max(wanted // len(row), _LEAST_SLICES), _MOST_SLICES)
        self.wearer, self.is_first = wearer[:, None], intervals.is_first[row, None]
        start, end = intervals.start[row, None], intervals.end[row, None]
        self.width = np.maximum(end - start, 1e-9 * timeline.uptime) / count
        edges = start + self.width * np.arange(count + 1)
        self._order = np.argsort(edges, axis=None)
        self._gaps = np.diff(edges.ravel()[self._order], prepend=0.0)
        self.pace = np.ones((len(row), count))
        following = defaultdict(list)
        for index, each in enumerate(wearers):
            if stress.is_followed(each):
                following[each.modes[0]].append(index)
        for mode, indices in following.items():
            rows = np.isin(wearer, indices)
            aged = stress.aged_by(mode, timeline, edges[rows])
            self.pace[rows] = np.maximum(np.diff(aged), 0.0) / self.width[rows]
        self.repair, self.repair_square = np.array([_repair_moments(w) for w in wearers]).T
        # One moment stands for each slice. It is scattered, so that no stop is always missed.
        scatter = (np.arange(self.pace.size).reshape(self.pace.shape) * _GOLDEN + 0.5) % 1
        failure = edges[:, :-1] + self.width * scatter
        ending = np.where(intervals.ends_repair[row, None], end, np.inf)
        self.exposed, self.is_cut = self._exposed(timeline, failure, ending)

    def _exposed(self, timeline: Timeline, failure: Array, ending: Array) -> tuple[Array, Array]:
        """The share of a repair that falls in planned uptime, and whether it meets its own task.

        A random length is taken as two lengths with the same mean and variance.
        """
        mean = np.maximum(self.repair, 1e-9)[self.wearer]
        excess = np.maximum(self.repair_square[self.wearer] / mean**2 - 1, 0.0)
        ratio = 1 + excess / 2 + np.sqrt(excess + excess**2 / 4)
        time, exposed = timeline.time_at(failure), np.zeros_like(failure)
        kinds = [(mean / ratio, ratio / (1 + ratio)), (mean * ratio, 1 / (1 + ratio))]
        for length, chance in kinds if excess.max() > 1e-9 else [(mean, 1.0)]:
            over = timeline.uptime_at(time + length)
            exposed += chance * (np.minimum(over, ending) - failure) / mean
        return np.clip(exposed, 0.0, 1.0), over >= ending

    def others_share(self, lost: Array) -> Array:
        """For each slice, the share of its time that all other slices' repairs take."""
        own = lost / self.width
        jumps = np.diff(own, prepend=0.0, append=0.0).ravel()[self._order]
        by_edge = np.empty(len(jumps))
        by_edge[self._order] = np.cumsum((np.cumsum(jumps) - jumps) * self._gaps)
        return np.maximum(np.diff(by_edge.reshape(len(own), -1)) / self.width - own, 0.0)


_SIDES = ("left", "right")


def _repair_moments(wearer: Wearer) -> tuple[float, float]:
    """The mean and the mean square of a repair, with each mode about as often as it fails."""
    life = min(mode.mean_law.age_at(1.0) for mode in wearer.modes)
    mean = square = total = 0.0
    for mode in wearer.modes:
        law, (own, variance) = mode.mean_law, moments(wearer.component.repair_of(mode))
        weight = (max(life - law.location, 0.0) / law.scale) ** law.shape + 1e-12
        mean, square, total = (
            mean + weight * own,
            square + weight * (own**2 + variance),
            total + weight,
        )
    return mean / total, square / total


def _errors(
    line: Line,
    timeline: Timeline,
    wearers: list[Wearer],
    cut: _Slices,
    failures: Array,
    lost: Array,
) -> Array:
    """For each wearer, the size of the second-order terms that the formula leaves out."""
    uptime = timeline.uptime
    down_share = 1 - uptime / line.length
    life = uptime / (np.bincount(cut.wearer[:, 0]) + failures)
    shape = np.array([max(1.0, *(m.mean_law.shape for m in w.modes)) for w in wearers])
    own, lump = lost / uptime, cut.repair_square / np.maximum(cut.repair, 1e-9)
    others, unevenness = own.sum() - own, own @ lump - own * lump
    errors = shape * unevenness / life / np.maximum(1 - others, 0.05) / 2
    errors += own * shape * (others + lump / life) / 2
    for index, wearer in enumerate(wearers):
        if stress.is_followed(wearer):
            errors[index] += own[index]
        elif any(mode.stress for mode in wearer.modes):
            each = (stress.error_of_mean_law(m, life[index], down_share) for m in wearer.modes)
            errors[index] += max(each)
    return errors


def _has_other_rules(line: Line) -> bool:
    return any(
        (part.preventive_recovery < 1 and part.modes) or part.maintenance.is_random
        for part in line.components
    )
