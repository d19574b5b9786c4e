"""All jobs of a stop start together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CONTINUOUS, Switch
from grouping.rules.base.violations import of_stop

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.work import Work


class CommonStart(Switch):
    key, card = "common_start", "Timing"
    label = "All jobs of a stop start together"
    help = "Start all work in a stop together."
    kinds = CONTINUOUS
    refusal = "{} cannot go with shifts: crews work through a stop's jobs in turn"
    code, cause, bluntness = "common_start", "the common start", 0

    def check(self, work: Work) -> Iterator[Violation]:
        for stop in work.plan.stops if work.plan and work.instance.common_start else ():
            starts = [execution.start_hours for execution in stop.executions]
            if starts and max(starts) - min(starts) > EQUAL_HOURS:
                fault = "has work that does not start together"
                yield from of_stop(work.instance, stop, self.code, [fault])

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        if instance.common_start:
            yield Remedies.only(Remedy(self.code, "turn common_start off", {self.key: False}))
