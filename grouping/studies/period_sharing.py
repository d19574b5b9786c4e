"""How much downtime a task's jobs add to a plan's other stops, at any period."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from grouping.instance import Instance
from grouping.model.activity import Activity
from grouping.model.names import UNNAMED, needs_of
from grouping.model.plan import Plan
from grouping.studies.kinds import study_of
from grouping.timing.time import time_of
from risk.expected.wearers import Array

_CELLS = 2048
"""The horizon is cut into so many moments at which a job may fall due."""


class Sharing:
    """One line's stops, each as long as its longest job or its busiest crew needs."""

    def __init__(self, instance: Instance, plan: Plan, line: str) -> None:
        self.instance = instance
        own = time_of(instance).lines[line]
        self.overhead = own.before + own.after
        self._shutdowns = np.reshape(own.shutdowns(0.0, instance.horizon_hours), (-1, 2))
        stops = [stop for stop in plan.stops if (stop.line or UNNAMED) == line]
        self._spans = np.reshape([(stop.start_hours, stop.end_hours) for stop in stops], (-1, 2))
        self._two_longest = np.zeros((len(stops), 2))
        self._crews = {craft: np.array(n) for craft, n in study_of(instance).crews(stops).items()}
        self._work = {craft: np.zeros(len(stops)) for craft in self._crews}
        """In person-hours."""
        self._stops_of: dict[str, list[int]] = defaultdict(list)
        for index, stop in enumerate(stops):
            members = [instance.by_id[execution.activity] for execution in stop.executions]
            self._two_longest[index] = sorted([0.0, *(a.duration_hours for a in members)])[-2:]
            for activity in members:
                self._stops_of[activity.id].append(index)
                for craft, people in needs_of(activity):
                    if craft in self._work:
                        self._work[craft][index] += people * activity.duration_hours

    def hours_per_job(self, activity: Activity, periods: Array, keeps_fit: bool) -> Array:
        """A job joins the stop in its window that it lengthens least, or has one of its own.

        That is averaged over all due times. The plan has done better, as its stops were placed to
        suit its jobs. With `keeps_fit`, as many jobs as now keep that advantage.
        """
        added, now = self._added(activity), activity.period_hours
        by_chance = self._by_chance(activity, added, np.append(periods, now))
        own = self._stops_of[activity.id]
        luck = by_chance[-1] - float(added[own].mean()) if own and keeps_fit else 0.0
        kept = luck * np.minimum(periods / now, by_chance[:-1] / max(by_chance[-1], 1e-9))
        return np.maximum(by_chance[:-1] - kept, 0.0)

    def _added(self, activity: Activity) -> Array:
        """To each stop, as it is without the activity."""
        is_own = np.zeros(len(self._spans), dtype=bool)
        is_own[self._stops_of[activity.id]] = True
        second, longest = self._two_longest.T
        without = np.where(is_own & (longest <= activity.duration_hours), second, longest)
        is_empty, together = without == 0, np.maximum(without, activity.duration_hours)
        needs, lacks_people = dict(needs_of(activity)), np.zeros_like(is_own)
        for craft, work in self._work.items():
            own, crew = needs.get(craft, 0) * activity.duration_hours, self._crews[craft]
            without = np.maximum(without, (work - own * is_own) / np.maximum(crew, 1))
            together = np.maximum(together, (work + own * ~is_own) / np.maximum(crew, 1))
            lacks_people |= crew < needs.get(craft, 0)
        added = together - without + self.overhead * is_empty
        for start, end in self._shutdowns:
            is_held = (self._spans[:, 0] <= start) & (end <= self._spans[:, 1])
            added[is_held] = np.clip(together + self.overhead - (end - start), 0, added)[is_held]
        return np.where(lacks_people, activity.duration_hours + self.overhead, added)

    def _by_chance(self, activity: Activity, added: Array, periods: Array) -> Array:
        alone, cell = activity.duration_hours + self.overhead, self.instance.horizon_hours / _CELLS
        least = np.full(_CELLS, alone)
        in_shutdowns = np.maximum(alone - np.diff(self._shutdowns)[:, 0], 0.0)
        starts = np.append(self._spans[:, 0], self._shutdowns[:, 0])
        np.minimum.at(least, (starts / cell).astype(int) % _CELLS, np.append(added, in_shutdowns))
        widths, means = [0.0], [alone]
        for width in 2 ** np.arange(_CELLS.bit_length()):
            widths.append(cell * width)
            means.append(least.mean())
            least = np.minimum(least, np.roll(least, width))
        windows = periods * sum(self.instance.tolerances(activity)) + activity.duration_hours
        return np.interp(windows, widths, means)
