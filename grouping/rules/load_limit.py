"""The share of each week that may be planned. The rest is left for breakdowns."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from grouping.model.names import crafts_in, needs_of
from grouping.model.times import DAY_HOURS, EQUAL_HOURS
from grouping.model.violation import Violation, describe_day
from grouping.rules.base import ranges
from grouping.rules.base.primitives import Primitives
from grouping.rules.base.ranges import Range
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CALENDAR, Setting
from grouping.rules.base.scope import Scope
from grouping.rules.crews import crew_name, crew_table
from grouping.rules.tolerance import write_share
from grouping.timing import calendar
from grouping.values import units
from grouping.values.fields import parse_text

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.work import Work


class LoadLimit(Setting):
    key, label, card = "load_limit", "Most of a week that is planned", "Timing"
    metavar = "SHARE"
    help = "Plan at most this share of each craft's hours in a week, such as 70%."
    note = "At most this share of each craft's hours in a week is planned, such as 70%."
    hint = "Such as 70%. The rest is left for breakdowns"
    allowed = {
        key: Range(lambda x: 0 < x <= 1, "above 0% and at most 100%", lambda x: f"{x * 100:g}%")
    }
    kinds = CALENDAR
    code, obstacle, bluntness = key, "its crew's week is full", 1

    def read(self, value: Any, scope: Scope) -> float:
        return units.parse_share(value)

    def write(self, value: Any, instance: InstanceData) -> str | float:
        return write_share(value)

    def cautions(self, instance: InstanceData) -> Iterator[str]:
        if instance.load_limit and not (instance.crews or instance.roster):
            yield "no crew has a size, so load_limit limits nothing"

    def check(self, work: Work) -> Iterator[Violation]:
        if work.instance.load_limit is None:
            return
        site = calendar.site_of(work.instance)
        planned: dict[tuple[str, int], list[tuple[str, int, float]]] = defaultdict(list)
        for job in work.jobs:
            for day, start, end in site.days.work(job.start, job.activity.duration_hours):
                for craft, people in needs_of(job.activity):
                    week = site.days.week_of(day)
                    planned[craft, week].append((job.activity.id, people, end - start))
        for (craft, week), jobs in planned.items():
            hours = math.fsum(people * own for _, people, own in jobs)
            most = most_hours(work.instance, craft, week)
            if hours > most + EQUAL_HOURS * sum(people for _, people, _ in jobs):
                monday = site.days.monday_of(week)
                message = (
                    f"in the week of {describe_day(work.instance, monday)}, the {crew_name(craft)} "
                    f"has {hours:.4g} h of work, and load_limit allows {most:.4g} h"
                )
                names = tuple(dict.fromkeys(name for name, _, _ in jobs))
                yield Violation(self.code, message, names, max(0, monday) * DAY_HOURS)

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        for craft in calendar.site_of(instance).crews.crafts if instance.load_limit else ():
            primitives.weekly_hours[craft] = functools.partial(most_hours, instance, craft)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        def higher(percent: int) -> Remedy:
            text = f"raise load_limit from {now * 100:g}% to {percent}%"
            return Remedy(self.code, text, {self.key: percent / 100})

        if (now := instance.load_limit or 1.0) < 1 and self.cause_at(instance, bottleneck):
            yield Remedies(math.floor(now * 100 + 1e-9) + 1, 100, higher)

    def cause_at(self, instance: InstanceData, bottleneck: Bottleneck) -> str:
        crafts = crafts_in(instance.by_id[name] for name in bottleneck.stuck)
        if instance.load_limit and any(
            c in crafts for c in calendar.site_of(instance).crews.crafts
        ):
            return f"a load limit of {instance.load_limit * 100:g}%"
        return ""


class LoadCarried(Setting):
    """Without it, a replan on Thursday could not keep a week whose work was all planned late."""

    key, label = "load_carried", "Hours carried into the first week"
    metavar = "CRAFT=HOURS"
    help = "What the days before a mid-week start left of the load limit: fitter=6."
    kinds = CALENDAR

    def read(self, value: Any, scope: Scope) -> dict[str, float]:
        carried = crew_table(value).items()
        return {parse_text(craft): units.parse_time(hours, 1.0) for craft, hours in carried}

    def write(self, value: Any, instance: InstanceData) -> str:
        return ", ".join(f"{craft}={hours!r}".lstrip("=") for craft, hours in value.items())

    def value_faults(self, instance: InstanceData) -> Iterator[str]:
        for craft, hours in instance.load_carried.items():
            yield from ranges.faults_in(f"{self.key}: {craft!r}", hours, ranges.WAIT)


def most_hours(instance: InstanceData, craft: str, week: int) -> float:
    """The person-hours that may be planned in a week."""
    carried = instance.load_carried.get(craft, 0.0) if week == 0 else 0.0
    hours = calendar.site_of(instance).crews.hours_in_week(craft, week)
    return min(hours, (instance.load_limit or 1.0) * hours + carried)
