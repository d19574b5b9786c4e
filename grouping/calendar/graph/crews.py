"""What each task needs of each craft, and what the crews have by the day and by the week."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from grouping.calendar.graph.seconds import HOUR
from grouping.engine.arrays import ranges, record, table
from grouping.engine.kernel import FAR, Ints, Records
from grouping.model.activity import Activity
from grouping.model.names import crafts_in, needs_of
from grouping.rules.base.primitives import Primitives

EVERYONE = 1 << 20
"""The size of a crew that has no limit."""
CREW_NEED = record(shorts="task craft people")


class Crews:
    """A craft is an index into `names`."""

    def __init__(
        self, activities: Sequence[Activity], primitives: Primitives, days: Records
    ) -> None:
        self.names = sorted(crafts_in(activities))
        self.sizes = np.full((len(days), len(self.names)), EVERYONE)
        """By day and craft."""
        self.weekly = np.full((days["week"][-1] + 1, len(self.names)), FAR)
        """By week and craft: the person-seconds that may be planned."""
        for craft, name in enumerate(self.names):
            if size := primitives.capacities.get(name):
                sizes = list(map(size, days["date"].tolist()))
                self.sizes[:, craft] = np.minimum(sizes, EVERYONE)
            if hours := primitives.weekly_hours.get(name):
                seconds = HOUR * np.array(list(map(hours, range(len(self.weekly))))) + 1e-4
                self.weekly[:, craft] = np.minimum(seconds, FAR)
        self.is_limited = self.sizes.min(axis=0) < EVERYONE
        self.has_weekly_limits = bool((self.weekly < FAR).any())

        craft_named = {name: craft for craft, name in enumerate(self.names)}
        rows = [(t, craft_named[c], n) for t, a in enumerate(activities) for c, n in needs_of(a)]
        task, crafts, people = np.array(rows, dtype=np.int64).T
        shares = people / np.maximum(1, self.sizes.mean(axis=0))[crafts] * self.is_limited[crafts]
        needs = table(CREW_NEED, len(task), task=task, craft=crafts, people=people)
        self.needs = needs[np.lexsort((-shares, task))]
        """By task, from the one that takes the largest share of its crew."""
        self.firsts = np.searchsorted(task, np.arange(len(activities) + 1))
        limited = np.bincount(task, self.is_limited[crafts]).astype(np.int64)
        self.limited_ends = self.firsts[:-1] + limited
        """By task, where its needs of limited crafts end."""

    def limited_needs(self, task: int) -> list[tuple[int, int]]:
        """Each craft with its people."""
        return self.needs[["craft", "people"]][self.firsts[task] : self.limited_ends[task]].tolist()

    def limited_needs_of(self, tasks: Ints) -> tuple[Records, Ints]:
        """Those of all these tasks, and for each the place of its task among them."""
        needs, places = ranges(self.firsts[tasks], self.limited_ends[tasks])
        return self.needs[needs], places

    def staffed(self, slots: Records) -> Records:
        """The slots in which the crews are large enough on every day."""
        fits = np.ones(len(slots), dtype=bool)
        firsts = np.searchsorted(slots["task"], np.arange(len(self.firsts)))
        at_risk = self.needs["people"] > self.sizes.min(axis=0)[self.needs["craft"]]
        for task, craft, people in self.needs[at_risk].tolist():
            own = slice(firsts[task], firsts[task + 1])
            short_days = np.append(0, np.cumsum(self.sizes[:, craft] < people))
            fits[own] &= short_days[slots["day"][own]] == short_days[slots["last_day"][own] + 1]
        return slots[fits] if at_risk.any() else slots
