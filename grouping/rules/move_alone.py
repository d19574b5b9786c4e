"""The paper's rule that a job which shares no stop starts when it is due."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_time
from grouping.rules.base.remedy import Bottleneck, Remedies, Remedy
from grouping.rules.base.rule import CONTINUOUS, Switch
from grouping.rules.base.violations import of_job

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.work import Work


class MoveAlone(Switch):
    key, card = "move_alone", "Timing"
    label = "A job may move even if it shares no stop"
    help = "Let a lone job use its window."
    note = "yes lets work move within its window even if it shares no stop."
    kinds, refusal = CONTINUOUS, ""
    code, cause, bluntness = "lone", "the rule that a lone job starts when due", 0

    def check(self, work: Work) -> Iterator[Violation]:
        instance = work.instance
        for visit in work.visits:
            if not visit.alone or abs(visit.start - visit.due) <= EQUAL_HOURS:
                continue
            earliest, latest, may_move = visit.window
            if not may_move and earliest - EQUAL_HOURS <= visit.start <= latest + EQUAL_HOURS:
                fault = (
                    f"is alone in its stop, so it must start when due, at "
                    f"{describe_time(instance, visit.due)}; move_alone lifts this rule"
                )
                yield of_job(instance, visit, self.code, fault)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        if not instance.move_alone:
            text = "set move_alone, so that a lone job may use its window"
            yield Remedies.only(Remedy(self.code, text, {self.key: True}))
