"""The prices behind the risk score and the expected cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from grouping.rules.base import ranges
from grouping.rules.base.rule import Setting
from grouping.rules.base.scope import Scope
from grouping.values import units
from grouping.values.fields import parse_choice

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData


class _Rate(Setting):
    card, metavar = "Costs", "RATE"

    def read(self, value: Any, scope: Scope) -> float:
        return units.parse_rate(value)

    def write(self, value: Any, instance: InstanceData) -> str:
        return units.format_rate(value)


class DowntimeCost(_Rate):
    key, label = "downtime_cost", "Cost of downtime"
    help = 'Such as "50 per week".'
    note = "For the risk score, such as 2000 per h."
    hint = "Such as 2000 per h"
    allowed = {"downtime_cost_per_hour": ranges.MONEY}


class UsefulLifeCost(_Rate):
    key, label, title = "useful_life_cost", "Cost of early work", "Useful-life cost"
    help = "Cost of doing work before it is due."
    note = "The cost of doing work before it is due, such as 50 per week."
    hint = "Such as 50 per week"
    allowed = {"useful_life_cost_per_hour": ranges.MONEY}


class LoneRisk(Setting):
    key, label, card = "lone_risk", "A failure before a lone job costs", "Costs"
    metavar, help = "COST", "Price a lone failure as corrective or preventive."
    choices = {"corrective": "A repair", "preventive": "A preventive job"}

    def read(self, value: Any, scope: Scope) -> str:
        return parse_choice(*self.choices)(value)
