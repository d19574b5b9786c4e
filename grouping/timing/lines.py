"""A line with the site's defaults filled in."""

from __future__ import annotations

import math
from collections.abc import Sequence

from grouping.model import spans
from grouping.model.instance_data import InstanceData
from grouping.model.line import Line
from grouping.model.spans import Interval
from grouping.model.times import DAY_HOURS


class SiteLine:
    """One line's rules, its own and the site's together."""

    def __init__(self, instance: InstanceData, name: str) -> None:
        own = instance.lines.get(name) or Line()
        before, after, rate = own.overhead_before_hours, own.overhead_after_hours, None
        if instance.downtime_cost_per_hour is not None:
            rate = instance.downtime_cost_per_hour * own.weight
        self.name, self.weight = name, own.weight
        self.before = instance.overhead_before_hours if before is None else before
        self.after = instance.overhead_after_hours if after is None else after
        self.rate = rate if own.downtime_cost_per_hour is None else own.downtime_cost_per_hour
        self._spans = (instance.blackouts + own.blackouts, instance.shutdowns + own.shutdowns)
        self.has_shutdowns = bool(self._spans[1])
        self._until = -math.inf
        self._blackouts: Sequence[Interval] = ()
        self._shutdowns: Sequence[Interval] = ()

    def blackouts(self, start: float, end: float) -> Sequence[Interval]:
        """Those that reach inside (start, end). They do not apply during a shutdown."""
        self._expand(end)
        return spans.overlapping(self._blackouts, start, end)

    def shutdowns(self, start: float, end: float) -> Sequence[Interval]:
        """The parts of (start, end) in which the line is down anyway."""
        self._expand(end)
        found = spans.overlapping(self._shutdowns, start, end)
        return [(max(first, start), min(last, end)) for first, last in found]

    def downtime(self, start: float, end: float) -> float:
        return end - start - sum(last - first for first, last in self.shutdowns(start, end))

    def keep_to(self, blackouts: Sequence[Interval], shutdowns: Sequence[Interval]) -> None:
        """Where it is known how far a plan can reach, the repeats need go no further."""
        self._blackouts, self._shutdowns, self._until = blackouts, shutdowns, math.inf

    def _expand(self, until: float) -> None:
        if until > self._until:
            until = 1.5 * max(until, DAY_HOURS)
            blackouts, shutdowns = (spans.expand(kind, until) for kind in self._spans)
            self._blackouts, self._shutdowns = spans.subtract(blackouts, shutdowns), shutdowns
            self._until = until
