"""A key by which a task names other tasks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from grouping import model
from grouping.rules.base.rule import TaskKey
from grouping.values.fields import suggestion

if TYPE_CHECKING:
    from grouping.model.activity import Activity
    from grouping.model.instance_data import InstanceData


class Links(TaskKey):
    is_list = True
    cycle: str
    """What is said of links that run in a circle."""

    def links(self, instance: InstanceData) -> list[tuple[str, str]]:
        users = self.users(instance)
        return [(task.id, name) for task in users for name in getattr(task, self.key)]

    def faults(self, instance: InstanceData) -> Iterator[str]:
        links = self.links(instance)
        for name, other in links:
            if other not in instance.by_id:
                advice = suggestion(str(other), instance.by_id)
                yield f"task {name!r}: {self.key} {other!r}, which is no task{advice}"
        if links and (cycle := model.graphs.cycle_in(links)):
            yield f"{self.cycle}: {f' {self.key} '.join(map(repr, cycle))}"

    def remark(self, task: Activity, instance: InstanceData) -> str:
        return f"{self.key} {' and '.join(getattr(task, self.key))}"
