"""Two ways to divide a stop's downtime before the tasks are priced.

Each gives a budget to share out by length, and puts the rest of the downtime to another use.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from grouping.continuous.search.line_arrays import LineArrays
from grouping.continuous.search.prices.grid import Grid, idle_between
from grouping.continuous.search.prices.routes import Routes
from grouping.continuous.search.prices.sharing import Multipliers
from grouping.engine.kernel import Floats, Ints, Records

_CREW_STEPS = (1, 2)


class Division(NamedTuple):
    budgets: Floats
    surcharges: Floats | float
    """Both by slot and size. A surcharge comes on top of the slot's share of the budget."""
    credit: float
    """Downtime that is proved apart from the routes."""


class LevelBudgets:
    """A part of each level of length is kept back, and earns the known count of such stops."""

    def __init__(self, line: LineArrays, grid: Grid, least: Ints, stops: Floats) -> None:
        """`stops` is that of a `LevelBound`, and is read afresh for each division."""
        lengths = line.tasks["length"]
        levels = np.unique(np.append(lengths, grid.sizes))
        self._stops, self._longest = stops, lengths[0]
        self._ranks = np.searchsorted(levels, least)
        self._widths = np.diff(levels, prepend=0)
        self._tasks = np.searchsorted(-lengths, -levels[levels <= lengths[0]], side="right") - 1
        self._mix = Multipliers(2, len(self._tasks))

    def divide(self, use: Floats, demand: Floats, pace: float) -> Division:
        count = len(self._tasks)
        widths = self._widths
        known = self._stops[self._tasks]
        by_level = np.bincount(self._ranks.ravel(), demand.ravel(), len(widths))
        reaching = by_level[::-1].cumsum()[::-1]
        # The counts include the stretch past the longest task, so that is kept back in proportion.
        stretch = reaching[count:] @ widths[count:] / self._longest
        earnings = np.array([known, reaching[:count] + stretch]) + 0.1
        kept = self._mix.mixed(earnings, pace)[0] * widths[:count]
        held = np.append(kept, widths[count:] * kept.sum() / self._longest)
        return Division(np.maximum(0.0, widths - held).cumsum()[self._ranks], 0.0, kept @ known)


class CrewBudgets:
    """Each kind of stop mixes ways to share out its work: by length, or by a load on a crew."""

    def __init__(
        self, line: LineArrays, tasks: Records, grid: Grid, routes: Routes, least: Ints
    ) -> None:
        self._overheads = np.minimum(least, (tasks["length"] - tasks["work"]).min())
        self._work = (least - self._overheads).astype(float)
        self._loads = crew_loads(line, tasks)[:, routes.slot_tasks, None]
        buckets, self._firsts, self._rows = np.unique(
            routes.slot_buckets, return_index=True, return_inverse=True
        )
        # Work in a shutdown takes no downtime, so a load says nothing of a stop that holds one.
        self._is_plain = (
            idle_between(line, grid.starts_from[buckets], grid.ends_to[buckets, None]) == 0
        )
        self._mix = Multipliers(1 + len(self._loads), *self._is_plain.shape)

    def divide(self, use: Floats, demand: Floats, pace: float) -> Division:
        if len(self._loads) == 0:
            return Division(self._overheads + self._work, 0.0, 0.0)
        earned = np.array([demand * self._work, *(use * self._loads)])
        mix = self._mix.mixed(np.add.reduceat(earned, self._firsts, axis=1), pace)
        mix[1:] *= self._is_plain
        mix[0] = np.where(self._is_plain, mix[0], 1.0)
        mix = mix[:, self._rows]
        return Division(
            self._overheads + mix[0] * self._work, (mix[1:] * self._loads).sum(axis=0), 0.0
        )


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
