"""Work that is never planned late. The due rules give it no late side of its own accord."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping.model.errors import Doubt
from grouping.model.names import name_some
from grouping.rules.base.rule import Rule
from grouping.values.fields import quote

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData


class Statutory(Rule):
    def cautions(self, instance: InstanceData) -> Iterator[Doubt]:
        undated = [
            quote(task.id)
            for task in instance.activities
            if task.statutory and (task.first_due_hours, task.last_done_hours) == (None, None)
        ]
        if undated:
            sentence = "statutory, with no date, and so perhaps overdue already"
            advice = "Give last_done or next_due"
            yield Doubt(f"{sentence}: {name_some(undated)}. {advice}", "undated-statutory", ())
