"""What it costs to change a plan that has been issued."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from grouping.model.plan import JobKey, Plan, numbered_starts
from grouping.model.times import EQUAL_HOURS, HOURS_PER_WEEK

_DISTANT_SHARE = 0.25
_HALVING_HOURS = 4 * HOURS_PER_WEEK


@dataclass(frozen=True)
class Steadiness:
    """Each job that leaves its earlier start, or is dropped, has a price. New jobs have none."""

    starts: Mapping[JobKey, float]
    """In hours from the new start. A missed job's is negative."""
    move_price_hours: float
    """The price of moving a job that is about to start."""

    def price(self, start_hours: float) -> float:
        """What it costs to move a job from this start, in hours of downtime.

        It falls towards a quarter for distant jobs, and is nothing for those that were missed.
        """
        if start_hours < -EQUAL_HOURS:
            return 0.0
        nearness = 0.5 ** (start_hours / _HALVING_HOURS)
        return self.move_price_hours * (_DISTANT_SHARE + (1 - _DISTANT_SHARE) * nearness)

    def price_of_moves(self, plan: Plan) -> float:
        now = numbered_starts(plan)
        return math.fsum(
            self.price(start)
            for job, start in self.starts.items()
            if abs(now.get(job, math.inf) - start) > EQUAL_HOURS
        )
