"""What a stop has to share out by length, once the rest of its downtime is put to other uses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.grid import Grid, idle_between
from grouping.continuous.search.prices.routes import Routes
from grouping.engine.kernel import Floats, Ints, Records

_CREW_STEPS = (1, 2)
_PACE, _MOMENTUM = 0.2, 0.6
_LEAST_EARNING, _LEAST_WEIGHT = 1e-7, 1e-4


class Division(NamedTuple):
    budgets: Floats
    surcharges: Floats | float
    """Both by slot and size. A surcharge comes on top of the slot's share of the budget."""


def hold_back(lengths: Ints, stops: Floats, least: Ints) -> tuple[Floats, float]:
    """What is left of these downtimes without the levels that have `stops`, and what those earn.

    `stops` are as in a `LevelBound`, or 0. They include any stretch past the longest task, so that
    is held back in proportion.
    """
    levels = np.append(0, lengths[::-1])
    widths = np.diff(levels) * (stops[::-1] > 0)
    stretch = np.maximum(0, least - lengths[0])
    held = np.interp(least, levels, np.append(0, widths.cumsum()))
    return least - held - stretch * (widths.sum() / lengths[0]), float(widths @ stops[::-1])


class CrewBudgets:
    """Each kind of stop mixes ways to share out its work: by length, or by a load on a crew."""

    def __init__(
        self, line: LineArrays, tasks: Records, grid: Grid, routes: Routes, least: Floats
    ) -> None:
        self._overheads = np.minimum(least, (tasks["length"] - tasks["work"]).min())
        self._work = least - self._overheads
        self._loads = crew_loads(line, tasks)[:, routes.slot_tasks, None]
        buckets, self._firsts, self._rows = np.unique(
            routes.slot_buckets, return_index=True, return_inverse=True
        )
        # Work in a shutdown takes no downtime, so a load says nothing of a stop that holds one.
        self._is_plain = (
            idle_between(line, grid.starts_from[buckets], grid.ends_to[buckets, None]) == 0
        )
        self._weights, self._drift = np.zeros((2, 1 + len(self._loads), *self._is_plain.shape))
        """As logarithms."""

    def divide(self, use: Floats, demand: Floats) -> Division:
        if len(self._loads) == 0:
            return Division(self._overheads + self._work, 0.0)
        earned = np.array([demand * self._work, *(use * self._loads)])
        mix = self._mixed(np.add.reduceat(earned, self._firsts, axis=1))
        mix[1:] *= self._is_plain
        mix[0] = np.where(self._is_plain, mix[0], 1.0)
        mix = mix[:, self._rows]
        return Division(self._overheads + mix[0] * self._work, (mix[1:] * self._loads).sum(axis=0))

    def _mixed(self, earnings: Floats) -> Floats:
        """The next weights of the ways, which sum to 1 and grow with what they earn."""
        earnings = np.maximum(earnings, _LEAST_EARNING)
        growth = np.log(earnings / earnings.max(axis=0)).clip(-1)
        self._drift = _MOMENTUM * self._drift + _PACE * growth
        mix = np.exp(self._weights + self._drift)
        mix /= mix.sum(axis=0)
        self._weights = np.log(np.maximum(mix, _LEAST_WEIGHT))
        return mix


def crew_loads(line: LineArrays, tasks: Records) -> Floats:
    """Rows of ticks by task. In any one row, a stop's work lasts at least its members' sum.

    Besides its plain share of the crew, a job counts for the k-ths of it that it leaves no room
    beside: the dual feasible functions of Fekete and Schepers.
    """
    rows = []
    for craft, size in enumerate(line.crews):
        people = np.where(tasks["craft"] == craft, tasks["people"], 0)
        if people.sum() > size:
            rows.append(people / size)
            for steps in _CREW_STEPS:
                parts, rest = np.divmod((steps + 1) * people, size)
                rows.append(np.where(rest == 0, people / size, parts / steps))
    useful = [
        row
        for index, row in enumerate(rows)
        if not any(
            (other >= row).all() and (at < index or (other > row).any())
            for at, other in enumerate(rows)
        )
    ]
    return np.array(useful).reshape(-1, len(tasks)) * tasks["work"]
