"""Each interval in slices, with the share of a repair there that planned outages do not hide."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from risk.expected import stress
from risk.expected.timeline import Timeline
from risk.expected.wearers import Array, Wearer, moments

_LEAST_SLICES, _MOST_SLICES = 4, 256
_GOLDEN = 0.6180339887498949


class Slices:
    """A row for each interval of each wearer, and equally long slices along it."""

    def __init__(self, timeline: Timeline, wearers: list[Wearer], wanted: int) -> None:
        owners = np.array([wearer.owner for wearer in wearers])
        intervals = timeline.intervals
        first, last = np.searchsorted(intervals.component, [owners, owners + 1])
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
        self.exposed, self.meets_task = self._exposed(timeline, failure, ending)

    def _exposed(self, timeline: Timeline, failure: Array, ending: Array) -> tuple[Array, Array]:
        """The share of a repair that falls in planned uptime, and whether it meets its own task.

        A random length is taken as two lengths with the same mean and variance.
        """
        mean = np.maximum(self.repair, 1e-9)[self.wearer]
        excess = np.maximum(self.repair_square[self.wearer] / mean**2 - 1, 0.0)
        ratio = 1 + excess / 2 + np.sqrt(excess + excess**2 / 4)
        time = timeline.time_at(failure)
        exposed = np.zeros_like(failure)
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


def _repair_moments(wearer: Wearer) -> tuple[float, float]:
    """The mean and the mean square of a repair, with each mode about as often as it fails."""
    life = min(mode.mean_law.age_at(1.0) for mode in wearer.modes)
    mean = square = total = 0.0
    for mode in wearer.modes:
        law = mode.mean_law
        own, variance = moments(wearer.component.repair_of(mode))
        weight = (max(life - law.location, 0.0) / law.scale) ** law.shape + 1e-12
        mean += weight * own
        square += weight * (own**2 + variance)
        total += weight
    return mean / total, square / total
