"""When a line is down anyway, so that work then adds no downtime."""

from __future__ import annotations

from typing import TYPE_CHECKING

from grouping.rules.base.primitives import Primitives
from grouping.rules.base.spans import Spans

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData


class Shutdowns(Spans):
    key, label, adding = "shutdowns", "Shutdowns", "Add a shutdown"
    help = "The line is down anyway: 2027-08-02..2027-08-06."
    note = "When the lines are down anyway. A day without a time is included whole."
    hint = "A line is down anyway, so work then is free. Give dates, or weekdays such as Fri 18:00."

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        for line, own in self.by_line(instance).items():
            primitives.free.setdefault(line, []).extend(own)
