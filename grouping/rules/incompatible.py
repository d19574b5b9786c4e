"""Two tasks whose jobs never overlap. They may share a stop in turn."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from grouping.model.errors import InputError
from grouping.model.times import EQUAL_HOURS
from grouping.model.violation import Violation, describe_time
from grouping.rules.base.pairs import Pairs
from grouping.rules.base.primitives import Primitives, keep_apart
from grouping.rules.base.remedy import Bottleneck, Remedies
from grouping.rules.base.rule import Column
from grouping.rules.base.scope import Scope
from grouping.values.fields import parse_text, quote, suggestion

if TYPE_CHECKING:
    from grouping.model.instance_data import InstanceData
    from grouping.timing.work import Work


class Incompatible(Pairs):
    key, label = "incompatible", "Tasks that never overlap"
    help = "Two that never overlap."
    note = "Pairs of tasks that never overlap in time."
    noun, example = "task", "[['A1', 'A2']] or A1,A2"
    columns, adding = ("activity", "other_activity"), "Add a pair of tasks"
    form = (
        Column("activity", "Task", kind="task", is_needed=True),
        Column("other_activity", "Other task", kind="task", is_needed=True),
    )
    code, cause = key, "their incompatibility"
    obstacle = "an incompatible job is done then"

    def find(self, name: object, scope: Scope) -> str:
        text = parse_text(name)
        if scope.ids and text not in scope.ids:
            raise InputError(f"names {quote(text)}, which is no task{suggestion(text, scope.ids)}")
        return text

    def names(self, instance: InstanceData) -> Collection[str]:
        return instance.by_id

    def check(self, work: Work) -> Iterator[Violation]:
        instance = work.instance
        finishes: dict[str, float] = {}
        for job in work.jobs if instance.incompatible else ():
            name = job.activity.id
            for other in instance.rivals(job.activity):
                if finishes.get(other, job.start) > job.start + EQUAL_HOURS:
                    when = describe_time(instance, job.start)
                    message = f"{other} and {name} are incompatible and overlap at {when}"
                    yield Violation(self.code, message, (other, name), job.start)
            finishes[name] = job.finish

    def restrict(self, instance: InstanceData, primitives: Primitives) -> None:
        keep_apart(primitives.tasks_apart, instance.incompatible)

    def remedies(self, instance: InstanceData, bottleneck: Bottleneck) -> Iterator[Remedies]:
        for pair in instance.incompatible:
            if any(name in bottleneck.stuck for name in pair):
                remedy = self.without(instance, pair, f"let {pair[0]} and {pair[1]} overlap")
                yield Remedies.only(remedy._replace(activities=pair))
