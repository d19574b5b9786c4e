"""How many people each craft has, day by day."""

from __future__ import annotations

import math
from collections.abc import Iterable

from grouping.model.instance_data import InstanceData
from grouping.model.roster import RosterEntry
from grouping.timing.calendar.working_days import WorkingDays


class SiteCrews:
    """The crews with the roster laid over them. A size without a limit is `math.inf`."""

    def __init__(self, instance: InstanceData, days: WorkingDays) -> None:
        self.days, self._usual = days, instance.crews
        self.rostered: dict[str, list[RosterEntry]] = {}
        for entry in instance.roster:
            self.rostered.setdefault(entry.craft, []).append(entry)
        self.crafts = list(dict.fromkeys([*instance.crews, *self.rostered]))
        """Those with a limit on some day."""
        self._entries: dict[tuple[str, int], RosterEntry | None] = {}

    def entry_on(self, craft: str, day: int) -> RosterEntry | None:
        """The one that sets the size."""
        if craft not in self.rostered:
            return None
        if (craft, day) not in self._entries:
            when, latest_first = self.days.date_of(day), reversed(self.rostered[craft])
            self._entries[craft, day] = next((e for e in latest_first if e._holds_on(when)), None)
        return self._entries[craft, day]

    def size(self, craft: str, day: int) -> float:
        entry = self.entry_on(craft, day)
        return self._usual.get(craft, math.inf) if entry is None else entry.people

    def hours(self, craft: str, days: Iterable[int]) -> float:
        """Its people times their working hours."""
        stretches = ((day, self.days.stretch(day)) for day in days)
        return sum(self.size(craft, day) * (own[1] - own[0]) for day, own in stretches if own)

    def hours_in_week(self, craft: str, week: int) -> float:
        """Days before the start count for nothing, since no work can be planned on them."""
        monday = self.days.monday_of(week)
        return self.hours(craft, range(max(0, monday), monday + 7))
