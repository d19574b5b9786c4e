"""How long overdue work may wait, and whether jobs may miss their windows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.errors import InputError
from grouping.model.times import DAY_HOURS
from grouping.rules.base import ranges
from grouping.rules.base.ranges import Range
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, Fact, Setting, Switch
from grouping.rules.base.scope import Scope
from grouping.values.fields import quote
from grouping.values.units import DAY, parse_time

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.time import Time


_MOST_DAYS_ADDED = 84


class CatchUp(Setting):
    key, label, card = "catch_up", "Days to catch up overdue work", "Timing"
    metavar = "DAYS"
    help = "Overdue work is done in these first days (default 14)."
    note = "Overdue work is done within this many days of the start; 14 if not given."
    allowed = {
        "catch_up_days": Range(
            lambda x: ranges.is_whole(x) and 1 <= x <= 3660, "1 to 3,660 whole days"
        )
    }
    kinds = CALENDAR
    code, cause, bluntness = key, "the days allowed for catching up", 3

    def read(self, value: Any, scope: Scope) -> int:
        days = parse_time(value, DAY) / DAY
        if not days.is_integer():
            raise InputError(f"{quote(value)} is not a whole number of days")
        return int(days)

    def write(self, value: Any, instance: InstanceData) -> int:
        return int(value)

    def facts(self, time: Time) -> Iterable[Fact]:
        return ()

    def in_brief(self, instance: InstanceData) -> str:
        return f"overdue work within {instance.catch_up_days} days"

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        now = instance.catch_up_days

        def longer(days: int) -> Remedy:
            text = f"raise catch_up from {now} to {days} days"
            return Remedy(self.code, text, {"catch_up_days": days})

        if bottleneck.around[0] < now * DAY_HOURS:
            yield Remedies(now + 1, now + _MOST_DAYS_ADDED, longer)


class AllowLate(Switch):
    key, card = "allow_late", "Timing"
    label = "With too few people, let jobs be late"
    help = "With too few people, plan anyway with the fewest days late."
    note = "yes gives a plan even with too few people, with the fewest days late."
    kinds = CALENDAR
    code, bluntness = "late", 4

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        if not instance.allow_late:
            text = "set allow_late, which plans with the fewest days late and lists the late jobs"
            yield Remedies.only(Remedy(self.code, text, {self.key: True}))
